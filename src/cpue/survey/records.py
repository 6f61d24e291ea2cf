"""Several tables stacked as one, read a column at a time."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cpue.errors import InputError, counted, listed, quoted
from cpue.reading.dates import month_named, read_dates
from cpue.reading.numbers import MISSING, cleaned, distinct_cells, plain_number, read_numbers
from cpue.reading.tables import Table, folded, tidy

# Codes that databases use for "not recorded" and that a survey hardly ever measures.
SENTINELS = (-99999, -9999, -999.9, -999, -99.9, -99, 999.9, 9999, 99999)


def level_key(cell: object) -> str:
    """One key for every spelling of a level: `Fall` and `fall `, or `5`, `05` and `5.0`."""
    text = cleaned(cell)
    number = plain_number(text.replace(",", ".", 1))
    if number is None or "e" in number.lower():
        return folded(text)
    whole, _, fraction = number.lstrip("+").partition(".")
    return f"{whole.lstrip('0') or '0'}.{fraction.rstrip('0')}".rstrip(".")


def _natural_order(key: str) -> tuple[float, list[str]]:
    number = float(key) if plain_number(key) else month_named(key) or np.inf
    return number, [part.zfill(12) for part in re.split(r"(\d+)", key)]


@dataclass
class Records:
    """The rows of all the tables, in order. Reading a column may add to `warnings`."""

    tables: list[Table]
    missing_codes: Iterable[float | str] = ()
    date_order: str | None = None
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._missing = MISSING | set(map(level_key, self.missing_codes))
        self.warnings += [note for table in self.tables for note in table.notes]

    def __len__(self) -> int:
        return sum(len(table.frame) for table in self.tables)

    @property
    def source(self) -> str:
        return listed((table.source for table in self.tables), most=3)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def first_place(self, rows: np.ndarray, column: str) -> str:
        """The file, row and column of the first row that is marked."""
        position = int(np.argmax(rows))
        for table in self.tables:
            if position < len(table.frame):
                break
            position -= len(table.frame)
        return table.place(table.frame.index[position], column)

    def numbers(self, column: str) -> np.ndarray:
        values = np.concatenate([read_numbers(t, column, self._missing) for t in self.tables])
        suspect = np.isin(values, SENTINELS)
        if suspect.any():
            self._warn_of_code(column, f"{values[suspect][0]:g}", suspect)
        return values

    def _warn_of_code(self, column: str, code: str, rows: np.ndarray) -> None:
        self.warn(
            f"{self.first_place(rows, column)}: {code} looks like a code for missing "
            f"({counted(rows.sum(), 'row')}) but is used as a value. If it is one, "
            f"add `missing = [{code}]` under [data]."
        )

    def years(self, column: str) -> np.ndarray:
        years = self._dates(column, need_month=False)[:, 0]
        written = self._small_numbers(column)
        if written is None:
            return years
        # 1, 2, 3 may number a survey's years, and would turn back a century after this year's.
        if (
            np.nanmin(written) == 1
            and np.diff(np.unique(written[written > 0]), prepend=1).max() < 10
        ):
            self.warn(
                f"Column {quoted(column)}: took 1, 2, 3… as the years' numbers, not as 2001 on."
            )
            return written
        span = f"{np.nanmin(years):.0f} to {np.nanmax(years):.0f}"
        self.warn(f"Column {quoted(column)}: read two-digit years as {span}.")
        return years

    def _small_numbers(self, column: str) -> np.ndarray | None:
        """The column's values, if it holds nothing but numbers below 100."""
        try:
            values = np.concatenate([read_numbers(t, column, self._missing) for t in self.tables])
        except InputError:
            return None
        return values if (values < 100).any() and not (values >= 100).any() else None

    def months(self, column: str) -> np.ndarray:
        """From a column of dates, of month numbers or of month names."""
        codes, levels = self._levels(column, report=False)
        months = [month_named(name) or (int(name) if name.isdecimal() else 0) for name in levels]
        if all(1 <= month <= 12 for month in months):
            return np.array([*months, np.nan])[codes]
        return self._dates(column, need_month=True)[:, 1]

    def _dates(self, column: str, need_month: bool) -> np.ndarray:
        return np.concatenate(
            [read_dates(t, column, self._missing, need_month, self.date_order) for t in self.tables]
        )

    def levels(self, column: str) -> tuple[np.ndarray, list[str]]:
        """Each row's level (-1 where missing), and the levels' names in natural order."""
        return self._levels(column, report=True)

    def keys(self, column: str) -> np.ndarray:
        """Each row's `level_key`, or an empty string where missing."""
        codes, levels = self._levels(column, report=False)
        return np.array([*map(level_key, levels), ""], dtype=object)[codes]

    def _levels(self, column: str, report: bool) -> tuple[np.ndarray, list[str]]:
        spellings: dict[str, Counter[str]] = defaultdict(Counter)
        keyed = []
        for table in self.tables:
            codes, cells = distinct_cells(table, column)
            keys = [level_key(cell) for cell in cells]
            counts = np.bincount(codes + 1, minlength=len(cells) + 1)[1:]
            for key, cell, count in zip(keys, cells, counts, strict=True):
                spellings[key][key if plain_number(key) else tidy(cell)] += count
            keyed.append((codes, keys))
        order = sorted(spellings.keys() - self._missing, key=_natural_order)
        position = {key: code for code, key in enumerate(order)}
        names = [min(spellings[key], key=lambda s: (-spellings[key][s], s)) for key in order]
        stacked = np.concatenate(
            [np.array([*(position.get(key, -1) for key in keys), -1])[c] for c, keys in keyed]
        )
        if report:
            merged = [" = ".join(map(quoted, sorted(spellings[key]))) for key in order]
            if merged := [
                m for m, key in zip(merged, order, strict=True) if len(spellings[key]) > 1
            ]:
                self.warn(f"Column {quoted(column)}: merged the levels {listed(merged)}.")
            for code in position.keys() & {f"{sentinel:g}" for sentinel in SENTINELS}:
                self._warn_of_code(column, code, stacked == position[code])
        return stacked, names
