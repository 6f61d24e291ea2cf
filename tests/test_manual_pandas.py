"""The manual's lines of pandas run, and do what it says."""

import re

import numpy as np
import pandas as pd
import pytest
from conftest import TOP, small_survey


def test_the_lines_of_pandas(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sets = small_survey().assign(stratum=np.repeat(["inshore", "offshore"], 120))
    sets.loc[(sets["stratum"] == "inshore") & (sets["year"] == 2002), "catch"] = 0
    sets = sets[(sets["stratum"] == "inshore") | (sets["year"] != 2004)].reset_index(drop=True)
    start = pd.to_datetime(sets["year"].astype(str) + "-06-01 23:30")
    sets.drop(columns=["hours", "depth"]).assign(
        set_at=start,
        hauled_at=start + pd.to_timedelta(sets["hours"], "h"),
        start_depth=sets["depth"] - 1,
        end_depth=sets["depth"] + 1,
    ).to_csv("sets.csv")
    (tmp_path / "gear.csv").write_text(
        "year,set,area,catch,hooks\n2001,1,,2,10\n2001,1,,3,15\n2002,1,a,,10\n2002,1,a,1,10\n"
    )
    (tmp_path / "recipe.toml").write_text("[data]\nyear='year'\ncatch='catch'\neffort='hours'")

    made = {}
    page = (TOP / "book" / "files.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"(?s)```python\n(.*?)```", page)), made)

    np.testing.assert_allclose(made["sets"][["hours", "depth"]], sets[["hours", "depth"]])
    np.testing.assert_array_equal(made["summed"][["catch", "hooks"]], [[5, 25], [np.nan, 20]])
    offshore = made["part"].loc[2002]
    assert made["index"][2002] == pytest.approx(0.7 * offshore["index"])
    assert made["cv"][2002] == pytest.approx(offshore["cv"])
    assert made["index"].isna().tolist() == [False, False, False, True]
