"""Single fits against the textbook algebra, written out on whole matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.special import expit, logit

from cpue.errors import FitError
from cpue.model import matrix
from cpue.model.design import Design
from cpue.model.fit import Fit
from cpue.model.rows import Rows
from cpue.survey.sets import Variable

seeds = st.integers(0, 10_000)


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


def mixed_rows(seed, binomial, size=500):
    """With a factor nested in another, a constant, and one with too many levels to be crossed."""
    random = np.random.default_rng(seed)
    year, area, gear, boat = random.integers([[5], [4], [3], [40]], size=(4, size))
    depth = random.normal(10, 3, size)
    terms = {"area": area, "coast": area // 2, "gear": gear, "boat": boat, "net": 0 * area}
    terms = {name: factor(codes) for name, codes in terms.items()} | {"depth": Variable(depth)}
    y = random.normal(0, 0.7, (5, 4))[year, area] + random.logistic(size=size)
    return Rows(binomial, 2001 + year, (y > 0) * 1.0 if binomial else y, np.ones(size), terms)


TERMS = st.lists(st.sampled_from(["area", "coast", "gear", "boat", "net", "depth"]), unique=True)
RANDOM = st.lists(st.sampled_from([("year", "area"), ("year", "depth"), ("boat",)]), unique=True)


@given(seeds, TERMS, RANDOM)
def test_tables_give_the_products_and_ranks_of_the_whole_matrix(seed, terms, random):
    rows = mixed_rows(seed, binomial=False)
    whole = Design(rows, ["year", *terms], random).matrix
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matrix, "_DENSE_ENTRIES", 0)
        design = Design(rows, ["year", *terms], random)
    tables, draw = design.matrix, np.random.default_rng(seed).random
    c = np.column_stack([whole.times(unit) for unit in np.eye(whole.width)])
    weights, b, middle = draw(len(c)), draw(whole.width), np.cov(draw((whole.width, 3)))
    for found, expected in [
        (tables.times(b), c @ b),
        (tables.totals(weights), weights @ c),
        (tables.cross_product(weights, whole.width), c.T * weights @ c),
        (tables.cross_product(weights, design.rank), (c.T * weights @ c)[: design.rank]),
        (tables.quadratic_forms(middle), np.diag(c @ middle @ c.T)),
    ]:
        np.testing.assert_allclose(found, expected, atol=1e-8)
    ends = [design.rank, *(columns.stop for columns in design.random_columns)]
    ranks = [np.linalg.matrix_rank(c[:, :end]) for end in ends]
    assert np.cumsum([design.rank, *design.added_ranks]).tolist() == ranks


@given(
    seeds,
    st.booleans(),
    st.sampled_from([([], "pooled"), ([], "by-year"), ([("year", "area")], "pooled")]),
)
def test_starting_from_a_fit_changes_nothing_even_when_a_year_and_a_level_are_lost(
    seed, binomial, method
):
    rows, terms = mixed_rows(seed, binomial), ["area", "gear", "depth"]
    drawn = rows.take(np.random.default_rng(seed).integers(len(rows), size=len(rows)))
    drawn = drawn.take((drawn.year > 2001) & (drawn.terms["gear"].values > 0))
    warm, cold = Fit(rows, terms, *method).refit(drawn), Fit(drawn, terms, *method)
    np.testing.assert_allclose(warm.coefficients, cold.coefficients, atol=1e-5)
    np.testing.assert_allclose(warm.covariance, cold.covariance, atol=1e-5)
