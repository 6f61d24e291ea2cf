// Opens the folds around an element, which not every browser does by itself, and scrolls to it.
function reveal(target) {
  for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  target.scrollIntoView({ block: "center", inline: "center", behavior: "instant" });
}

function revealTarget() {
  const target = document.querySelector("details :target");
  if (target) reveal(target);
}
addEventListener("load", revealTarget);
addEventListener("hashchange", revealTarget);

// How many ems each table needs, from which book.css chooses a type size that fits.
function measureTables() {
  const tables = [...document.querySelectorAll("table.cpue-table:not(#ledger), table.dataframe")];
  for (const table of tables) table.style.cssText = "width: min-content; max-width: none";
  const ems = tables.map((table) => table.offsetWidth / parseFloat(getComputedStyle(table).fontSize));
  tables.forEach((table, i) => { table.style.cssText = ems[i] ? `--ems: ${ems[i] * 1.03}` : ""; });
}
addEventListener("DOMContentLoaded", measureTables);
addEventListener("change", measureTables);
addEventListener("toggle", ({ target }) => target.querySelector("table:not([style*='--ems'])") && measureTables(), true);

// The same for a table in a command's output, whose lines have runs of spaces. Sentences may wrap.
addEventListener("DOMContentLoaded", () => {
  for (const text of document.querySelectorAll("article pre")) {
    const aligned = text.textContent.split("\n").filter((line) => /\S {2,}\S/.test(line));
    text.style.cssText = `--ems: ${3 + 0.61 * Math.max(0, ...aligned.map((line) => line.length))}`;
  }
});

// Paper cannot be unfolded, so tables and figures print open.
addEventListener("beforeprint", () => {
  const folds = document.querySelectorAll("details.cpue-block:not([open])");
  for (const fold of folds) fold.open = true;
  measureTables();
  addEventListener("afterprint", () => folds.forEach((fold) => { fold.open = false; }), { once: true });
});
