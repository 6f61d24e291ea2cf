"""Maximum likelihood without random terms, as PROC GENMOD fits it during selection."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import expit, logit, xlogy

from cpue.model.design import Design

_MOST_ITERATIONS = 40
# Stands in for a variance of exactly zero, which equal catches on equal effort give.
NO_VARIANCE = 1e-24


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
    share = expit(predictor)
    variance = np.maximum(share * expit(-predictor), 1e-300)
    return predictor + (design.mean - share) / variance, variance


def fit_glm(design: Design) -> Glm:
    matrix = design.matrix[:, : design.rank] if design.random else design.matrix
    df = len(design.rows) - design.rank

    def solve(predictor: np.ndarray) -> np.ndarray:
        response, variance = linearize(design, predictor)
        weights = design.trials * variance
        factor = linalg.cho_factor(
            design.cross_product(weights)[: design.rank, : design.rank], check_finite=False
        )
        return matrix @ linalg.cho_solve(
            factor, matrix.T @ (weights * response), check_finite=False
        )

    no_df = None if df > 0 else "it has no residual degrees of freedom"
    if not design.rows.binomial:
        predictor = solve(design.mean)
        squares = design.within.sum() + design.trials @ (design.mean - predictor) ** 2
        return Glm(predictor, max(squares, NO_VARIANCE * max(df, 1)), df, no_df)

    overall = np.average(design.mean, weights=design.trials)
    predictor = np.full(len(design.mean), logit(overall))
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
    failure = design.rows.separating_levels(design.fixed)
    if failure is None and moved > 1e-5:
        failure = (
            "its terms together separate the positive sets from the others, so it does not "
            "converge. Use fewer terms or fewer levels"
        )
    return Glm(predictor, deviance + _saturated(design), df, failure)


def _deviance(design: Design, predictor: np.ndarray) -> float:
    """Minus twice the log-likelihood."""
    return float(2 * design.trials @ (np.logaddexp(0, predictor) - design.mean * predictor))


def _saturated(design: Design) -> float:
    share, trials = design.rows.response, design.rows.trials
    cells = trials > 1
    share, trials = share[cells], trials[cells]
    return float(2 * trials @ (xlogy(share, share) + xlogy(1 - share, 1 - share)))
