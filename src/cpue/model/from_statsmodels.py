"""Lo's index from submodels that were fitted with statsmodels."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cpue.errors import InputError, quoted, suggestion
from cpue.model import lo


def _years_of_rows(model: Any, year: str, part: str) -> np.ndarray:
    frame = getattr(model.data, "frame", None)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {part} submodel must be fitted from a formula and a DataFrame.")
    if year not in frame:
        advice = suggestion(year, map(str, frame.columns))
        raise InputError(f"The {part} submodel's sets have no column {quoted(year)}. {advice}")
    if len(frame) == len(model.exog):
        return frame[year].to_numpy()
    if not frame.index.is_unique:
        raise InputError(
            f"The {part} submodel dropped rows, and their labels repeat. Call reset_index() first."
        )
    return frame.loc[model.data.row_labels, year].to_numpy()


def _year_means(fit: Any, year: str, part: str) -> pd.DataFrame:
    """Each year's LS-mean and its variance, with SAS's weights for the levels of other factors."""
    years = _years_of_rows(fit.model, year, part)
    design = pd.DataFrame(fit.model.exog, columns=fit.model.exog_names)
    if any(":" in re.sub(r"\[.*?\]", "", name) for name in design):
        raise InputError(f"The {part} submodel has an interaction. Give it main effects only.")
    if np.linalg.matrix_rank(design) < design.shape[1] or fit.df_resid < 1:
        raise InputError(f"The {part} submodel has aliased terms, or no residual df.")
    if np.any(getattr(fit.model, "offset", None)):
        raise InputError(f"The {part} submodel has an offset. Put effort in the catch rate.")

    grid, has_year = design.groupby(years).first(), len(set(years)) == 1
    terms = design.columns.str.replace(r"\[[^\[]*\]$", "", regex=True)
    for term in terms.unique():
        columns = design.loc[:, terms == term]
        levels = columns.drop_duplicates()
        is_factor = term not in design and len(levels) <= levels.shape[1] + 1
        if is_factor and re.search(rf"(?<!\w){re.escape(year)}(?!\w)", term):
            has_year = True
        else:
            rows = levels if is_factor and part == "binomial" else columns
            grid[list(columns)] = rows.mean().to_numpy()
    if not has_year:
        raise InputError(f"The {part} submodel needs year as a factor: write C({year}).")
    variance = (grid.to_numpy() @ np.asarray(fit.cov_params()) * grid).sum(axis=1)
    return pd.DataFrame({"mean": grid @ np.asarray(fit.params), "variance": variance})


def _proportions(binomial: Any, year: str) -> pd.DataFrame:
    if isinstance(binomial, pd.Series):
        if not binomial.dropna().between(0, 1).all():
            raise InputError("The proportions of positive sets must be from 0 to 1.")
        return pd.DataFrame({"p": binomial, "p_variance": 0.0})
    model = getattr(binomial, "model", None)
    link = getattr(getattr(model, "family", None), "link", model)
    if type(link).__name__.casefold() != "logit":
        raise InputError(
            "The first argument must be a fitted binomial model with a logit link, or a Series "
            "of each year's proportion of positive sets."
        )
    means = _year_means(binomial, year, "binomial")
    p, variance = lo.proportion(means["mean"], means["variance"])
    return pd.DataFrame({"p": p, "p_variance": variance})


def lo_index(
    binomial: Any, lognormal: Any, *, year: str = "year", covariance: str = "none", z: float = 2
) -> pd.DataFrame:
    """Lo's index from two statsmodels results, fitted from formulas of main effects.

    `binomial` is a logit model of whether a set has a catch; fit it with `scale="X2"` for SAS's
    dispersion. In its place, a Series of each year's proportion is taken as exact. `lognormal` is
    an OLS fit of the log catch rate in the positive sets. Both need `year` as a factor, and other
    terms are averaged as `cpue.fit` averages them. `covariance` and `z` are as in a recipe.

    The result has `proportion`, `rate`, `index`, `cv`, `lcl` and `ucl`, for each year that is in
    both submodels.
    """
    if covariance not in lo.COVARIANCES:
        advice = suggestion(covariance, lo.COVARIANCES)
        raise InputError(f"There is no covariance term {quoted(covariance)}. {advice}")
    if type(getattr(lognormal, "model", None)).__name__ != "OLS":
        raise InputError("The second argument must be a fitted OLS model of the log catch rate.")
    both = _year_means(lognormal, year, "lognormal").join(_proportions(binomial, year), how="inner")
    if both.empty:
        raise InputError("The two submodels have no year in common.")
    mean, v, p, p_variance = both.to_numpy(float).T
    rate, rate_variance = lo.positive_rate(mean, v, lognormal.scale, lognormal.df_resid)
    rho = np.nan_to_num(lo.correlation(p, np.exp(mean + v / 2)))
    index = rate * p
    cv = np.sqrt(lo.index_variance(rate, rate_variance, p, p_variance, covariance, rho)) / index
    factor = lo.limit_factor(cv, z)
    columns = {"proportion": p, "rate": rate, "index": index, "cv": cv}
    limits = {"lcl": index / factor, "ucl": index * factor}
    return pd.DataFrame(columns | limits, index=both.index.rename("year"))
