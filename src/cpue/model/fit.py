"""One submodel by restricted (pseudo-)likelihood, as the %GLIMMIX macro and PROC MIXED fit it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import chdtrc, expit, fdtrc, logit

from cpue.errors import FitError
from cpue.model.design import Design, Interaction
from cpue.model.glm import NO_VARIANCE, fit_glm
from cpue.model.kenward_roger import KenwardRoger
from cpue.model.reml import Equations, Working
from cpue.model.rows import Rows

_RELATIVE_CHANGE = 1e-8
_MOST_ITERATIONS = 500
_ITERATIONS_UNDAMPED = 60


class Fit:
    """Year and `terms` as fixed effects, fitted to the rows that have them all."""

    def __init__(
        self,
        rows: Rows,
        terms: Sequence[str] = (),
        random: Sequence[Interaction] = (),
        dispersion: str = "pooled",
        df: str = "containment",
    ) -> None:
        rows = rows.usable([*terms, *(name for term in random for name in term)])
        if not len(rows):
            raise FitError("no year has sets with all of its terms to fit")
        self.terms = list(terms)
        self.design = design = Design(rows, ["year", *terms], random)
        for term, rank in zip(random, design.added_ranks, strict=True):
            if rank == 0:
                raise FitError(
                    f"the random term {':'.join(term)} adds nothing to the terms before it"
                )
        if design.residual_df < 1 and dispersion != "fixed":
            raise FitError(
                f"it has no residual degrees of freedom ({len(rows)} rows for as many effects), "
                "so its variance cannot be estimated"
            )
        try:
            self.equations = _converge(design, dispersion)
        except linalg.LinAlgError:
            raise FitError("it does not converge. Use fewer terms, or pooled dispersion") from None
        self.coefficients = self.equations.coefficients[: design.rank]
        self._kenward_roger = KenwardRoger(self.equations) if df == "kenward-roger" else None
        unadjusted = self.equations.inverse[: design.rank, : design.rank]
        self.covariance = self._kenward_roger.covariance if self._kenward_roger else unadjusted

    @property
    def variances(self) -> dict[str, float]:
        scales = self.design.years if len(self.equations.scales) > 1 else [""]
        names = [*map(":".join, self.design.random), *(f"residual {y}".strip() for y in scales)]
        return dict(zip(names, self.equations.variances.tolist(), strict=True))

    @property
    def aic(self) -> float:
        """As SAS reports it under REML: only covariance parameters above zero are counted."""
        parameters = self.equations.estimated & (self.equations.variances > 0)
        return self.equations.minus_two_log_likelihood + 2 * int(parameters.sum())

    def _scale_and_df(self, effect: str, contrasts: np.ndarray) -> tuple[float, float]:
        scale, df = self._kenward_roger.test(contrasts) if self._kenward_roger else (1, np.inf)
        return scale, df if np.isfinite(df) else self.design.containment_df(effect)

    @cached_property
    def type3(self) -> pd.DataFrame:
        """Wald tests of each effect, given the others."""
        tests = []
        for effect in self.design.fixed:
            contrasts = self.design.hypothesis(effect)
            size = len(contrasts)
            chi_square = f_value = df = np.nan
            if size:
                estimate = contrasts @ self.coefficients
                spread = contrasts @ self.covariance @ contrasts.T
                chi_square = estimate @ np.linalg.solve(spread, estimate)
                scale, df = self._scale_and_df(effect, contrasts)
                f_value = scale * chi_square / size
            p_values = chdtrc(size, chi_square), fdtrc(size, df, f_value)
            tests.append((effect, size, df, chi_square, f_value, *p_values))
        columns = ["effect", "num_df", "den_df", "chi_square", "f", "p_chi_square", "p_f"]
        return pd.DataFrame(tests, columns=columns)

    def year_means(self, weights: str) -> dict[int, tuple[float, float, float]]:
        """Each estimable year's LS-mean, its squared standard error and its df."""
        grid, estimable = self.design.year_means(weights)
        return {
            int(year): (
                float(row @ self.coefficients),
                float(row @ self.covariance @ row),
                self._scale_and_df("year", row[None])[1],
            )
            for year, row in zip(self.design.years[estimable], grid[estimable], strict=True)
        }

    def effect(self, term: str) -> np.ndarray:
        """What a fixed term adds to each row's linear predictor."""
        block = self.design.fixed[term]
        coded = np.zeros(self.design.coded_width)
        coded[self.design.kept] = self.coefficients
        return (np.append(coded[block.columns], 0)[block.column] * block.value)[self.design.group]

    def residuals(self) -> pd.DataFrame:
        """Each row's observed and fitted value, and its Pearson residual before scaling."""
        rows, fitted = self.design.rows, self.equations.predictor[self.design.group]
        spread = 1.0
        if rows.binomial:
            fitted = expit(fitted)
            spread = np.sqrt(fitted * (1 - fitted) / rows.trials)
        residual = (rows.response - fitted) / spread
        return pd.DataFrame(
            {"year": rows.year, "observed": rows.response, "fitted": fitted, "residual": residual}
        )


def _converge(design: Design, dispersion: str) -> Equations:
    start = fit_glm(design)
    if start.failure:
        raise FitError(start.failure)
    working = Working.at(design, start.predictor, dispersion)
    scales = np.ones(1) if dispersion == "fixed" else working.pearson_scales(start.predictor)
    if dispersion != "by-year" and not design.random:
        return Equations(working, np.maximum(scales, NO_VARIANCE))
    if scales.min() < 1e-12:
        where = f" in {design.years[scales.argmin()]}" if len(scales) > 1 else ""
        raise FitError(f"its rows leave no residual variance{where} to estimate")

    guess = 0.1 if design.rows.binomial else 0.1 * scales.mean()
    random = [guess / np.mean(block.value**2) for block in design.random.values()]
    # As in SAS. From the fit without random terms, one unusual cell makes the first step overshoot.
    predictor = (
        logit((design.trials * design.mean + 0.5) / (design.trials + 1))
        if design.rows.binomial
        else design.mean
    )
    solved = Equations(Working.at(design, predictor, dispersion), np.concatenate([random, scales]))
    # One variance step for each new linearization has the macro's fixed point, at less cost.
    for iteration in range(_MOST_ITERATIONS):
        before, current = solved, solved
        if design.rows.binomial:
            # Sparse 0/1 data can make the plain iteration swing between two answers.
            share = 1 if iteration < _ITERATIONS_UNDAMPED else 0.5
            predictor = predictor + share * (solved.predictor - predictor)
            if np.abs(predictor).max() > 100:
                break
            current = Equations(Working.at(design, predictor, dispersion), solved.variances)
        solved = current.improved()
        if (vanishing := solved.scales < 1e-7 * scales).any():
            where = design.years[vanishing.argmax()] if len(scales) > 1 else "its rows"
            raise FitError(
                f"the residual variance of {where} falls to zero. Use fewer terms, or pooled "
                f"dispersion"
            )
        if _settled(before.variances, solved.variances, 1e-3 * np.array([*random, *scales])) and (
            _settled(before.coefficients, solved.coefficients, 0.1)
        ):
            return solved
    raise linalg.LinAlgError("the estimates keep changing")


def _settled(before: np.ndarray, after: np.ndarray, small: float | np.ndarray) -> bool:
    """Relative change, except near zero, where it is measured against `small`."""
    return bool(
        np.all(np.abs(after - before) <= _RELATIVE_CHANGE * np.maximum(np.abs(after), small))
    )
