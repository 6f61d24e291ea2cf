"""Read numbers as people write them: decimal commas, digit groups, codes for missing."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cpue.errors import InputError, quoted
from cpue.reading.tables import Table

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<na>", "-", "--", "–", "—", "."})

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_OTHER = {".": ",", ",": "."}
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other} '’]\d{{3}})+([{mark}]\d*)?")
    for mark, other in _OTHER.items()
}


def cleaned(cell: Any) -> str:
    """A cell's text without the spaces, typographic minus or text guard of a spreadsheet."""
    text = str(cell).strip()
    if text.isascii() and not text.startswith(("'", "=")):
        return text
    text = " ".join(text.replace("\u200b", "").replace("−", "-").split())
    guarded = re.fullmatch(r"""="(.*)"|'(.*\d)""", text)
    return guarded[guarded.lastindex or 0] if guarded else text


def plain_number(text: str, mark: str = ".") -> str | None:
    """The same digits with a decimal point and no grouping; None if it is no number."""
    if _OTHER[mark] not in text and _PLAIN.fullmatch(pointed := text.replace(mark, ".")):
        return pointed
    if _GROUPED[mark].fullmatch(text):
        return re.sub(rf"[{_OTHER[mark]} '’]", "", text).replace(mark, ".")
    return None


def _mark_shown_by(cells: Iterable[Any]) -> str | None:
    """The decimal mark of most cells that can be read in one way only."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            readable = [mark for mark in votes if plain_number(cleaned(cell), mark)]
            if len(readable) == 1:
                votes[readable[0]] += 1
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def decimal_mark(table: Table, name: str, cells: list[Any]) -> str:
    """Whether `1,279` is over a thousand: ask the column, then the file, then its delimiter."""
    marked = [c for c in cells if isinstance(c, str) and ("," in c or "." in c)][:500]
    if not marked:
        return "."
    mark = _mark_shown_by(marked) or _mark_shown_by(table.frame.head(200).to_numpy().ravel())
    with_comma = [cell for cell in marked if "," in cell and plain_number(cleaned(cell))]
    if mark or not with_comma:
        return mark or "."
    if table.delimiter in (";", ","):
        return "," if table.delimiter == ";" else "."
    row = table.column(name).eq(with_comma[0]).idxmax()
    raise InputError(
        f"{table.place(row, name)}: the comma in {quoted(with_comma[0])} could be a decimal "
        "comma or a thousands mark. Save the file without thousands marks, or with points."
    )


def distinct_cells(table: Table, name: str) -> tuple[np.ndarray, list[Any]]:
    """Each row's code (-1 where empty) and the distinct cells, so that each is read once."""
    codes, cells = pd.factorize(table.column(name))
    return codes, cells.tolist()


def place_of_cell(table: Table, name: str, codes: np.ndarray, code: int) -> str:
    return table.place(table.frame.index[int(np.argmax(codes == code))], name)


def read_numbers(table: Table, name: str, missing: frozenset[str] = MISSING) -> np.ndarray:
    """A column as floats, NaN where missing. A stray word is an error, never a factor."""
    column = table.column(name)
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        codes, cells = distinct_cells(table, name)
        mark = decimal_mark(table, name, cells)
        distinct = np.full(len(cells) + 1, np.nan)
        for code, cell in enumerate(cells):
            if not isinstance(cell, str) and isinstance(cell, Real):
                distinct[code] = float(cell)
            elif (text := cleaned(cell)).casefold() in missing:
                continue
            elif number := plain_number(text, mark):
                distinct[code] = float(number)
            else:
                raise InputError(
                    f"{place_of_cell(table, name, codes, code)}: {quoted(text)} is not a number. "
                    "Correct it, or list it in `missing` under [data]."
                )
        values = distinct[codes]
    if np.isinf(values).any():
        row = column.index[int(np.argmax(np.isinf(values)))]
        raise InputError(f"{table.place(row, name)}: the value is infinite.")
    values[np.isin(values, [float(code) for code in missing if plain_number(code)])] = np.nan
    return values
