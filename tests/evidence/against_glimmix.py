"""Five binomial PROC GLIMMIX runs with Kenward-Roger tests, read from SAS's own listings.

The treatment plays the part of the engine's year. Two crossed treatments are fitted as their four
combinations, which is the same model.
"""

import re
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import studentized_range

from cpue.model.fit import Fit
from cpue.model.kenward_roger import KenwardRoger
from evidence.against_sas import rows_of
from evidence.comparison import Comparison

CROSSED = [("Year",), ("Tier",), ("Year", "Tier")]
# Each run's listing, its data, its treatments and its random terms.
RUNS = {
    "almonds, 2006-2015": ("script14_*", "*_to_glimmix.csv", ["type"], CROSSED),
    "almonds, 2006-2007": ("script14b_*", "expt06_*", ["treatment"], CROSSED),
    "almonds, 2008-2011": ("script15_*", "*expt08_*", ["disp_dens", "insecticide"], CROSSED),
    "almonds, 2013-2014": ("script16_*", "*expt12_*", ["phero_conc", "insecticide"], CROSSED),
    "almonds, 2015": ("script17_*", "*expt15_*", ["start_when", "insecticide"], [("Tier",)]),
}
TWO_BY_TWO = np.array([[[1, 1, -1, -1]], [[1, -1, 1, -1]], [[1, -1, -1, 1]]])
NUMBER = re.compile(r"<?-?\d*\.?\d+")


def _fitted(outside: Path, case: str) -> tuple[Fit, str]:
    """Our fit, and SAS's listing."""
    listing, table, treatments, random = RUNS[case]
    folder = outside / "data" / "glimmix_almond_kr"
    data = pd.read_csv(next(folder.glob(table))).dropna(subset="Year")
    labels = data[["Year", "Tier", *treatments]].astype(str)
    rows = rows_of(labels, labels[treatments].sum(axis=1), data["dmg_now"], data["tot_nuts"])
    text = next(folder.glob(listing)).read_text(encoding="utf-8")
    return Fit(rows, [], random, "fixed", "kenward-roger"), text


def _printed(listing: str) -> list[str]:
    """Every number from the fit statistics on, without the summary that repeats the means."""
    results = listing.partition("Fit Statistics")[2].partition("Tukey-Kramer Grouping")[0]
    lines = (line for line in results.splitlines() if "SAS Output" not in line)
    words = " ".join(lines).replace("-2 Res", "").split()
    return [word for word in words if NUMBER.fullmatch(word)]


def _computed(fit: Fit) -> Iterator[float]:
    """The same numbers, in the listing's order."""
    equations, means = fit.equations, fit.design.year_means("equal")[0]
    chi_square = equations.weights * equations.working.response @ equations.residuals
    yield equations.minus_two_log_likelihood
    yield from (chi_square, chi_square / (len(fit.design.rows) - fit.design.rank))
    errors = np.sqrt(np.diag(KenwardRoger(equations).variance_covariance))
    yield from np.column_stack([equations.variances[:-1], errors]).flat
    one_treatment = len(means) == 3
    for contrasts in [fit.design.hypothesis("year")] if one_treatment else TWO_BY_TWO @ means:
        size, df, _, f_value, _, p = fit.test("year", contrasts)
        yield from (size, df, f_value, p)
    if not one_treatment:
        return
    for place, row in enumerate([*means, *(a - b for a, b in combinations(means, 2))]):
        estimate, error = row @ fit.coefficients, np.sqrt(row @ fit.covariance @ row)
        _, df, *_, p = fit.test("year", row[None])
        yield from (estimate, error, df, estimate / error, p)
        if place >= len(means):
            yield studentized_range.sf(abs(estimate / error) * 2**0.5, len(means), df)


def almond_cases(outside: Path) -> Iterator[Comparison]:
    for case in RUNS:
        fit, listing = _fitted(outside, case)
        for place, (text, ours) in enumerate(zip(_printed(listing), _computed(fit), strict=True)):
            yield Comparison.printed(case, f"number {place + 1}", text, ours)
