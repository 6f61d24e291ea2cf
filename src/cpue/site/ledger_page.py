"""The ledger in the browser: its data, its downloads and the form that filters it."""

import json

from cpue.audit.ledger import ledger_frame
from cpue.book.printed_tables import anchor, our_value
from cpue.report.spreadsheets import csv_bytes, workbook_bytes
from cpue.site.pages import all_entries, chapter_page, ledgers

FORM = """
<form id="ledger-filter" class="cpue-filter">
<label>Paper <select name="paper"><option value="">All</option></select></label>
<label>Table <select name="table"><option value="">All</option></select></label>
<label>Status <select name="status"><option value="">All</option>
<option>agrees</option><option>differs</option><option>unchecked</option></select></label>
<label>Search <input name="search" type="search" placeholder="5279.5, or words"></label>
</form>
<p><span id="ledger-count" role="status"></span> Download all as
<a href="../_static/ledger.csv" download>CSV</a> or as a
<a href="../_static/ledger.xlsx" download>workbook</a>.</p>
<div class="cpue-scroll" tabindex="0"><table class="cpue-table" id="ledger"><thead><tr>
<th scope="col">Paper</th><th scope="col">Where</th><th scope="col" class="number">Printed</th>
<th scope="col" class="number">Ours</th><th scope="col">Status</th>
</tr></thead><tbody></tbody></table></div>
<p><button id="ledger-more" class="cpue-button" type="button">Show more</button></p>
<noscript>The filter needs JavaScript. The downloads hold the same rows.</noscript>
<script src="../_static/ledger-data.js"></script><script src="../_static/ledger.js"></script>
"""


def ledger_files() -> dict[str, bytes]:
    """A script rather than JSON, since a page opened from disk may not fetch files."""
    entries = all_entries()
    position = {(entry.paper, entry.number.key): i for i, entry in enumerate(entries)}
    papers = {
        p.id: {"short": p.spec.short, "page": chapter_page(p.spec.chapter)} for p in ledgers()
    }
    rows = [
        {
            "paper": entry.paper,
            **dict(zip(("table", "row", "column"), entry.number.key, strict=True)),
            "cell": anchor(*entry.number.key),
            "printed": entry.number.text,
            "ours": our_value(entry),
            "status": entry.status,
            "rule": entry.rule,
            "evidence": check and check.evidence,
            "range": check
            and check.confirms
            and [f"{end:.7g}" for end in (check.span.low, check.span.high)],
            "inputs": [position[entry.paper, number.key] for number in check.inputs]
            if check
            else [],
        }
        for entry in entries
        for check in [entry.check]
    ]
    frame = ledger_frame(entries)
    data = json.dumps({"papers": papers, "rows": rows}, separators=(",", ":"))
    return {
        "ledger-data.js": f"const LEDGER = {data};\n".encode(),
        "ledger.csv": csv_bytes(frame),
        "ledger.xlsx": workbook_bytes({"ledger": frame}),
    }
