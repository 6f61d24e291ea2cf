"""`cpue init`: a first recipe, guessed from a file's columns, for its user to edit."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cpue.errors import InputError, listed
from cpue.reading.tables import read_table
from cpue.survey.records import SENTINELS, Records

_FEW_LEVELS = 20
_DATE = re.compile(r"year|date|(?<![a-z])yr", re.IGNORECASE)
_CATCH = re.compile(r"catch|count|cpue|shark|caught|weight", re.IGNORECASE)
_EFFORT = re.compile(r"hook|hour|soak|effort|swept|elapsed|duration", re.IGNORECASE)
_CLASS = re.compile(
    r"area|region|season|month|site|station|zone|strat|bait|gear|code", re.IGNORECASE
)
_MEASURE = re.compile(r"depth|temp|salin|oxygen|turbid|^do$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    numbers: np.ndarray | None  # without the missing; None for a column of words
    levels: list[str]
    coded: list[float]

    @property
    def summary(self) -> str:
        if self.numbers is not None and len(self.levels) > 6:
            return f"{self.numbers.min():g} to {self.numbers.max():g}"
        return " ".join(listed(self.levels, 6).split())[:100]


def _profile(records: Records, name: str) -> Column:
    levels = records.levels(name)[1]
    try:
        values = records.numbers(name)
    except InputError:
        return Column(name, None, levels, [])
    coded = np.isin(values, [code for code in SENTINELS if code < 0])
    usable = values[~coded & ~np.isnan(values)]
    return Column(name, usable if len(usable) else None, levels, sorted(set(values[coded])))


def _holds_dates(records: Records, name: str) -> bool:
    try:
        return bool(np.isfinite(records.years(name)).any())
    except InputError:
        return False


def _toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def starter_recipe(path: Path, sheet: str | None = None) -> str:
    table = read_table(path, sheet=sheet)
    records = Records([table])
    names = [name for name in table.headings if name and table.headings.count(name) == 1]
    columns = [column for name in names if (column := _profile(records, name)).levels]
    # A column of small whole numbers reads as two-digit years, so it must be named like one.
    dated = [
        c
        for c in columns
        if _DATE.search(c.name) or c.numbers is None or 1900 < c.numbers.min() < 2100
    ]
    dated.sort(key=lambda column: not _DATE.search(column.name))
    year = next((column for column in dated if _holds_dates(records, column.name)), None)
    if year is None and dated and _DATE.search(dated[0].name):
        records.years(dated[0].name)  # its own error names the row
    amounts = {
        c.name: c.numbers
        for c in columns
        if c is not year and c.numbers is not None and c.numbers.min() >= 0
    }
    if not amounts:
        raise InputError(f"{table.source}: found no column of numbers among {listed(names)}.")
    year_name = year.name if year else "YEAR"
    year_note = "years or dates" if year else "none was found: name the column of years or dates"

    def likeness_to_catch(name: str) -> tuple[bool, bool, float]:
        zeros = float(np.mean(amounts[name] == 0))
        return 0 < zeros < 1, bool(_CATCH.search(name)) and not _EFFORT.search(name), zeros

    catch = max(amounts, key=likeness_to_catch)
    efforts = [name for name in amounts if name != catch and _EFFORT.search(name)]
    is_rate = (amounts[catch] % 1).any() and "weight" not in catch.casefold()
    usable = efforts and not is_rate and all(amounts[name].min() > 0 for name in efforts)
    codes = ", ".join(f"{code:g}" for code in sorted({code for c in columns for code in c.coded}))
    lines = [
        f"# A first recipe for {_toml(path.name)}, guessed from its columns. Check every line, "
        f"then:",
        "#   cpue fit RECORDS --recipe THIS-FILE --out results",
        "",
        "[data]",
        *([f"sheet = {_toml(sheet)}"] if sheet else []),
        f"year = {_toml(year_name)}  # {year_note}",
        f"catch = {_toml(catch)}  # a count or weight; with no effort, already a rate",
        f"{'' if usable else '# '}effort = [{', '.join(map(_toml, efforts))}]  # multiplied "
        f"together",
        "per = 1  # the index is catch per this much effort",
        f"missing = [{codes}]  # codes for missing, beside empty, NA, - and .",
        "",
        "# [[filters]]  # one for each rule; also at_least, above, at_most, below, keep, drop, "
        "years",
        f"# column = {_toml(year_name)}",
        "# months = [5, 6, 7, 8, 9]",
        '# reason = "Other months were sampled unevenly"',
        "",
        "[terms]  # remove a line's # to offer the column; breaks = [6, 30] bins a number",
        *_term_lines(
            [c for c in columns if c.name not in (year_name, catch, *efforts)], len(records)
        ),
        "",
        "[selection]",
        'method = "forward-deviance"  # or "backward-type3", or "none" to keep every term',
        "alpha = 0.05",
        "",
        "[binomial]",
        '# random = "by-aic"  # or a list such as ["year:area"]; likewise under [lognormal]',
        "",
        "[report]",
        '# title = "Species, survey"',
        '# units = "sharks per 100 hook-hours"',
        f'measures = "{"biomass" if "weight" in catch.casefold() else "numbers"}"  # or '
        '"numbers", "biomass", "recruits"',
        "# fleet = 3  # this index's number in Stock Synthesis",
        "# fleets = 5  # how many fleets that model has",
        "# years = [1981, 2024]  # the assessment model's first and last year, for JABBA",
    ]
    return "\n".join(lines) + "\n"


def _term_lines(columns: list[Column], sets: int) -> list[str]:
    lines, taken = [], {"year"}
    for column in columns:
        name = re.sub(r"[^a-z0-9]+", "_", column.name.casefold()).strip("_") or "term"
        while name in taken:
            name += "_"
        taken.add(name)
        factor = column.numbers is None or bool(_CLASS.search(column.name))
        few = len(column.levels) <= min(_FEW_LEVELS, sets / 2)
        offered = len(column.levels) > 1 and (few if factor else _MEASURE.search(column.name))
        kind = '"factor"' if factor else '"continuous", centre = true'
        line = f"{name} = {{ column = {_toml(column.name)}, kind = {kind} }}  # {column.summary}"
        lines.append(line if offered else f"# {line}")
    return lines
