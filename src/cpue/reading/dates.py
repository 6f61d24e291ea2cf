"""Read years and months from a column of years, or of dates in any usual spelling."""

import datetime
import re
from typing import Any

import numpy as np

from cpue.errors import InputError, quoted
from cpue.reading.numbers import MISSING, cleaned, distinct_cells, place_of_cell
from cpue.reading.tables import Table

_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[ T:,]+\d{1,2}:\d\d.*$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", flags=re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
# A day count below this is before 1970 for Excel and a recent date for SAS, so it is refused.
_EXCEL_1970 = 25_569
_YEARS = range(1800, 2200)
# Where the year, month and day stand among a date's three numbers.
_ORDERS = {"month-first": (2, 0, 1), "day-first": (2, 1, 0), "year-first": (0, 1, 2)}

YearMonth = tuple[int, int]  # month 0: the cell holds a year alone
Readings = dict[str, YearMonth]


def month_named(word: str) -> int | None:
    word = word.casefold().rstrip(".")
    found = [n for n, name in enumerate(_MONTH_NAMES, 1) if len(word) > 2 and name.startswith(word)]
    return found[0] if found else None


def _full_year(digits: str) -> int:
    """A two-digit year is the latest that is not in the future."""
    if len(digits) > 2:
        return int(digits)
    this_year = datetime.date.today().year
    return this_year - (this_year - int(digits)) % 100


def _valid(year: str, month: int, day: int) -> YearMonth | None:
    try:
        date = datetime.date(_full_year(year), month, day)
    except (ValueError, OverflowError):
        return None
    return (date.year, date.month) if date.year in _YEARS else None


def _from_number(number: float) -> YearMonth | None:
    if _EXCEL_1970 <= number < 80_000:
        date = _EXCEL_EPOCH + datetime.timedelta(days=int(number))
        return date.year, date.month
    if not number.is_integer():
        return None
    digits = str(int(number))
    if len(digits) == 8:
        return _valid(digits[:4], int(digits[4:6]), int(digits[6:]))
    return (_full_year(digits), 0) if number < 100 or int(number) in _YEARS else None


def _from_words(text: str) -> YearMonth | None:
    """11MAY2005, 11-May-05, May 11, 2005, 2005-May-11, May 2005, and 2005-05."""
    if year_month := re.fullmatch(r"(\d{4})[-/](\d\d)", text):
        return _valid(year_month[1], int(year_month[2]), 1)
    words = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    digits = re.findall(r"\d+", text)
    month = month_named(words[0]) if len(words) == 1 else None
    if month is None or len(digits) not in (1, 2):
        return None
    if len(digits) == 1:
        return _valid(digits[0], month, 1) if len(digits[0]) == 4 else None
    year, day = digits if len(digits[0]) == 4 else digits[::-1]
    return _valid(year, month, int(day))


def _readings(cell: Any) -> Readings:
    """What the cell means under each order of day, month and year that it allows."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(_ORDERS, (cell.year, cell.month))
    text = _WEEKDAY.sub("", _TIME.sub("", cleaned(cell)))
    if grouped := re.fullmatch(r"([12])[,. ](\d{3})", text):
        text = grouped[1] + grouped[2]
    numeric = _NUMERIC.fullmatch(text)
    if numeric and len(numeric[1]) < 4:
        parts = numeric.group(1, 3, 4)
        found = {
            order: _valid(parts[y], int(parts[m]), int(parts[d]))
            for order, (y, m, d) in _ORDERS.items()
            # Only with dashes does anyone put a two-digit year first.
            if len(parts[y]) > 1 and (order != "year-first" or numeric[2] == "-")
        }
        return {order: reading for order, reading in found.items() if reading}
    if numeric:
        reading = _valid(numeric[1], int(numeric[3]), int(numeric[4]))
    elif re.fullmatch(r"\d+([.,]\d*)?", text):
        reading = _from_number(float(text.replace(",", ".")))
    else:
        reading = _from_words(text)
    return dict.fromkeys(_ORDERS, reading) if reading else {}


def _unreadable(cell: Any) -> str:
    text = cleaned(cell)
    if re.fullmatch(r"\d{4,5}(\.0*)?", text) and 3000 < float(text) < _EXCEL_1970:
        return (
            f"{text} could be a count of days from 1900 (Excel) or from 1960 (SAS). "
            "Save the column with a date format."
        )
    return f"{quoted(text)} is not a year or a date."


def read_dates(
    table: Table,
    name: str,
    missing: frozenset[str] = MISSING,
    need_month: bool = False,
    order: str | None = None,
) -> np.ndarray:
    """Year and month for each row, NaN where missing. Ambiguity matters only in what is used."""
    codes, cells = distinct_cells(table, name)

    def refuse(code: int, cause: str) -> InputError:
        return InputError(f"{place_of_cell(table, name, codes, code)}: {cause}")

    known = {
        code: _readings(cell)
        for code, cell in enumerate(cells)
        if cleaned(cell).casefold().removesuffix(".0") not in missing
    }
    orders = [order] if order else list(_ORDERS)
    for code, readings in known.items():
        if not readings:
            raise refuse(code, _unreadable(cells[code]))
        allowed = [candidate for candidate in orders if candidate in readings]
        if not allowed and (need_month or order):
            cause = f"{quoted(cells[code])} is not {' or '.join(orders)} like the other dates."
            raise refuse(code, cause)
        orders = allowed or orders
    distinct = np.full((len(cells) + 1, 2), np.nan)
    for code, readings in known.items():
        meanings = [readings[o] for o in orders if o in readings] or list(readings.values())
        if len({meaning if need_month else meaning[0] for meaning in meanings}) > 1:
            choices = " or ".join(f'"{candidate}"' for candidate in orders)
            raise refuse(
                code,
                f"{quoted(cells[code])} is ambiguous: no date in the column shows which number "
                f"is the day and which the month or year. Set `dates` under [data] to {choices}.",
            )
        if need_month and not meanings[0][1]:
            raise refuse(code, f"the recipe needs a month, and {quoted(cells[code])} has none.")
        distinct[code] = meanings[0]
    return distinct[codes]
