"""Read anyone's index table: find its columns' roles and split it into series."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from cpue import limits
from cpue.audit.headings import ROLES, role_of, roles_of
from cpue.audit.printed import PrintedTable, read_number
from cpue.audit.rules.index import IndexTable
from cpue.checker.pasted import pasted_grid
from cpue.errors import InputError, listed, quoted, suggestion
from cpue.reading.dates import read_dates
from cpue.reading.files import decode, grids_of, is_text, read_bytes
from cpue.reading.numbers import MISSING, cleaned, decimal_mark
from cpue.reading.tables import Table, find_table, folded, tidy

_SUMMARY_ROW = re.compile(r"(grand )?total|mean|average|sum|all( years)?|overall", re.IGNORECASE)


@dataclass(frozen=True)
class UserTable:
    name: str
    series: list[IndexTable]
    roles: dict[str, str]
    notes: list[str]


def _open(source: Path | pd.DataFrame, mapped: Mapping[str, str], sheet: str | None) -> Table:
    if isinstance(source, pd.DataFrame):
        return Table("The table", source)
    named = {folded(heading): role for role, heading in mapped.items()}

    def role(heading: str) -> str | None:
        return named.get(folded(heading)) or role_of(heading)

    content, notes = read_bytes(source), list[str]()
    grids = []
    if is_text(content):
        grid, notes = pasted_grid(decode(content, str(source)), str(source), role)
        grids = [grid] if grid.rows else []
    table = find_table(
        grids or grids_of(content, str(source)), lambda cell: bool(role(cell)), sheet
    )
    table.notes.extend(notes)
    return table


def _as_text(table: Table) -> Table:
    """Distinct headings, and each cell's digits. A workbook keeps no trailing zeros."""

    def text(cell: object) -> str:
        if isinstance(cell, float):
            return "" if np.isnan(cell) else np.format_float_positional(cell, trim="-")
        return "" if cell is None else cleaned(cell)

    frame = table.frame.astype(object).map(text)
    headings = [heading or f"column {i + 1}" for i, heading in enumerate(table.headings)]
    frame.columns = [
        f"{heading} #{count + 1}" if (count := headings[:i].count(heading)) else heading
        for i, heading in enumerate(headings)
    ]
    return Table(table.source, frame.loc[:, frame.ne("").any()], table.delimiter, table.notes)


def _roles(table: Table, mapped: Mapping[str, str]) -> dict[str, str]:
    chosen = {}
    for role, heading in mapped.items():
        if role not in ROLES:
            raise InputError(f"{quoted(role)} is not a column's role. {suggestion(role, ROLES)}")
        by_position = heading.isdecimal() and 1 <= int(heading) <= len(table.headings)
        chosen[role] = (
            table.headings[int(heading) - 1] if by_position else str(table.column(heading).name)
        )
    roles = roles_of(h for h in table.headings if h not in chosen.values()) | chosen
    for needed in (["year"], ["index", "scaled"]):
        if not roles.keys() & needed:
            raise InputError(
                f"{table.source}: found no {needed[0]} column among "
                f"{listed(map(quoted, table.headings))}. "
                f"Name it by its heading or position, as in --column {needed[0]}=HEADING."
            )
    return roles


def _series_columns(
    table: Table, year: pd.Series, roles: dict[str, str], by: list[str] | None
) -> list[str]:
    """The columns that, with the year, name each row once; columns of words are tried first."""
    frame = table.frame
    others = [heading for heading in table.headings if heading not in roles.values()]
    words = [h for h in others if frame[h].str.contains(r"[^\W\d]{2}").mean() > 0.5]
    options = [[], *(list(c) for size in (1, 2, 3) for c in combinations(words[:8], size))]
    for names in [[str(table.column(name).name) for name in by]] if by else options:
        repeated = frame[names].map(folded).assign(**{"": year}).duplicated()
        if not repeated.any():
            return names
    row = repeated.idxmax()
    raise InputError(
        f"{table.place(row, roles['year'])}: {year[row]} appears twice. If the table holds several "
        "series, name the columns that tell them apart with --by."
    )


def read_user_table(
    source: Path | pd.DataFrame, mapped: Mapping[str, str], by: list[str] | None, sheet: str | None
) -> UserTable:
    table = _open(source, mapped, sheet)
    if len(table.frame) > limits.INDEX_TABLE_ROWS:
        raise InputError(
            f"{table.source}: more than the limit of {limits.INDEX_TABLE_ROWS:,} rows."
        )
    table = _as_text(table)
    roles = _roles(table, mapped)
    frame = table.frame[~table.frame[roles["year"]].str.fullmatch(_SUMMARY_ROW)].copy()
    frame[roles["year"]] = frame[roles["year"]].str.rstrip("*†‡")
    table = Table(table.source, frame, table.delimiter, table.notes)
    years = pd.Series(read_dates(table, roles["year"])[:, 0], index=frame.index)
    if years.isna().any() or years.empty:
        raise InputError(
            f"{table.place(years.isna().idxmax() if len(years) else 1, roles['year'])}: the year "
            f"is missing."
        )
    years = years.astype(int).astype(str)
    marks = {h: decimal_mark(table, h, [c.rstrip("%") for c in frame[h]]) for h in table.headings}
    for role, heading in roles.items():
        for row, text in frame[heading].items() if role != "year" else ():
            if text.casefold() not in MISSING and not read_number(
                ("", "", ""), text, False, marks[heading]
            ):
                raise InputError(f"{table.place(row, heading)}: {quoted(text)} is not a number.")

    names = _series_columns(table, years, roles, by)
    counts = {roles.get("n"), roles.get("positives")}
    groups: dict[tuple[str, ...], tuple[str, dict[str, dict[str, str]]]] = {}
    for year, cells in zip(years, frame.to_dict("records"), strict=True):
        label = ", ".join(tidy(cells[name]) for name in names) or "index"
        groups.setdefault(tuple(folded(cells[name]) for name in names), (label, {}))[1][year] = (
            cells
        )
    series = [
        IndexTable(
            PrintedTable(label, cells, [roles["year"], *names], lambda _, c: c in counts, marks),
            roles,
        )
        for label, cells in groups.values()
    ]
    return UserTable(
        source.name if isinstance(source, Path) else "table", series, roles, table.notes
    )
