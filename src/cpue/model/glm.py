"""Maximum likelihood without random terms, as PROC GENMOD fits it during selection."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import logit, xlogy

from cpue.model.design import Design

_MOST_ITERATIONS = 40
# Stands in for a variance of exactly zero, which equal catches on equal effort give.
NO_VARIANCE = 1e-24
# Beyond this logit, a fitted share is too near 0 or 1 to trust that it has stopped moving.
SATURATED_LOGIT = 25


@dataclass(frozen=True)
class Glm:
    predictor: np.ndarray  # for each group of the design
    deviance: float
    df: int
    failure: str | None = None

    @property
    def deviance_per_df(self) -> float:
        return self.deviance / self.df if self.df > 0 else np.nan


def linearize(design: Design, predictor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pseudo-response of each group, and the weight of one trial."""
    if not design.rows.binomial:
        return design.mean, np.ones(len(predictor))
    odds_against = np.exp(-predictor.clip(-300, 300))
    share = 1 / (1 + odds_against)
    variance = odds_against * share**2
    return predictor + (design.mean - share) / variance, variance


def solve_fixed(design: Design, weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The b that solves X'WXb = X'values, with zeros after it for any random terms."""
    matrix, rank = design.matrix, design.rank
    factor = linalg.cho_factor(matrix.cross_product(weights, rank)[:, :rank], check_finite=False)
    fixed = linalg.cho_solve(factor, matrix.totals(values)[:rank], check_finite=False)
    return np.append(fixed, np.zeros(matrix.width - rank))


def fit_glm(design: Design, start: np.ndarray | None = None) -> Glm:
    """`start` is a predictor that the fixed terms can express."""
    df = len(design.rows) - design.rank

    def solve(predictor: np.ndarray) -> np.ndarray:
        response, variance = linearize(design, predictor)
        weights = design.trials * variance
        return design.matrix.times(solve_fixed(design, weights, weights * response))

    no_df = None if df > 0 else "it has no residual degrees of freedom"
    if not design.rows.binomial:
        predictor = solve(design.mean)
        squares = design.within.sum() + design.trials @ (design.mean - predictor) ** 2
        return Glm(predictor, max(squares, NO_VARIANCE * max(df, 1)), df, no_df)

    overall = np.average(design.mean, weights=design.trials)
    predictor = np.full(len(design.mean), logit(overall)) if start is None else start
    deviance, moved = _deviance(design, predictor), np.inf
    for _ in range(_MOST_ITERATIONS):
        try:
            step = solve(predictor) - predictor
        except linalg.LinAlgError:
            break
        moved, before = np.abs(step).max(), deviance
        for _ in range(30):
            if (deviance := _deviance(design, predictor + step)) <= before + 1e-9 * (1 + before):
                break
            step /= 2
        predictor = predictor + step
        if moved < 1e-8:
            break
    failure = None
    if moved > 1e-5 or np.abs(predictor).max() > SATURATED_LOGIT:
        failure = design.rows.separating_levels(design.fixed)
    if failure is None and moved > 1e-5:
        failure = (
            "its terms together separate the positive sets from the others, so it does not "
            "converge. Use fewer terms or fewer levels"
        )
    return Glm(predictor, deviance + _saturated(design), df, failure)


def _deviance(design: Design, predictor: np.ndarray) -> float:
    """Minus twice the log-likelihood."""
    softplus = np.maximum(predictor, 0) + np.log1p(np.exp(-np.abs(predictor)))
    return 2 * float(design.trials @ (softplus - design.mean * predictor))


def _saturated(design: Design) -> float:
    share, trials = design.rows.response, design.rows.trials
    cells = trials > 1
    share, trials = share[cells], trials[cells]
    return float(2 * trials @ (xlogy(share, share) + xlogy(1 - share, 1 - share)))
