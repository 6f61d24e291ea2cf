"""The bootstrap and the negative binomial cross-check, against results reached another way."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from conftest import recipe_with, small_survey
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import cpue
from cpue.model.bootstrap import _with_half_sets

BOOTSTRAP = {"limits": "bootstrap", "replicates": 20, "seed": 5}


@pytest.mark.parametrize(
    "model",
    [
        {},
        {"binomial": {"random": ["year:area"]}, "lognormal": {"random": ["year:area"]}},
        {"binomial": {"terms": ["area"], "cells": True}},
    ],
)
def test_the_limits_are_percentiles_of_whole_analyses_of_the_seeds_draws(model):
    sets = (
        small_survey()
        .replace("north", "head")
        .sort_values(["year", "catch", "hours", "depth", "area"])
    )
    random, firsts = np.random.default_rng(5), np.repeat([0, 60, 120, 180], 60)
    draws = (sets.iloc[firsts + random.integers(np.full(240, 60))] for _ in range(20))
    indices = [cpue.fit(drawn, recipe_with(**model)).index["index"] for drawn in draws]
    found = cpue.fit(sets, recipe_with(**model, index=BOOTSTRAP)).index
    expected = np.quantile(indices, ndtr([-2, 2]), axis=0)
    np.testing.assert_allclose(found[["lcl", "ucl"]].T, expected, rtol=1e-6)


def with_a_sparse_level(usual):
    """The west has one set unlike its others."""
    sets = small_survey()
    west = sets.index[sets["area"] == "west"]
    sets.loc[west, "catch"] = usual
    sets.loc[west[0], "catch"] = 2 - usual
    return sets


@pytest.mark.parametrize("usual", [0, 2])
@pytest.mark.parametrize("binomial", [{}, {"terms": ["area"], "cells": True}])
def test_replicates_that_lose_a_level_are_kept(usual, binomial):
    recipe = recipe_with(binomial=binomial, index=BOOTSTRAP | {"replicates": 40})
    analysis = cpue.fit(with_a_sparse_level(usual), recipe)
    [warning] = [text for text in analysis.warnings if "bootstrap" in text]
    assert "half a set" in warning and "'west' of 'area'" in warning
    index = analysis.index
    assert ((index["lcl"] < index["index"]) & (index["index"] < index["ucl"])).all()


@pytest.mark.parametrize("usual", [0, 2])
def test_a_lost_level_gets_half_a_set_of_the_kind_it_lacks(usual):
    binomial = cpue.fit(with_a_sparse_level(usual), recipe_with()).binomial
    rows, area = binomial.rows, binomial.rows.terms["area"]
    west = area.values == area.levels.index("west")
    drawn = rows.take(~west | (rows.response == usual / 2))
    shares = _with_half_sets(drawn, binomial.fit)[0].share_by_level("area")
    half = 0.5 / (west.sum() - 1 + 0.5)
    assert shares == pytest.approx(drawn.share_by_level("area") | {"west": abs(usual / 2 - half)})


@settings(max_examples=6)
@given(st.integers(0, 10_000), st.sampled_from([1, 50]))
def test_the_negative_binomial_is_the_maximum_likelihood_fit(seed, size):
    sets = small_survey(seed)
    sets["catch"] *= size
    found = cpue.fit(sets, recipe_with(["depth"], index={"negative_binomial": True}))
    formula = "catch ~ 0 + C(year) + center(depth)"
    other = smf.negativebinomial(formula, sets, exposure=sets["hours"])
    best = other.fit(
        np.append(np.full(4, np.log(size)), [0, 2]),
        maxiter=500,
        gtol=1e-9,
        disp=False,
        warn_convergence=False,
    )
    np.testing.assert_allclose(found.negative_binomial["index"], np.exp(best.params[:4]), rtol=1e-5)


def test_counts_with_less_than_poisson_spread_get_the_poisson_fit():
    sets = pd.DataFrame({"year": np.repeat([2001, 2002], 30), "hours": 2, "catch": [3, 4] * 30})
    found = cpue.fit(sets, recipe_with([], index={"negative_binomial": True})).negative_binomial
    np.testing.assert_allclose(found["index"], 3.5 / 2)
    np.testing.assert_allclose(found["cv"], np.sqrt(np.expm1(1 / 105)), rtol=1e-5)
