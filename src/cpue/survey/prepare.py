"""Apply a recipe to records: filters, catch, effort and terms."""

import calendar
from collections.abc import Sequence
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from cpue import limits
from cpue.errors import InputError, counted, quoted, suggestion
from cpue.reading.tables import Table, read_table
from cpue.survey.animals import animal_columns, count_animals
from cpue.survey.filters import describe, passes
from cpue.survey.recipe import Recipe, Term
from cpue.survey.records import Records, level_key
from cpue.survey.sets import Removal, Sets, Variable

_MOST_POWERS_OF_TEN = 25

OneSource: TypeAlias = pd.DataFrame | str | PathLike[str]
Source: TypeAlias = OneSource | Sequence[OneSource]


def open_records(source: Source, recipe: Recipe, animals: bool = False) -> Records:
    """Read and stack the sets' tables or, with `animals`, the animals' tables."""
    sources = source if isinstance(source, list | tuple) else [source]
    wanted = animal_columns(recipe.animals) if animals and recipe.animals else recipe.columns()
    tables = [
        Table("The animals' table" if animals else "The records", each)
        if isinstance(each, pd.DataFrame)
        else read_table(Path(str(each)), wanted, None if animals else recipe.data.sheet)
        for each in sources
    ]
    records = Records(tables, recipe.data.missing, recipe.data.dates)
    checksums = [table.sha256 for table in tables if table.sha256]
    if len(checksums) > len(set(checksums)):
        raise InputError(
            f"{records.source}: two of the files are the same; sets would count twice."
        )
    if not tables or (not len(records) and not animals):
        raise InputError("The records have no rows.")
    if len(records) > limits.SETS:
        raise InputError(f"{records.source}: more than the limit of {limits.SETS:,} rows.")
    return records


def prepare(records: Records, recipe: Recipe, animals: Records | None = None) -> Sets:
    data = recipe.data
    year = records.years(data.year)
    catch = _catch(records, recipe, animals)
    efforts = {column: records.numbers(column) for column in data.effort}

    kept = np.ones(len(records), dtype=bool)
    removals = [Removal("Records read", "", 0, len(records))]

    def keep(rows: np.ndarray, rule: str, reason: str) -> None:
        removed = int((kept & ~rows).sum())
        kept[~rows] = False
        removals.append(Removal(rule, reason, removed, int(kept.sum())))
        if not kept.any():
            raise InputError(f"{records.source}: no set is left after keeping those where {rule}.")

    for rule in recipe.filters:
        keep(passes(records, rule), describe(rule), rule.reason)
    for column, values in {data.year: year, data.catch or "catch": catch, **efforts}.items():
        if (lacking := kept & np.isnan(values)).any():
            keep(~lacking, f"{column} is recorded", "a set needs its year, catch and effort")
            records.warn(
                f"{records.first_place(lacking, column)}: missing. Left out "
                f"{counted(lacking.sum(), 'set')} without it."
            )

    # After the filters, so that a filter can remove the sets that these would refuse.
    _refuse(records, kept & (catch < 0), data.catch or "catch", catch, "a catch cannot be negative")
    effort = np.full(len(records), 1 / data.per)
    for column, values in efforts.items():
        _refuse(records, kept & (values <= 0), column, values, "effort must be above zero")
        effort *= values
    rate = np.divide(catch, effort, out=np.ones(len(records)), where=kept & (catch > 0))
    extreme = ~(np.abs(np.log10(rate)) < _MOST_POWERS_OF_TEN)
    _refuse(records, extreme, data.catch or "catch", rate, "no survey has such a catch rate")

    terms = {
        name: _variable(records, name, recipe.terms[name], kept) for name in recipe.used_terms()
    }
    warnings = records.warnings + (animals.warnings if animals else [])
    return Sets(
        year[kept].astype(int),
        catch[kept],
        effort[kept],
        terms,
        tuple(removals),
        tuple(warnings),
        np.flatnonzero(kept),
    )


def _refuse(records: Records, bad: np.ndarray, column: str, values: np.ndarray, why: str) -> None:
    if bad.any():
        raise InputError(
            f"{records.first_place(bad, column)}: {why}, and this is {values[bad][0]:g} "
            f"({counted(bad.sum(), 'such row')}). If it means missing, list it in `missing` "
            "under [data]."
        )


def _catch(records: Records, recipe: Recipe, animals: Records | None) -> np.ndarray:
    if animals is not None:
        if recipe.animals is None:
            raise InputError(f"{animals.source}: the recipe has no [animals] to count these by.")
        return count_animals(records, animals, recipe.animals)
    if recipe.data.catch is None:
        raise InputError(
            "The recipe counts the catch from [animals]: give their table (--animals)."
        )
    return records.numbers(recipe.data.catch)


def _variable(records: Records, name: str, term: Term, kept: np.ndarray) -> Variable:
    column = term.column or name
    if term.kind == "continuous":
        variable = Variable(records.numbers(column))
    elif term.breaks:
        variable = _binned(records.numbers(column), term.breaks)
    elif term.kind == "month" or term.seasons:
        seasons = term.seasons or {calendar.month_abbr[m]: [m] for m in range(1, 13)}
        variable = _by_season(records, column, seasons, kept)
    else:
        codes, levels = records.levels(column)
        variable = Variable(codes, tuple(levels))
    variable = variable.take(kept)
    if not variable.known.any():
        raise InputError(f"{records.source}: column {quoted(column)} is missing in every set.")
    if variable.levels is None:
        return Variable(variable.values - np.nanmean(variable.values)) if term.centre else variable
    if term.merge:
        variable = _merged(records, name, variable.values, variable.levels, term.merge)
    found = len(np.unique(variable.values[variable.known]))
    if found > min(limits.MODEL_COLUMNS, max(20, kept.sum() / 2)):
        raise InputError(
            f"{records.source}: column {quoted(column)} has {found:,} levels in "
            f"{counted(kept.sum(), 'set')}, like an identifier or a measurement. A factor may have "
            f"one level for every two sets, and a model {limits.MODEL_COLUMNS:,} columns. Leave "
            "it out or, if it is a measurement, give it breaks or make it continuous."
        )
    return variable


def _merged(
    records: Records,
    term: str,
    codes: np.ndarray,
    levels: tuple[str, ...],
    groups: dict[str, list[float | str]],
) -> Variable:
    position = {level_key(level): code for code, level in enumerate(levels)}
    renamed: dict[int, str] = {}
    for group, members in groups.items():
        for member in members:
            code = position.get(level_key(member))
            if code is None:
                advice = suggestion(level_key(member), levels)
                records.warn(f"[terms] {term} has no level {quoted(member)} to merge. {advice}")
            elif renamed.setdefault(code, group) != group:
                raise InputError(
                    f"[terms] {term}: merge puts {quoted(levels[code])} in two groups."
                )
    for group in groups:
        if level_key(group) in position:
            renamed.setdefault(position[level_key(group)], group)
    names = np.array([renamed.get(code, level) for code, level in enumerate(levels)], dtype=object)
    recoded, merged = pd.factorize(names)
    return Variable(np.append(recoded, -1)[codes], tuple(merged))


def _binned(values: np.ndarray, breaks: list[float]) -> Variable:
    inner = [f"[{low:g}, {high:g})" for low, high in pairwise(breaks)]
    codes = np.where(np.isnan(values), -1, np.searchsorted(breaks, values, side="right"))
    return Variable(codes, (f"below {breaks[0]:g}", *inner, f"{breaks[-1]:g} and above"))


def _by_season(
    records: Records, column: str, seasons: dict[str, list[int]], kept: np.ndarray
) -> Variable:
    months = records.months(column)
    codes = np.full(len(months), -1)
    for code, members in enumerate(seasons.values()):
        codes[np.isin(months, members)] = code
    if (outside := kept & (codes < 0) & ~np.isnan(months)).any():
        raise InputError(
            f"{records.first_place(outside, column)}: month {months[outside][0]:g} is in none of "
            "the seasons. Add it to one, or remove it with a filter."
        )
    return Variable(codes, tuple(seasons))
