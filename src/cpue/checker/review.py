"""`cpue check`: the ledger's rules on anyone's index table."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cpue.audit.ledger import Entry, Result, bound, judge
from cpue.audit.rules.index import IndexTable, cv_checks, proportion_checks
from cpue.checker.conventions import Reading, cv_looks_like_percent, read_limits, read_scaling
from cpue.checker.questions import questions
from cpue.checker.user_table import read_user_table
from cpue.errors import listed, quoted

_NO_RULE = "No other number in the table implies it."


@dataclass(frozen=True)
class Review:
    entries: list[Entry]
    conclusions: list[str]
    warnings: list[str]


def _read_proportions(table: IndexTable) -> Reading:
    checks = list(proportion_checks(table))
    frequencies = [check for check in checks if check.target.column == table.roles.get("frequency")]
    if sum(check.status == "differs" for check in frequencies) <= max(1, len(frequencies) / 2):
        return Reading(list(checks))
    doubt = "The frequencies are not positive sets over all sets. Are they weighted or modelled?"
    return Reading([check for check in checks if check not in frequencies], [], [doubt])


def review(
    source: Path | pd.DataFrame, mapped: Mapping[str, str], by: list[str] | None, sheet: str | None
) -> Review:
    given = read_user_table(source, mapped, by, sheet)
    roles = listed((f"{quoted(heading)} as {role}" for role, heading in given.roles.items()), 20)
    result = Review([], [f"Read {roles}."], list(given.notes))
    for table in given.series:
        limits = [
            read_limits(table, pair) for pair in (("lcl", "ucl"), ("scaled_lcl", "scaled_ucl"))
        ]
        readings = [_read_proportions(table), read_scaling(table), *limits]
        cv_scale = (
            limits[0].cv_scale or limits[1].cv_scale or (100 if cv_looks_like_percent(table) else 1)
        )
        results: list[Result] = [each for reading in readings for each in reading.results]
        results += cv_checks(table, cv_scale)
        results += [
            bound(cv, "A CV is not negative.", low=0) for cv in table["cv"].values() if cv.value < 0
        ]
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
