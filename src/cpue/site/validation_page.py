"""The tables of the page on validation and speed, each from a recorded run."""

import json
from collections.abc import Callable
from html import escape
from typing import Any

import pandas as pd

from cpue.book.display import block, tag
from cpue.home import home
from cpue.report.tables import readable, table_html

_COMPARISONS = {
    "frozen-r": f"{tag('simulated')} One simulated survey, in cpue and in",
    "texas-r": f"{tag('real records')} The index and CV of bull sharks, in cpue and in R.",
    "longlines-r": f"{tag('real records')} Two longline surveys' index and CV, in cpue and in R.",
    "sas": "Every result that we have of each SAS run.",
}


def _recorded(name: str) -> Any:
    return json.loads((home() / "data" / "reference" / f"{name}.json").read_bytes())


def _table(lines: list[dict[str, Any]], caption: str, **decimals: int) -> str:
    content = table_html(readable(pd.DataFrame(lines), decimals))
    return block(content, f"{tag('recorded run')} {caption}")


def _difference(size: float, measure: str) -> str:
    return f"{size:.0e}, relative" if measure == "relative" else f"{size:.2f} of the last digit"


def comparisons(section: str) -> str:
    lines = [
        {
            "case": line["case"].replace("_", " "),
            "source": line["source"],
            "numbers": line["numbers"],
            "largest difference": _difference(line["largest difference"], line["measure"]),
            "allowed": _difference(line["allowed"], line["measure"]),
        }
        for line in _recorded("evidence")[section]
    ]
    total = sum(line["numbers"] for line in lines)
    caption = _COMPARISONS[section]
    if section == "frozen-r":
        versions = (home() / "data" / "reference" / "versions.txt").read_text(encoding="utf-8")
        caption += f" {escape(versions.strip())}."
    return _table(lines, f"{caption} {total:,} numbers in all.")


def sweep() -> str:
    recorded = _recorded("sweep")
    return _table(recorded["counts"], f"{tag('simulated')} {escape(recorded['summary'])}")


def benchmark() -> str:
    recorded = _recorded("benchmark")
    plain, tuned = (recorded["difference"][script] for script in ("plain", "tuned"))
    caption = (
        f"Measured on {escape(recorded['machine'])}. Our index and CVs differ from the plain "
        f"script's by at most {plain:.0e}, relative, and from the tuned script's by {tuned:.0%}."
    )
    ratios = dict.fromkeys(["times as fast as plain R", "times as fast as tuned R"], 1)
    return _table(recorded["runs"], caption, seconds=2, **ratios, **{"peak MB": 0})


def speed_targets() -> str:
    lines = [
        line | {"result": "✓ met" if line["measured"] < line["target, under"] else "✗ missed"}
        for line in _recorded("benchmark")["targets"]
    ]
    return _table(
        lines, "The slowest options against their targets, from the same runs.", measured=2
    )


BLOCKS: dict[str, Callable[..., str]] = {
    "comparisons": comparisons,
    "sweep": sweep,
    "benchmark": benchmark,
    "speed-targets": speed_targets,
}
