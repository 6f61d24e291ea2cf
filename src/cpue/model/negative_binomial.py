"""A negative binomial index of the same sets, as a cross-check on the delta model."""

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import gammaln

from cpue.errors import FitError, listed, quoted
from cpue.model import lo
from cpue.model.design import Design
from cpue.model.glm import solve_fixed
from cpue.model.rows import Rows
from cpue.survey.sets import Sets

_LOG_DISPERSION_RANGE = (-14.0, 7.0)
_MOST_ITERATIONS = 100


class _Counts:
    """Counts with variance μ + αμ². Each step sums them over the rows of the design."""

    def __init__(self, design: Design, effort: np.ndarray) -> None:
        self._design, self._effort, self._catch = design, effort, design.rows.response
        self._distinct, self._repeats = np.unique(self._catch, return_counts=True)

    def _means(self, coefficients: np.ndarray) -> np.ndarray:
        return np.exp(self._design.matrix.times(coefficients))[self._design.group] * self._effort

    def _summed(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._design.group, values)

    def _dispersion(self, means: np.ndarray) -> float:
        """Maximum likelihood for α, given the means."""
        # Imported here, since it takes longer to load than most analyses take to run.
        from scipy.optimize import minimize_scalar

        def deviance(log_alpha: float) -> float:
            size, counts = np.exp(-log_alpha), self._distinct
            shape = self._repeats @ (gammaln(counts + size) - gammaln(size) + counts * log_alpha)
            return float((self._catch + size) @ np.log1p(means / size) - shape)

        best = minimize_scalar(deviance, bounds=_LOG_DISPERSION_RANGE, options={"xatol": 1e-6})
        return float(np.exp(best.x))

    def _coefficients(self, start: np.ndarray, alpha: float) -> np.ndarray:
        """Maximum likelihood given α, by Newton's method."""
        for _ in range(_MOST_ITERATIONS):
            means = self._means(start)
            spread = 1 + alpha * means
            curvature = self._summed(means * (1 + alpha * self._catch) / spread**2)
            step = solve_fixed(
                self._design, curvature, self._summed((self._catch - means) / spread)
            )
            moved = np.abs(self._design.matrix.times(step)).max()
            # The curvature changes by at most e^moved along a step, so short steps are safe.
            start = start + step / max(moved, 1)
            if moved < 1e-6:
                return start
        raise linalg.LinAlgError("the coefficients keep changing")

    def fit(self) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients and their covariance, which takes α as known, as R's glm.nb does."""
        matrix, alpha = self._design.matrix, 1.0
        coefficients = np.zeros(matrix.width)
        coefficients[0] = np.log(self._catch.sum() / self._effort.sum())
        for _ in range(_MOST_ITERATIONS):
            coefficients = self._coefficients(coefficients, alpha)
            means = self._means(coefficients)
            before, alpha = alpha, self._dispersion(means)
            if abs(alpha - before) < 1e-5 * (1 + alpha):
                weights = self._summed(means / (1 + alpha * means))
                return coefficients, np.linalg.inv(matrix.cross_product(weights, matrix.width))
        raise linalg.LinAlgError("the dispersion keeps changing")


def negative_binomial_index(sets: Sets, terms: list[str], z: float) -> pd.DataFrame:
    """Counts on year and the terms, with log effort as offset, at the observed mix of levels."""
    if (sets.catch % 1).any():
        raise FitError("The negative binomial index needs whole counts; this catch has fractions.")
    complete = np.all(
        [np.ones(len(sets), dtype=bool), *(sets.terms[t].known for t in terms)], axis=0
    )
    used = sets.take(complete & np.isin(sets.year, sets.year[complete & (sets.catch > 0)]))
    if not len(used):
        raise FitError("The negative binomial index has no positive set with all of its terms.")
    design = Design(
        Rows(False, used.year, used.catch, np.ones(len(used)), used.terms), ["year", *terms]
    )
    for name, block in design.fixed.items():
        if block.levels and not (totals := np.bincount(block.column + 1, design.mean)).all():
            empty = listed(quoted(block.levels[level]) for level in np.flatnonzero(totals == 0))
            raise FitError(
                f"The negative binomial index cannot be fitted: {quoted(name)} has no catch at "
                f"{empty}. Join levels with the term's `merge`, or drop them with a filter."
            )
    try:
        coefficients, covariance = _Counts(design, used.effort).fit()
    except linalg.LinAlgError:
        raise FitError("The negative binomial index does not converge. Use fewer terms.") from None
    grid, estimable = design.year_means("observed")
    index = np.where(estimable, np.exp(grid @ coefficients), np.nan)
    log_variance = np.sum(grid @ covariance * grid, axis=1)
    cv = np.where(estimable, np.sqrt(np.expm1(log_variance)), np.nan)
    factor = lo.limit_factor(cv, z)
    columns = {"index": index, "cv": cv, "lcl": index / factor, "ucl": index * factor}
    table = pd.DataFrame(columns | {"scaled": index / np.nanmean(index)}, index=design.years)
    return table.reindex(np.unique(sets.year)).rename_axis("year").reset_index()
