"""What a reviewer should ask about an index table, even where its arithmetic is sound."""

from collections.abc import Iterator
from statistics import median

import pandas as pd

from cpue.audit.rules.index import IndexTable
from cpue.errors import listed
from cpue.model.cv_floor import TOO_SMALL, years_below_floor


def questions(table: IndexTable, cv_scale: int) -> Iterator[str]:
    index, sets, positives = table["index"] or table["scaled"], table["n"], table.positives()
    cvs = {year: cv.value / cv_scale for year, cv in table["cv"].items() if year in index}
    if single := [year for year, count in positives.items() if count == 1 and year in index]:
        yield f"The index rests on one positive set in {listed(single, 40)}."

    counts = {
        year: (table["cv"][year].high / cv_scale, positives[year], sets[year].value)
        for year in cvs
        if year in positives and year in sets
    }
    if below := years_below_floor(counts):
        yield f"{TOO_SMALL.format(listed(below, 40))} Was the proportion taken as exact?"

    estimated = {year: cv for year, cv in cvs.items() if index[year].value > 0}
    large = [year for year, cv in estimated.items() if cv > 1]
    if len(large) > 1 and len(estimated) > 3 and max(estimated.values()) > 2:
        ranks = pd.DataFrame([(index[year].value, cv) for year, cv in estimated.items()]).rank()
        if ranks.corr().iloc[0, 1] < -0.5:
            yield (
                f"The CVs reach {max(estimated.values()):.3g} and grow as the index shrinks, as "
                "they do with the pre-2013 covariance term. Which program computed them?"
            )

    if cv_scale == 100:
        yield "The CVs are in percent. An assessment model takes them as proportions."
    elif odd := [y for y, cv in cvs.items() if cv > 5 and cv > 25 * median(cvs.values())]:
        yield f"The CV is far above the others in {listed(odd, 40)}. Is it in percent?"
