"""Single fits against the output that SAS printed for public data sets.

The engine always has a year factor, so each example's main factor plays that part.
"""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln

from cpue.model import lo
from cpue.model.design import Design
from cpue.model.fit import Fit
from cpue.model.glm import fit_glm
from cpue.model.kenward_roger import KenwardRoger
from cpue.model.reml import Equations
from cpue.model.rows import Rows
from cpue.survey.sets import Variable
from evidence.comparison import Comparison

Results = dict[str, Any]

# Where SAS stopped iterating short of the optimum. The notes beside the outputs give the first
# three. The last is exported to 15 digits; a test shows that SAS's stopping point explains it.
NOTED_TOLERANCES = {
    ("logistic_driving_events_trials", "type3_wald"): 1e-5,
    ("mixed_college_group_variance", "variance"): 2e-4,
    ("mixed_oven_interaction", "variance"): 1e-4,
    ("mixed_fev_kenward_roger", "difference"): 1e-6,
}


def rows_of(data: pd.DataFrame, main: Any, response: Any, trials: Any = None) -> Rows:
    terms = {}
    for name, column in data.items():
        codes, levels = pd.factorize(column, sort=True)
        numeric = pd.api.types.is_float_dtype(column)
        terms[name] = Variable(column.to_numpy()) if numeric else Variable(codes, tuple(levels))
    size = np.ones(len(data)) * (1 if trials is None else np.asarray(trials))
    year = pd.factorize(main, sort=True)[0]
    return Rows(trials is not None, year, np.asarray(response) / size, size, terms)


def _estimate(fit: Fit, contrast: np.ndarray) -> Results:
    return {
        "estimate": contrast @ fit.coefficients,
        "se": np.sqrt(contrast @ fit.covariance @ contrast),
    }


def _slopes(fit: Fit, data: pd.DataFrame, reference: np.ndarray) -> Results:
    """Coefficients of the numbers, and the intercept with their centring undone."""
    units = {term: fit.design.hypothesis(term)[0] for term in fit.terms}
    intercept = reference - sum(unit * data[term].mean() for term, unit in units.items())
    return {name: _estimate(fit, row) for name, row in {"Intercept": intercept, **units}.items()}


def _type3(fit: Fit, main: str) -> Results:
    tests = fit.type3.replace({"effect": {"year": main}}).set_index("effect")
    tests = tests.assign(
        df=tests["num_df"], F=tests["f"], p=tests["p_f"], chisq=tests["chi_square"]
    )
    return tests.assign(ss=tests["chisq"] * fit.equations.scales[0]).to_dict("index")


def _likelihood(fit: Fit) -> float:
    return fit.equations.minus_two_log_likelihood


def glimmix_multicenter(data: pd.DataFrame) -> Results:
    fit = Fit(
        rows_of(data, data["group"], data["sideeffect"], data["n"]), [], [("center",)], "fixed"
    )
    a, b = fit.design.year_means("equal")[0]
    se = np.sqrt(KenwardRoger(fit.equations).variance_covariance[0, 0])
    means = (lo.proportion(mean, v) for mean, v, _ in fit.year_means("equal").values())
    return {
        "minus2_res_log_pseudo_likelihood": _likelihood(fit),
        "variance": {"center": {"estimate": fit.variances["center"], "se": se}},
        "fixed": {"Intercept": _estimate(fit, b), "group A": _estimate(fit, a - b)},
        "containment_df": fit.design.containment_df("year"),
        "lsmeans_probability_scale": {
            name: {"mean": p, "se": np.sqrt(v)} for name, (p, v) in zip("AB", means, strict=True)
        },
    }


def glimmix_resp_binary(data: pd.DataFrame) -> Results:
    cell = data["trtp"] + data["avisitn"].astype(str)
    fit = Fit(rows_of(data, cell, data["outcome"], 1), [], [("usubjid",)], "fixed")
    active, placebo = np.split(fit.design.year_means("equal")[0], 2)
    contrasts = {"Intercept": placebo[0], "trtp A": active[0] - placebo[0]}
    for visit in (1, 2, 3):
        contrasts[f"avisitn {visit + 1}"] = change = placebo[visit] - placebo[0]
        contrasts[f"trtp A*avisitn {visit + 1}"] = active[visit] - active[0] - change
    fixed = {name: _estimate(fit, contrast) for name, contrast in contrasts.items()}
    return {"df": len(data) - fit.design.rank, "fixed": fixed}


def glm_drugtest_lsmeans(data: pd.DataFrame) -> Results:
    data = data.astype({"PreTreatment": float})
    fit = Fit(rows_of(data, data["Drug"], data["PostTreatment"]), ["PreTreatment"])
    means = dict(zip("ADF", fit.design.year_means("equal")[0], strict=True))
    drugs = {f"Drug {name}": _estimate(fit, means[name] - means["F"]) for name in "AD"}
    df, variance = fit.design.residual_df, fit.variances["residual"]
    return {
        "error": {"df": df, "ss": df * variance, "ms": variance},
        "type3": _type3(fit, "Drug"),
        "fixed": _slopes(fit, data, means["F"]) | drugs,
        "lsmeans": {name: _estimate(fit, row) for name, row in means.items()},
    }


def logistic_driving_events_trials(data: pd.DataFrame) -> Results:
    rows = rows_of(data, data["region"], data["pass"], data["total"])
    fit = Fit(rows, ["sex", "size"], dispersion="fixed")
    passed, failed = data["pass"], data["total"] - data["pass"]
    saturated = -2 * (passed @ np.log(rows.response) + failed @ np.log1p(-rows.response))
    ways = 2 * (gammaln(data["total"] + 1) - gammaln(passed + 1) - gammaln(failed + 1)).sum()
    null, model = (fit_glm(d).deviance + saturated for d in (Design(rows, []), fit.design))
    odds: Results = {}
    for name, reference in {"sex": "women", "size": "small", "region": "London"}.items():
        effects = (
            pd.Series(fit.effect("year" if name == "region" else name)).groupby(data[name]).mean()
        )
        odds |= {f"{name} {level}": np.exp(x - effects[reference]) for level, x in effects.items()}
    likelihoods = {
        "intercept_only": null,
        "model": model,
        "model_with_binomial_coefficients": model - ways,
    }
    return {"minus2_log_l": likelihoods, "type3_wald": _type3(fit, "region"), "odds_ratio": odds}


def mixed_college_group_variance(data: pd.DataFrame) -> Results:
    rows = rows_of(data, data["rank"], data["salary"])
    fit, pooled = (Fit(rows, ["sex", "field"], dispersion=d) for d in ("by-year", "pooled"))
    scales = fit.equations.scales
    return {
        "variance": dict(zip(sorted(set(data["rank"])), scales, strict=True)),
        "null_model_lrt": {"df": len(scales) - 1, "chisq": _likelihood(pooled) - _likelihood(fit)},
        "type3": _type3(fit, "rank"),
    }


def mixed_fev_kenward_roger(data: pd.DataFrame) -> Results:
    used = data.dropna()
    rows = rows_of(used, used["ARMCD"], used["FEV1"])
    fit = Fit(rows, [], [("USUBJID",)], df="kenward-roger")
    placebo, treated = fit.design.year_means("equal")[0]
    means = zip(("PBO", "TRT"), fit.year_means("equal").values(), strict=True)
    return {
        "n_read": len(data),
        "n_used": len(fit.design.rows),
        "minus2_res_log_likelihood_independent": _likelihood(Fit(rows)),
        "minus2_res_log_likelihood": _likelihood(fit),
        "aic": fit.aic,
        "bic": _likelihood(fit) + len(fit.variances) * np.log(data["USUBJID"].nunique()),
        "variance": {"USUBJID": fit.variances["USUBJID"], "Residual": fit.variances["residual"]},
        "lsmeans": {arm: {"estimate": m, "se": np.sqrt(v), "df": df} for arm, (m, v, df) in means},
        "difference": _estimate(fit, treated - placebo) | {"df": fit.type3["den_df"][0]},
        "type3": _type3(fit, "ARMCD"),
    }


def mixed_oven_interaction(data: pd.DataFrame) -> Results:
    fit = Fit(rows_of(data, data["a"], data["y"]), [], [("b",), ("year", "b")])

    def profiled(ratio_b: float, ratio_ab: float) -> Results:
        ratios = np.array([ratio_b, ratio_ab, 1])
        unit = Equations(fit.equations.working, ratios)
        squares = fit.design.rows.response @ (
            fit.design.rows.response - unit.predictor[fit.design.group]
        )
        residual = squares / (len(data) - fit.design.rank)
        likelihood = Equations(unit.working, ratios * residual).minus_two_log_likelihood
        point = {"ratio_b": ratio_b, "ratio_ab": ratio_ab}
        return point | {"residual": residual, "minus2_res_log_likelihood": likelihood}

    return {
        "minus2_res_log_likelihood": _likelihood(fit),
        "variance": dict(zip(("b", "a*b", "Residual"), fit.equations.variances, strict=True)),
        "profiled_grid": [profiled(17, 0.3), profiled(20, 0.4)],
    }


def mixed_revenge_reml_aic(data: pd.DataFrame) -> Results:
    rows = rows_of(data.astype(float), np.zeros(len(data)), data["revenge"])
    fit = Fit(rows, ["sex", "age", "vc", "wom", "t"])
    df = fit.design.residual_df
    return {
        "variance": {"Residual": fit.variances["residual"]},
        "minus2_res_log_likelihood": _likelihood(fit),
        "aic": fit.aic,
        "aicc": _likelihood(fit) + 2 * df / (df - 2),
        "bic": _likelihood(fit) + np.log(df),
        "df": df,
        "fixed": _slopes(fit, data, fit.design.year_means("equal")[0][0]),
    }


EXAMPLES: tuple[Callable[[pd.DataFrame], Results], ...] = (
    glimmix_multicenter,
    glimmix_resp_binary,
    glm_drugtest_lsmeans,
    logistic_driving_events_trials,
    mixed_college_group_variance,
    mixed_fev_kenward_roger,
    mixed_oven_interaction,
    mixed_revenge_reml_aic,
)


def _leaves(
    printed: Any, ours: Any, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], str, float]]:
    if isinstance(printed, str):
        yield path, printed, float(ours)
        return
    for key, value in printed.items() if isinstance(printed, dict) else enumerate(printed):
        if key != "model" or path:
            yield from _leaves(value, ours[key], (*path, str(key)))


def sas_cases(outside: Path) -> Iterator[Comparison]:
    """Every number that SAS printed, held to its last digit unless noted above."""
    for example in EXAMPLES:
        case = example.__name__
        text = (outside / "sas" / case / "expected.json").read_text(encoding="utf-8")
        results = example(pd.read_csv(outside / "sas" / case / "data.csv"))
        for path, printed, ours in _leaves(
            json.loads(text, parse_float=str, parse_int=str), results, ()
        ):
            quantity, noted = " ".join(path), NOTED_TOLERANCES.get((case, path[0]))
            if noted:
                yield Comparison.relative(case, quantity, float(printed.lstrip("<")), ours, noted)
            else:
                yield Comparison.printed(case, quantity, printed, ours)
