"""When two cells are the same level, and which levels a recipe means."""

import datetime
import re
from collections.abc import Iterable, Sequence

import numpy as np

from cpue.reading.dates import month_named
from cpue.reading.numbers import cleaned, plain_number
from cpue.reading.tables import folded

# R writes 100000 so. Any other E is part of a code, as in the ICES rectangle 37E5.
_POWER_OF_TEN = re.compile(r"\d(\.\d+)?e\+\d\d")


def as_written(cell: object) -> str | None:
    """A number's digits with the zeros that may make it a code (07, 7.10); None for a word."""
    text = cleaned(cell)
    if _POWER_OF_TEN.fullmatch(text):
        text = f"{float(text):f}"
    number = plain_number(text.replace(",", ".", 1))
    if number is None or "e" in number.lower():
        return None
    return re.sub(r"\.0*$", "", number.lstrip("+")) or "0"


def level_key(cell: object) -> str:
    """One key for `Fall` and `fall `, or for every way to write a number."""
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    number = as_written(cell)
    if number is None:
        return folded(cleaned(cell))
    whole, _, fraction = number.partition(".")
    return f"{whole.lstrip('0') or '0'}.{fraction.rstrip('0')}".rstrip(".")


def natural_order(name: str) -> tuple[float, list[str], str]:
    number = float(name) if _is_number(name) else month_named(name) or np.inf
    return number, [part.zfill(12) for part in re.split(r"(\d+)", name)], name


def _is_number(name: str) -> bool:
    return bool(re.fullmatch(r"-?(\d+\.?\d*|\.\d+)", name))


def numbers_among(levels: Iterable[str]) -> np.ndarray:
    """Each level's number, or NaN; and a last NaN, for the code -1."""
    return np.array([*(float(name) if _is_number(name) else np.nan for name in levels), np.nan])


def meant_by(asked: Iterable[float | str], levels: Sequence[str]) -> list[list[int]]:
    """For each value, its levels: `"7.10"` is that code, and `7.1` any that writes the number."""
    alike: dict[str, list[int]] = {}
    for code, name in enumerate(levels):
        alike.setdefault(level_key(name), []).append(code)
    found = []
    for value in asked:
        codes = alike.get(level_key(value), [])
        found.append([code for code in codes if levels[code] == value] or codes)
    return found
