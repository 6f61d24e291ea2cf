"""Single fits against the textbook algebra, written out on whole matrices."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import expit, logit

from cpue.errors import FitError
from cpue.model.fit import Fit
from cpue.model.rows import Rows
from cpue.survey.sets import Variable


def factor(codes):
    return Variable(codes, tuple(map(str, range(codes.max() + 1))))


def macro_iteration(x, events, trials):
    """Restricted pseudo-likelihood with a random effect for each row, and a scale of 1."""
    predictor = logit((events + 0.5) / (trials + 1))
    for _ in range(40):
        share = expit(predictor)
        weight = trials * share * (1 - share)
        z = predictor + (events - trials * share) / weight

        def solved(variance, z=z, weight=weight):
            v = variance + 1 / weight
            information = x.T @ (x / v[:, None])
            residual = z - x @ np.linalg.solve(information, x.T @ (z / v))
            criterion = np.sum(np.log(v) + residual**2 / v) + np.linalg.slogdet(information)[1]
            return criterion, z - residual / (v * weight)

        variance = minimize_scalar(lambda s: solved(s)[0], bounds=(0, 9), options={"xatol": 1e-9}).x
        predictor = solved(variance)[1]
    return variance, predictor


def test_a_hot_spot_converges_to_the_macros_answer():
    year, area = np.divmod(np.arange(400), 20)
    events = np.random.default_rng(4).binomial(200, np.where(area == 3, 0.004, 0.05))
    events[7 * 20 + 3] = 150
    rows = Rows(True, year, events / 200, np.full(400, 200.0), {"area": factor(area)})
    fit = Fit(rows, ["area"], [("year", "area")], "fixed")
    x = np.hstack([np.eye(20)[year], np.eye(20)[area, 1:]])
    variance, predictor = macro_iteration(x, events, 200)
    assert fit.variances["year:area"] == pytest.approx(variance, rel=1e-5)
    np.testing.assert_allclose(logit(fit.residuals()["fitted"]), predictor, atol=1e-5)


def test_kenward_roger_df_stay_between_one_and_the_residual_df():
    found = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        year, (site, boat) = np.arange(12) % 3, random.integers(3, size=(2, 12))
        y = random.normal(size=(3, 3))[year, site] + random.normal(size=12)
        rows = Rows(False, year, y, np.ones(12), {"site": factor(site), "boat": factor(boat)})
        try:
            fit = Fit(rows, [], [("boat",), ("year", "site")], df="kenward-roger")
        except FitError:
            continue
        assert 0 <= fit.type3["p_f"][0] <= 1
        found += [*fit.type3["den_df"], *(df for *_, df in fit.year_means("equal").values())]
    assert (min(found), max(found)) == (1, 12 - 3)
