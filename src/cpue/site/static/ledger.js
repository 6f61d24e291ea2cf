// Filters the ledger.
(() => {
  const PAGE = 100;
  const { element, place, sign, link, explain } = cpue;
  const form = document.getElementById("ledger-filter");
  const body = document.querySelector("#ledger tbody");
  const more = document.getElementById("ledger-more");
  const { paper, table, status, search } = form.elements;
  let matching = [];
  let shown = 0;

  const detail = (row) => element("tr", { className: "cpue-detail" },
    element("td", { colSpan: 5 }, explain(row), element("p", {}, link(row, "See it in its table."))));

  function line(row) {
    const opener = element("button", { type: "button", ariaExpanded: "false" }, place(row));
    const made = element("tr", {}, element("td", {}, LEDGER.papers[row.paper].short), element("td", {}, opener),
      element("td", { className: "number" }, row.printed), element("td", { className: "number" }, row.ours),
      element("td", {}, sign(row)));
    opener.onclick = () => {
      const open = opener.ariaExpanded === "true";
      if (open) made.nextSibling.remove(); else made.after(detail(row));
      opener.ariaExpanded = String(!open);
    };
    return made;
  }

  function showMore() {
    body.append(...matching.slice(shown, shown + PAGE).map(line));
    shown += PAGE;
    more.hidden = shown >= matching.length;
  }

  // A number finds the printed numbers that start with it, and the rows of that year.
  const bare = (text) => text.replaceAll(",", "").replace("−", "-").replace(/^<?(-?)0?\./, "$10.");
  const fits = (row, word) => /^[<−-]?[\d.,]+$/.test(word)
    ? bare(row.printed).startsWith(bare(word)) || place(row).split(/[ ,]+/).includes(word)
    : `${row.paper} ${place(row)} ${LEDGER.rules[row.rule]}`.toLowerCase().includes(word);

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    matching = LEDGER.rows.filter((row) =>
      [paper, table, status].every((choice) => !choice.value || row[choice.name] === choice.value)
      && words.every((word) => fits(row, word)));
    matching.sort((a, b) => (b.status === "differs") - (a.status === "differs") || b.remark - a.remark);
    const count = (rows) => rows.length.toLocaleString("en-US");
    document.getElementById("ledger-count").textContent = `${count(matching)} of ${count(LEDGER.rows)} numbers.`;
    body.replaceChildren();
    shown = 0;
    showMore();
  }

  function offerTables() {
    const chosen = table.value;
    const names = new Set(LEDGER.rows.filter((row) => !paper.value || row.paper === paper.value).map((row) => row.table));
    table.replaceChildren(table.options[0], ...[...names].sort().map((name) => new Option(name)));
    table.value = names.has(chosen) ? chosen : "";
  }

  paper.append(...Object.entries(LEDGER.papers).map(([id, { short }]) => new Option(short, id)));
  paper.addEventListener("input", offerTables);
  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  more.onclick = showMore;
  offerTables();
  // After the browser has restored the form, on coming back to the page.
  addEventListener("pageshow", () => setTimeout(filter));
  filter();
})();
