"""An index table as text copied from a PDF or from Markdown."""

import re
from collections.abc import Callable
from itertools import pairwise

from cpue.audit.headings import role_of
from cpue.reading.files import Grid, text_grid
from cpue.reading.numbers import MISSING

_CELL = re.compile(r"[<+−-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?%?")
_MARKUP = re.compile(r"</?(b|i|em|strong|sub|sup)>|\*\*")
_RULE = re.compile(r"(?m)^([ \t|:+=-]*[-=]{3}[ \t|:+=-]*|```\w*)$")
_FROM_THE_MODEL = {"index", "scaled", "cv", "se", "lcl", "ucl"}
_MOST_HEADING_LINES = 12

Namer = Callable[[str], str | None]


def pasted_grid(text: str, source: str, role: Namer = role_of) -> tuple[Grid, list[str]]:
    """The grid, and a note for each row whose cells could not be placed."""
    text = _RULE.sub("", _MARKUP.sub("", text).replace("<br>", " "))
    lines = dict(enumerate(text.split("\n"), start=1))
    rows = {n: line.split() for n, line in lines.items() if _is_spaced_row(line)}
    delimited = sum(bool(re.search(r"\d.*[\t;|]|[\t;|].*\d", line)) for line in lines.values())
    if len(rows) <= delimited or max(map(len, rows.values()), default=0) < 2:
        return _with_joined_header(text_grid(text, source)), []

    width = max(map(len, rows.values()))
    above = [n for n, line in lines.items() if n < min(rows) and line.strip()][
        -_MOST_HEADING_LINES:
    ]
    options = [
        _headings(" ".join(lines[n] for n in above[start:]).split(), role)
        for start in range(len(above))
    ]
    # Words may trail the headings, but only if every heading is known, so that none can be shifted.
    fitting = [
        option[:width]
        for option in options
        if len(option) == width or (len(option) > width and all(map(role, option[:width])))
    ]
    numbered = ["Year", *map(str, range(2, width + 1))]
    header = max(fitting, key=lambda names: sum(map(bool, map(role, names))), default=numbered)
    # Spaces do not show which cells are blank. Those before the model's columns never are.
    safe = next((i for i, name in enumerate(header) if role(name) in _FROM_THE_MODEL), 1)
    notes = [
        f"{source}, row {n}: fewer cells than headings, so {' '.join(row[safe:])} could not be "
        "placed and is not checked. Write - in the blank cells."
        for n, row in rows.items()
        if safe < len(row) < width
    ]
    placed = {n: row if len(row) == width else row[:safe] for n, row in rows.items()}
    return Grid(source, {min(rows) - 1: header, **placed}), notes


def _is_spaced_row(line: str) -> bool:
    year, *cells = line.split() or [""]
    numbers = sum(bool(_CELL.fullmatch(cell)) or cell.casefold() in MISSING for cell in cells)
    return bool(re.fullmatch(r"(18|19|20|21)\d\d\*?", year)) and numbers >= max(
        len(cells) - 1, min(len(cells), 2)
    )


def _headings(words: list[str], role: Namer) -> list[str]:
    """Split a line of words into headings, taking the longest known one each time."""
    headings = []
    while words:
        size = next(
            (size for size in range(min(len(words), 6), 1, -1) if role(" ".join(words[:size]))), 1
        )
        headings.append(" ".join(words[:size]))
        words = words[size:]
    return headings


def _with_joined_header(grid: Grid) -> Grid:
    """A heading that wrapped onto a second row, as in `Standardized` over `Index`."""
    numbers = list(grid.rows)
    for first, second in pairwise(numbers[:_MOST_HEADING_LINES]):
        top, under = grid.rows[first], grid.rows[second]
        is_header = sum(bool(role_of(cell)) for cell in top) > 1
        if is_header and len(top) == len(under) and not re.search(r"\d", "".join(under)):
            joined = [f"{a.strip()} {b.strip()}".strip() for a, b in zip(top, under, strict=True)]
            rows = {n: joined if n == first else row for n, row in grid.rows.items() if n != second}
            return Grid(grid.source, rows, delimiter=grid.delimiter)
    return grid
