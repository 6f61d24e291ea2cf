"""Whether CVs are too small for the count of positive sets, in a fit or in anyone's table."""

from collections.abc import Mapping
from typing import TypeVar

from cpue.errors import listed
from cpue.model.lo import proportion_cv

Year = TypeVar("Year")


def too_small_cvs(years: Mapping[Year, tuple[float, float, float]]) -> str | None:
    """A sentence that names them, from each year's CV, positive sets and sets."""
    pairs = {
        year: (cv, proportion_cv(positives, sets))
        for year, (cv, positives, sets) in years.items()
        if positives > 0 and sets > 0 and cv >= 0
    }
    below = [year for year, (cv, floor) in pairs.items() if cv < floor * (1 - 1e-6)]
    # Covariates can take a year somewhat below the binomial CV, but not far, nor most years.
    far = any(cv < 0.75 * floor for cv, floor in pairs.values())
    if not below or not (far or len(below) >= len(pairs) / 2):
        return None
    return (
        "The CV is too small to include the uncertainty in the proportion positive in "
        f"{listed(below, 40)}."
    )
