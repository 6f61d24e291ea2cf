"""Each case under "Rows and years that need care"."""

import numpy as np
import pandas as pd
import pytest
from advice import followed
from conftest import YEAR_ONLY, recipe_with, small_survey
from hypothesis import given
from hypothesis import strategies as st

import cpue


def warned(analysis, *words):
    return any(all(word in warning for word in words) for warning in analysis.warnings)


@pytest.fixture
def sets():
    return small_survey()


def test_a_missing_term_costs_only_the_fit_that_has_it(sets):
    recipe = recipe_with(binomial={"terms": ["area"]})
    whole = cpue.fit(sets, recipe)
    sets.loc[sets.index[(sets["year"] == 2003) & (sets["catch"] > 0)][:4], "depth"] = np.nan
    with pytest.warns(cpue.CpueWarning, match=r"2003: 4 \(4\)"):
        gapped = cpue.fit(sets, recipe)
    counted = ["n", "positives", "frequency", "nominal"]
    assert gapped.index[counted].equals(whole.index[counted])
    np.testing.assert_allclose(gapped.estimates.proportion, whole.estimates.proportion)
    np.testing.assert_allclose(
        gapped.estimates.rate, cpue.fit(sets.dropna(), recipe).estimates.rate
    )


def test_a_year_with_no_catch_keeps_its_row_and_changes_no_other(sets):
    with_empty = cpue.fit(pd.concat([sets, sets[:30].assign(year=2009, catch=0)]), recipe_with())
    pd.testing.assert_frame_equal(with_empty.index[:4], cpue.fit(sets, recipe_with()).index)
    assert with_empty.index.iloc[4].dropna().to_dict() == {
        "year": 2009,
        "n": 30,
        "positives": 0,
        "frequency": 0,
        "nominal": 0,
    }
    assert warned(with_empty, "No positive set", "assessment files", "2009")


def test_cells_of_year_alone_are_refused_with_advice_that_works(sets):
    recipe = cpue.load_recipe(YEAR_ONLY, binomial={"cells": True})
    with pytest.raises(cpue.InputError, match="no residual degrees of freedom") as refusal:
        cpue.fit(sets, recipe)
    assert cpue.fit(sets, followed(recipe, str(refusal.value))).index["cv"].notna().all()


def test_one_positive_set_gives_its_nominal_rate(sets):
    sets.loc[sets["year"] == 2002, "catch"] = [5] + [0] * 59
    analysis = cpue.fit(sets, YEAR_ONLY)
    assert analysis.index["index"][1] == pytest.approx(5 / 60)
    assert warned(analysis, "one positive set", "2002")


def test_a_year_of_only_positive_sets_has_an_exact_proportion(sets):
    sets.loc[sets["year"] == 2002, "catch"] += 1
    modelled = cpue.fit(sets, recipe_with())
    nominal = cpue.fit(sets, recipe_with(index={"proportion": "nominal"}))
    pd.testing.assert_series_equal(
        modelled.index.loc[1, ["index", "cv"]], nominal.index.loc[1, ["index", "cv"]]
    )
    assert warned(modelled, "Every set is positive", "2002")


def test_a_year_whose_positive_sets_all_lack_a_term_is_blank(sets):
    sets.loc[(sets["year"] == 2002) & (sets["catch"] > 0), "depth"] = np.nan
    analysis = cpue.fit(sets, recipe_with())
    assert analysis.index["index"].isna().tolist() == [False, True, False, False]
    assert warned(analysis, "lacks one of the terms", "2002")


@pytest.mark.parametrize(("catch", "word"), [(0, "no"), (2, "only")])
def test_a_separating_level(sets, catch, word):
    sets.loc[sets["area"] == "west", "catch"] = catch
    with pytest.raises(cpue.InputError, match=f"'west' of 'area' has {word} positive sets. Merge"):
        cpue.fit(sets, recipe_with())
    model = cpue.fit(sets, recipe_with(selection={"method": "forward-deviance"})).binomial
    assert "area" not in model.terms
    assert set(model.steps.loc[model.steps["factor"] == "area", "outcome"]) == {"not converged"}


def test_separation_by_a_number_is_an_error(sets):
    sets["catch"] = (sets["depth"] > 10) * (1 + sets["catch"])
    with pytest.raises(cpue.InputError, match="does not converge"):
        cpue.fit(sets, recipe_with())


def test_a_duplicated_term_is_named_and_changes_nothing(sets):
    doubled = cpue.fit(sets.assign(bay=sets["area"]), recipe_with(["area", "bay"]))
    pd.testing.assert_frame_equal(doubled.index, cpue.fit(sets, recipe_with(["area"])).index)
    assert warned(doubled, "'bay'", "aliased")


def test_a_term_aliased_with_year_gives_no_silent_number(sets):
    with pytest.raises(cpue.InputError, match=r"aliased.*Use fewer terms"):
        cpue.fit(sets.assign(vessel=sets["year"] > 2002), recipe_with(["vessel"]))


def test_no_residual_df():
    sets = pd.DataFrame({"year": [2001, 2001, 2002, 2002], "catch": [0, 1, 0, 2]})
    with pytest.raises(cpue.InputError, match=r"lognormal.*no residual degrees.*No year has two"):
        cpue.fit(sets, YEAR_ONLY)


def test_equal_catches_leave_only_the_binomial_cv(sets):
    sets["catch"] = np.minimum(sets["catch"], 1)
    analysis = cpue.fit(sets, YEAR_ONLY | {"binomial": {"dispersion": "fixed"}})
    index = analysis.index
    np.testing.assert_allclose(
        index["cv"], np.sqrt(1 / index["positives"] - 1 / index["n"]), rtol=1e-6
    )
    assert warned(analysis, "fits every row exactly")


def test_a_negative_variance_is_blank():
    rows = [
        (2001 + i, catch)
        for i, (k, size) in enumerate([(30, 1), (20, 2), (10, 4)])
        for catch in [size, 3 * size] * k + [0] * (80 - 2 * k)
    ]
    sets = pd.DataFrame(rows, columns=["year", "catch"]).assign(hours=1e4)
    analysis = cpue.fit(sets, recipe_with([], index={"covariance": "pre-2013"}))
    assert analysis.index["index"].notna().all() and analysis.index[["cv", "lcl"]].isna().all(
        axis=None
    )
    assert warned(analysis, "negative")


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("hours", 0, "above zero"),
        ("hours", -1, "above zero"),
        ("catch", -2, "negative"),
        ("catch", 1e200, "no survey"),
        ("depth", np.inf, "infinite"),
    ],
)
def test_impossible_values_name_their_row_and_column(sets, column, value, message):
    sets = sets.astype({column: float})
    sets.loc[17, column] = value
    with pytest.raises(cpue.InputError, match=f"row 17, column '{column}'.*{message}"):
        cpue.fit(sets, recipe_with())


def test_an_unknown_column_suggests_the_nearest(sets):
    with pytest.raises(cpue.InputError, match=r"no column 'hours'. Did you mean 'hour'"):
        cpue.fit(sets.rename(columns={"hours": "hour"}), recipe_with())


@given(
    st.integers(0, 10_000),
    st.integers(1, 40),
    st.sampled_from(["none", "forward-deviance", "backward-type3"]),
    st.sampled_from([[], ["year:area"], ["year:depth"], "by-aic"]),
    st.sampled_from(["pooled", "fixed", "by-year"]),
    st.booleans(),
)
@pytest.mark.parametrize("df", ["containment", "kenward-roger"])
def test_a_tiny_survey_gives_an_index_or_a_clear_error(
    df, seed, size, method, random, dispersion, cells
):
    sets = small_survey(seed, size)
    sets.loc[::7, "depth"] = np.nan
    recipe = recipe_with(
        selection={"method": method},
        binomial={"random": random, "dispersion": dispersion, "cells": cells, "df": df},
        lognormal={"random": random, "df": df},
    )
    try:
        analysis = cpue.fit(sets, recipe)
    except cpue.InputError as error:
        assert str(error).startswith("The records")
        return
    index = analysis.index
    assert (index["index"].dropna() > 0).all() and not np.isinf(index[["index", "cv"]]).any(
        axis=None
    )
    assert all(warned(analysis, str(year)) for year in index.loc[index["cv"].isna(), "year"])


def test_a_refusal_still_says_which_sets_were_left_out(sets):
    one_a_year = sets[sets["catch"] > 0].groupby("year").head(1).index
    sets.loc[(sets["catch"] > 0) & ~sets.index.isin(one_a_year), "hours"] = np.nan
    with pytest.raises(cpue.InputError, match=rf"warnings\..* {sets['hours'].isna().sum()} sets"):
        cpue.fit(sets, recipe_with([]))
