"""`cpue check`: the ledger's rules on anyone's index table."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cpue.audit.ledger import Entry, judge
from cpue.checker.confidence_limits import read_limits
from cpue.checker.conventions import (
    cv_scales,
    read_errors,
    read_proportions,
    read_scaling,
    read_signs,
)
from cpue.checker.questions import questions
from cpue.checker.user_table import read_user_table
from cpue.errors import listed, quoted

_NO_RULE = "No other number in the table implies it."


@dataclass(frozen=True)
class Review:
    entries: list[Entry]
    conclusions: list[str]
    warnings: list[str]


def review(
    source: Path | pd.DataFrame, mapped: Mapping[str, str], by: list[str] | None, sheet: str | None
) -> Review:
    given = read_user_table(source, mapped, by, sheet)
    roles = listed((f"{quoted(heading)} as {role}" for role, heading in given.roles.items()), 20)
    result = Review([], [f"Read {roles}."], list(given.notes))
    for table in given.series:
        readings = [
            *read_signs(table),
            *read_proportions(table),
            read_scaling(table),
            *read_limits(table, ("lcl", "ucl")),
            *read_limits(table, ("scaled_lcl", "scaled_ucl")),
            *(read_errors(table, role) for role in ("se", "log_se")),
        ]
        cv_scale = next((r.cv_scale for r in readings if r.cv_scale), cv_scales(table)[0])
        results = [each for reading in readings for each in reading.results]
        entries = judge(given.name, table.printed, results, _NO_RULE)
        warnings = [
            *(w for reading in readings for w in reading.warnings),
            *questions(table, cv_scale),
        ]
        if all(entry.status == "unchecked" for entry in entries):
            warnings.append(
                "No number could be confirmed from the others, so this is no proof of soundness."
            )
        prefix = f"{table.printed.name}: " if len(given.series) > 1 else ""
        result.entries.extend(entries)
        result.conclusions.extend(
            prefix + line for reading in readings for line in reading.conclusions
        )
        result.warnings.extend(prefix + line for line in dict.fromkeys(warnings))
    return result
