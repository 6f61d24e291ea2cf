"""The computed tables of the page on validation and speed."""

import json
from collections.abc import Callable, Iterable
from html import escape

import pandas as pd

from cpue.book.display import block, tag
from cpue.home import home
from cpue.report.tables import readable, table_html
from cpue.validation import against_r, against_sas
from cpue.validation.comparison import Comparison, outside_folder


def _comparisons(comparisons: Iterable[Comparison], caption: str) -> str:
    cases: dict[tuple[str, str], list[Comparison]] = {}
    for each in comparisons:
        cases.setdefault((each.case, each.criterion), []).append(each)
    lines = [
        (
            case.replace("_", " "),
            sum(each.theirs.size for each in group),
            criterion,
            ""
            if "digits" in criterion
            else f"{max(each.largest_relative_difference for each in group):.0e}",
            "✓ holds" if all(each.holds for each in group) else "✗ fails",
        )
        for (case, criterion), group in cases.items()
    ]
    table = pd.DataFrame(
        lines, columns=["case", "numbers", "held to", "largest difference", "result"]
    )
    return block(table_html(readable(table)), caption)


def _absent(what: str) -> str:
    return (
        f"<p><b>Not run in this build:</b> {what} are other people's, and were not at <code>"
        f"CPUE_REFERENCE</code>.</p>"
    )


def frozen_r() -> str:
    made_with = (home() / "data" / "reference" / "versions.txt").read_text(encoding="utf-8").strip()
    return _comparisons(
        against_r.frozen_cases(),
        f"{tag('simulated')} One simulated survey, in cpue and in {escape(made_with)}.",
    )


def texas_r() -> str:
    if not (outside_folder() / "cases").is_dir():
        return _absent("these records")
    return _comparisons(
        against_r.texas_cases(outside_folder()),
        f"{tag('real records')} The index and CV of bull sharks in two Texas bays, against R.",
    )


def sas() -> str:
    if not (outside_folder() / "sas").is_dir():
        return _absent("these data sets")
    return _comparisons(
        against_sas.sas_cases(outside_folder()),
        "Every number in each SAS output.",
    )


def benchmark() -> str:
    measured = json.loads((home() / "data" / "reference" / "benchmark.json").read_bytes())
    caption = (
        f"Measured on {escape(measured['machine'])}. The two indices and CVs differ by at most "
        f"{measured['difference']:.0e}, relative."
    )
    return block(
        table_html(
            readable(
                pd.DataFrame(measured["runs"]),
                {"seconds": 2, "times as fast as R": 0, "peak MB": 0},
            )
        ),
        caption,
    )


BLOCKS: dict[str, Callable[..., str]] = {
    "frozen-r": frozen_r,
    "texas-r": texas_r,
    "sas": sas,
    "benchmark": benchmark,
}
