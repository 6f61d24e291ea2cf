"""Which years of an index an assessment gets, and why it does not get the others."""

import pandas as pd

from cpue.errors import listed
from cpue.survey.recipe import Report


def _usable(index: pd.DataFrame) -> pd.Series:
    """A lognormal likelihood needs an index and a CV, both above zero."""
    return (index["index"] > 0) & (index["cv"] > 0)


def _in_model(index: pd.DataFrame, report: Report) -> pd.Series:
    return index["year"].between(*(report.years or (-float("inf"), float("inf"))))


def exported(index: pd.DataFrame, report: Report) -> pd.DataFrame:
    return index[_usable(index) & _in_model(index, report)]


def omissions(
    index: pd.DataFrame, report: Report, years_setting: str = "[report] years"
) -> list[str]:
    """Warnings on the years that have an index and are not exported, and on empty files."""
    estimated, in_model, messages = index["index"].notna(), _in_model(index, report), []
    if unusable := index.loc[estimated & in_model & ~_usable(index), "year"].tolist():
        messages.append(
            f"Left out of the assessment files, since the index or its CV is zero or missing: "
            f"{listed(unusable, 60)}."
        )
    if outside := index.loc[estimated & ~in_model, "year"].tolist():
        messages.append(
            f"Left out of the assessment files, since they are outside the model's years: "
            f"{listed(outside, 60)}. Widen {years_setting} to keep them."
        )
    if exported(index, report).empty:
        messages.append("The assessment files have no rows for this index, so it cannot be used.")
    return messages
