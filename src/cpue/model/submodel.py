"""One half of the delta model: its rows, its selection and its final fit."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from cpue.errors import FitError, counted, listed, quoted
from cpue.model.advice import in_words, joined, merging
from cpue.model.fit import Fit
from cpue.model.glm import NO_VARIANCE
from cpue.model.rows import Rows, positive_rows, presence_rows
from cpue.model.selection import Choice, Progress, backward_type3, forward_deviance, random_by_aic
from cpue.survey.recipe import Part, Recipe
from cpue.survey.sets import Sets

_POOLED_RUN = "pooled dispersion, since one for each year fails"


def quietly(_: str) -> None:
    """The progress reporter that reports nothing."""


@dataclass(frozen=True)
class Submodel:
    part: Part
    rows: Rows
    terms: list[str]
    random: list[str]
    fit: Fit | None  # None where the proportion needs no model
    steps: pd.DataFrame | None = None
    random_steps: pd.DataFrame | None = None
    warnings: tuple[str, ...] = ()
    pooled_instead: bool = False  # a dispersion for each year was asked for, and failed

    @property
    def formula(self) -> str:
        if self.fit is None:
            return "the observed share of positive sets"
        return " + ".join(["year", *self.terms, *(f"random year:{term}" for term in self.random)])


def submodel_rows(sets: Sets, recipe: Recipe, part: Part) -> Rows:
    if not (sets.catch > 0).any():
        raise FitError(
            f"None of the {counted(len(sets), 'set')} has a catch, so there is no index."
        )
    if part == "lognormal":
        return positive_rows(sets)
    cells_over = recipe.candidates(part) + recipe.random_terms(part)
    return presence_rows(sets, cells_over if recipe.binomial.cells else None)


def _fit(rows: Rows, recipe: Recipe, part: Part, terms: list[str], random: list[str]) -> Fit:
    dispersion = recipe.binomial.dispersion if part == "binomial" else "pooled"
    try:
        return Fit(rows, terms, [("year", t) for t in random], dispersion, recipe.submodel(part).df)
    except FitError as error:
        model = " + ".join(["year", *terms, *(f"year:{term}" for term in random)])
        advice = _merge_advice(rows, recipe, terms, random)
        raise FitError(
            f"The {part} submodel ({model}) cannot be fitted: {error}.{advice}"
        ) from None


def _merge_advice(rows: Rows, recipe: Recipe, terms: list[str], random: list[str]) -> str:
    fitted = rows.usable(terms + random)
    if not len(fitted) or not fitted.separating_levels(terms):
        return ""
    gaps = [
        quoted(name) for name in dict.fromkeys(terms + random) if not rows.terms[name].known.all()
    ]
    advice = " Merge such levels with others, or filter their sets out."
    if merges := joined(*(merging(recipe, fitted, term) for term in terms)):
        advice += f" For example, try {in_words(merges)}."
    return f"{advice} Sets that lack {' or '.join(gaps)} do not count." if gaps else advice


def pooled(recipe: Recipe) -> Recipe:
    binomial = recipe.binomial.model_copy(update={"dispersion": "pooled"})
    return recipe.model_copy(update={"binomial": binomial})


def _is_modelled(rows: Rows, recipe: Recipe, names: list[str]) -> bool:
    return not rows.binomial or (recipe.index.proportion == "model" and len(rows.usable(names)) > 0)


def refit(sets: Sets, recipe: Recipe, part: Part, terms: list[str], random: list[str]) -> Submodel:
    """Fit given terms, with no selection."""
    rows = submodel_rows(sets, recipe, part)
    fit = _fit(rows, recipe, part, terms, random) if _is_modelled(rows, recipe, []) else None
    return Submodel(part, rows, terms, random, fit)


def select_and_fit(
    sets: Sets, recipe: Recipe, part: Part, progress: Progress = quietly
) -> Submodel:
    rows, rule = submodel_rows(sets, recipe, part), recipe.selection
    may_pool = (
        part == "binomial" and recipe.binomial.dispersion == "by-year" and rule.method != "none"
    )

    @cache
    def fit(terms: tuple[str, ...], random: tuple[str, ...], pool: bool) -> Fit:
        return _fit(rows, pooled(recipe) if pool else recipe, part, [*terms], [*random])

    @cache
    def must_pool(terms: tuple[str, ...], random: tuple[str, ...]) -> bool:
        try:
            if may_pool:
                fit(terms, random, False)
        except FitError:
            return True
        return False

    def run(terms: list[str]) -> tuple[Fit, str]:
        pool = must_pool(tuple(terms), ())
        return fit(tuple(terms), (), pool), _POOLED_RUN if pool else ""

    def report(message: str) -> None:
        progress(f"{part.capitalize()} submodel: {message}")

    modelled, fixed = _is_modelled(rows, recipe, []), Choice(recipe.candidates(part))
    if rule.method == "forward-deviance" and len(rows.usable([])):
        fixed = forward_deviance(rows, fixed.terms, rule.alpha, rule.alone, report)
    elif rule.method == "backward-type3" and modelled:
        fixed = backward_type3(rows, run, fixed.terms, rule.alpha, report)
    if not modelled:
        return Submodel(part, rows, [], [], None, fixed.steps)
    terms, random = tuple(fixed.terms), Choice(recipe.random_terms(part))
    pool = must_pool(terms, tuple(random.terms))
    if recipe.random_by_aic(part):
        random = random_by_aic(lambda tried: fit(terms, tuple(tried), pool), fixed.terms, report)
    report("final fit")
    final = fit(terms, tuple(random.terms), pool)
    submodel = Submodel(
        part, rows, fixed.terms, random.terms, final, fixed.steps, random.steps, pooled_instead=pool
    )
    warnings = [
        *_passed_over(rows, recipe, fixed),
        *_pooling(submodel),
        *_lost_sets(sets, submodel),
        *_doubts(final),
    ]
    return replace(submodel, warnings=tuple(f"{part.capitalize()} submodel: {w}" for w in warnings))


def _passed_over(rows: Rows, recipe: Recipe, choice: Choice) -> list[str]:
    return [
        f"passed over {quoted(term)}, since {flaw.reason}."
        + _merge_advice(rows, recipe, flaw.unfitted, [])
        for term, flaw in choice.passed_over.items()
    ]


def _pooling(submodel: Submodel) -> list[str]:
    steps = submodel.steps
    runs = [] if steps is None else steps.loc[steps["reason"] == _POOLED_RUN].get("run", [])
    where = f"selection's {'run' if len(runs) == 1 else 'runs'} {listed(runs, 60)}"
    if submodel.pooled_instead:
        where = f"the final model and {where}" if len(runs) else "the final model"
    elif not len(runs):
        return []
    final = "" if submodel.pooled_instead else " The final model has one for each year."
    return [
        f"a dispersion for each year cannot be fitted in {where}, so a pooled one was used "
        f"there.{final} To pool throughout, try "
        f"{in_words({'binomial': {'dispersion': 'pooled'}})}."
    ]


def _lost_sets(sets: Sets, submodel: Submodel) -> list[str]:
    positive = sets.catch > 0
    offered = positive if submodel.part == "lognormal" else np.ones(len(sets), dtype=bool)
    gaps = {name: offered & ~sets.terms[name].known for name in submodel.terms + submodel.random}
    lost = np.any([np.zeros(len(sets), dtype=bool), *gaps.values()], axis=0)
    if not lost.any():
        return []
    by_year = [
        f"{year}: {count} ({(lost & positive & (sets.year == year)).sum()})"
        for year, count in zip(*np.unique(sets.year[lost], return_counts=True), strict=True)
    ]
    return [
        f"left out {counted(lost.sum(), 'set')}, {(lost & positive).sum()} of them positive, for "
        f"lack of {' or '.join(name for name, gap in gaps.items() if gap.any())}. "
        f"Sets (positive) by year: {', '.join(by_year)}."
    ]


def _doubts(fit: Fit) -> list[str]:
    doubts = []
    blocks = {name: fit.design.fixed[name] for name in fit.terms}
    aliased = [
        name for name, b in blocks.items() if not (b.width and fit.design.kept[b.columns].all())
    ]
    if aliased:
        doubts.append(
            f"{listed(map(quoted, aliased))} is constant, or aliased with the terms before it, "
            "in whole or in part. The columns that add nothing were left out."
        )
    for name, variance in fit.variances.items():
        if variance == 0:
            doubts.append(f"the variance of {name} is estimated at zero.")
        elif variance <= NO_VARIANCE * 1e6:
            doubts.append("the model fits every row exactly, so it adds nothing to the CVs.")
    return doubts
