"""Choose a submodel's terms, and keep the table of steps that the papers print."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cpue.errors import FitError
from cpue.model.candidates import Candidates, Flaw
from cpue.model.fit import Fit
from cpue.model.rows import Rows

Progress = Callable[[str], None]
# Fits these terms, and says what it had to do otherwise than the recipe asks, if anything.
Fitter = Callable[[list[str]], tuple[Fit, str]]
LEAST_DELTA_PERCENT = 1.0


@dataclass(frozen=True)
class Choice:
    terms: list[str]
    steps: pd.DataFrame | None = None
    passed_over: dict[str, Flaw] = field(default_factory=dict)


def _by_deviance(lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(lines, key=lambda line: np.nan_to_num(line["deviance_per_df"], nan=np.inf))


def forward_deviance(
    rows: Rows, candidates: list[str], alpha: float, alone: bool, progress: Progress
) -> Choice:
    models = Candidates(rows)
    steps = [models.line([], None), models.line([], "year") | {"outcome": "always in"}]
    if alone:
        steps += _by_deviance([models.line([], term) for term in candidates])
    kept: list[str] = []
    passed_over: dict[str, Flaw] = {}
    while left := [term for term in candidates if term not in kept]:
        progress(f"trying terms beside {' + '.join(['year', *kept])}")
        tried = _by_deviance([models.line(["year", *kept], term) for term in left])
        for line in tried:
            if flaw := models.flaw([*kept, line["factor"]]):
                line.setdefault("outcome", "passed over")
                line["reason"] = flaw.reason
                passed_over.setdefault(line["factor"], flaw)
        steps += tried
        best = next((line for line in tried if "outcome" not in line), None)
        if not (best and best["delta_percent"] >= LEAST_DELTA_PERCENT and best["p"] <= alpha):
            break
        best["outcome"] = "added"
        kept.append(best["factor"])
        passed_over.pop(best["factor"], None)
    columns = ["added_to", "factor", "df", "deviance", "deviance_per_df", "percent_diff"]
    columns += ["delta_percent", "chi_square", "p", "outcome", "reason"]
    table = pd.DataFrame([{"outcome": "", "reason": ""} | line for line in steps], columns=columns)
    return Choice(kept, table, passed_over)


def backward_type3(
    rows: Rows, fit: Fitter, candidates: list[str], alpha: float, progress: Progress
) -> Choice:
    """From every candidate, as the papers do; if that goes wrong, from those that fit together."""
    models = Candidates(rows)
    if not any(models.loss([term]) for term in candidates):
        with suppress(FitError):
            choice = _eliminate(fit, candidates, alpha, progress)
            if not models.flaw(choice.terms):
                return choice
    passed_over = _unusable(models, candidates)
    choice = _eliminate(fit, [t for t in candidates if t not in passed_over], alpha, progress)
    lines = pd.DataFrame(
        {"effect": [*passed_over], "reason": [f.reason for f in passed_over.values()]}
    )
    assert choice.steps is not None
    steps = pd.concat([lines.assign(run=1, outcome="passed over"), choice.steps], ignore_index=True)
    return Choice(choice.terms, steps[choice.steps.columns], passed_over)


def _unusable(models: Candidates, candidates: list[str]) -> dict[str, Flaw]:
    """Admit the candidates from the strongest down, so that of two that clash the weaker goes."""
    admitted: list[str] = []
    flaws = {}
    for term in sorted(candidates, key=lambda term: models.line(["year"], term).get("p", 1)):
        if flaw := models.flaw([term]):
            flaws[term] = flaw
        elif flaw := models.flaw([*admitted, term]):
            flaws[term] = Flaw(f"beside the stronger candidates, {flaw.reason}", flaw.unfitted)
        else:
            admitted.append(term)
    return flaws


def _eliminate(fit: Fitter, candidates: list[str], alpha: float, progress: Progress) -> Choice:
    terms = list(candidates)
    runs: list[pd.DataFrame] = []
    while True:
        progress(f"run {len(runs) + 1}, with {len(terms)} terms beside year")
        model, note = fit(terms)
        tests = model.type3
        # A term that cannot be tested adds nothing, so it goes first; of equals, the last.
        p_values = np.nan_to_num(tests["p_f"].to_numpy()[1:], nan=2)[::-1]
        worst = terms[::-1][p_values.argmax()] if terms and p_values.max() > alpha else None
        outcome = np.where(tests["effect"] == worst, "dropped", "")
        runs.append(tests.assign(aic=model.aic, outcome=outcome, reason=[note] + [""] * len(terms)))
        runs[-1].insert(0, "run", len(runs))
        if worst is None:
            return Choice(terms, pd.concat(runs, ignore_index=True))
        terms.remove(worst)


def random_by_aic(fit: Callable[[list[str]], Fit], terms: list[str], progress: Progress) -> Choice:
    """Try year × each term. A variance of zero ties with the plain model, which then stays."""
    lines = [{"random": "none", "aic": fit([]).aic, "outcome": ""}]
    best, least = 0, lines[0]["aic"]
    for position, term in enumerate(terms, start=1):
        progress(f"trying year:{term} as a random effect")
        lines.append({"random": f"year:{term}", "aic": np.nan, "outcome": "not converged"})
        try:
            model = fit([term])
        except FitError:
            continue
        lines[-1] |= {"aic": model.aic, "outcome": ""}
        if model.variances[f"year:{term}"] > 0 and model.aic < least:  # type: ignore[operator]
            best, least = position, model.aic
    lines[best]["outcome"] = "chosen"
    return Choice(terms[best - 1 : best] if best else [], pd.DataFrame(lines))
