// A link to a cell of a folded table opens the table, which not every browser does by itself.
function revealTarget() {
  const target = location.hash && document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target && target.closest("details");
  if (!fold) return;
  fold.open = true;
  target.scrollIntoView({ block: "center", inline: "center" });
}
addEventListener("load", revealTarget);
addEventListener("hashchange", revealTarget);
