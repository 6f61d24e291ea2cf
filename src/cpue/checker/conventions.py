"""Work out from a table's own numbers how its limits and its scaled index were made."""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from statistics import median

from scipy.special import ndtr, ndtri

from cpue.audit.ledger import Check, Note, Result, bound, recompute
from cpue.audit.rules.index import Convention, IndexTable, limit_checks, scaled_checks
from cpue.audit.span import Span, carry, most_shared

_USUAL_Z = (2, 1.96, float(ndtri(0.975)))
_NAMES = {"index": "the index", "scaled": "the scaled index"}


@dataclass
class Reading:
    results: list[Result] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cv_scale: int | None = None


def _failing_years(checks: list[Check]) -> set[str]:
    return {check.target.row for check in checks if check.status == "differs"}


def _is_few(failing: int, years: int) -> bool:
    """Few enough to be slips, rather than a sign that the rule is not the table's."""
    return failing <= max(1, years / 4) and failing < years


def cv_looks_like_percent(table: IndexTable) -> bool:
    cvs = table["cv"].values()
    marked = "%" in table.roles.get("cv", "") or any(cv.text.endswith("%") for cv in cvs)
    values = [cv.value for cv in cvs if cv.value > 0]
    return marked or (bool(values) and min(values) > 2 and median(values) > 5)


def read_scaling(table: IndexTable) -> Reading:
    plain = list(scaled_checks(table))
    if not plain:
        return Reading()
    index, scaled = table["index"], table["scaled"]
    ratios = {c.target.row: carry(lambda s, i: s / i, c.target, index[c.target.row]) for c in plain}
    odd = {
        year
        for year, shared in zip(ratios, most_shared(list(ratios.values())), strict=True)
        if not shared
    }
    failing = _failing_years(plain)
    if failing <= odd or not _is_few(len(odd), len(ratios)):
        return Reading(list(plain), ["The scaled index is the index over its mean."])
    # One wrong index moves the mean, and would condemn every year; their common ratio does not.
    anchor = min((year for year in ratios if year not in odd), key=lambda year: ratios[year].width)
    reading = Reading(
        [Note(scaled[anchor], "It gives the other years their scale, so it is no check.")]
    )
    for year in ratios.keys() - {anchor}:
        rule = f"The index times the ratio of scaled index to index in {anchor}."
        inputs = index[year], scaled[anchor], index[anchor]
        reading.results += recompute(scaled[year], rule, lambda i, s, a: i * s / a, *inputs)
    divisor = index[anchor].value / scaled[anchor].value if scaled[anchor].value else math.inf
    reading.conclusions.append(f"The scaled index is the index over {divisor:.5g}.")
    if not odd:
        reading.warnings.append(
            "The index is not scaled to a mean of one over these years. Is a year left out?"
        )
    return reading


def read_limits(table: IndexTable, pair: tuple[str, str]) -> Reading:
    years = table[pair[0]].keys() | table[pair[1]].keys()
    if not years:
        return Reading()
    bases = [base for base in _NAMES if table[base] and (base == "scaled" or pair[0] == "lcl")] or [
        "index"
    ]
    scales = (100, 1) if cv_looks_like_percent(table) else (1, 100)
    tried = {
        convention: list(limit_checks(table, convention, pair))
        for scale, base, lognormal, z in product(scales, bases, (True, False), _USUAL_Z)
        for convention in [Convention(base, lognormal, z, scale)]
    }
    misses = {
        c: sum(check.status == "differs" for check in checks)
        for c, checks in tried.items()
        if checks
    }
    usual = None
    if misses:
        best = min(misses, key=lambda convention: misses[convention])
        as_good = {
            f"{c.z:.3g}"
            for c in misses
            if misses[c] == misses[best] and replace(c, z=best.z) == best
        }
        z = " or ".join(sorted(as_good)) + (
            " (too few digits to tell which)" if len(as_good) > 1 else ""
        )
        usual = Reading(list(tried[best]), [_conclusion(best, z)], cv_scale=best.cv_scale)
        if not misses[best] or _is_few(len(_failing_years(tried[best])), len(years)):
            return usual
    for shape in dict.fromkeys(replace(convention, z=1) for convention in misses):
        if reading := _with_own_multiplier(table, shape, pair):
            return reading
    for base, lognormal in product(bases, (True, False)):
        if reading := _by_symmetry(table, base, lognormal, pair):
            return reading
    if usual and misses[best] <= len(tried[best]) / 2:
        return usual
    return _by_order(table, bases, pair)


def _conclusion(convention: Convention, z: str) -> str:
    shape = "lognormal" if convention.lognormal else "symmetric"
    return f"The limits belong to {_NAMES[convention.base]} and are {shape}, with z = {z}."


def _with_own_multiplier(
    table: IndexTable, shape: Convention, pair: tuple[str, str]
) -> Reading | None:
    """Limits that follow from the CV, but with a z that is neither 2 nor 1.96."""

    def multiplier(limit: float, centre: float, cv: float) -> float:
        one = shape.limit(1, centre, cv, 1)
        return abs(
            math.log(limit / centre) / math.log(one / centre)
            if shape.lognormal
            else (limit - centre) / (one - centre)
        )

    cvs, centres = table["cv"], table[shape.base]
    implied = {
        limit: span
        for role in pair
        for year, limit in table[role].items()
        if year in cvs and year in centres
        if (span := carry(multiplier, limit, centres[year], cvs[year])).width < span.value
    }
    shared = [
        limit
        for limit, held in zip(implied, most_shared(list(implied.values())), strict=True)
        if held
    ]
    if len(shared) < 6:
        return None
    anchor = min(shared, key=lambda limit: implied[limit].width)
    z: Span = implied[anchor]
    convention = replace(shape, z=z.value)
    checks = [
        replace(check, inputs=[*check.inputs, anchor])
        for check in limit_checks(table, convention, pair, z)
        if check.target is not anchor
    ]
    if len(_failing_years(checks)) > 1:
        return None
    return Reading(
        [*checks, Note(anchor, "It gives the other limits their z, so it is no check.")],
        [_conclusion(convention, f"{z.value:.3g}")],
        [
            f"With z = {z.value:.3g}, the CVs make these {2 * ndtr(z.value) - 1:.1%} limits. Is "
            f"that meant?"
        ],
        shape.cv_scale,
    )


def _by_symmetry(
    table: IndexTable, base: str, lognormal: bool, pair: tuple[str, str]
) -> Reading | None:
    """Limits that balance about the index, whatever their width."""
    shape = "lognormal" if lognormal else "symmetric"
    rule = (
        f"As far above {_NAMES[base]} as the lower limit is below it{', as a ratio' * lognormal}."
    )

    def mirror(centre: float, lower: float) -> float:
        return centre**2 / lower if lognormal else 2 * centre - lower

    centres, lowers = table[base], table[pair[0]]
    checks = [
        check
        for year, upper in table[pair[1]].items()
        for check in recompute(upper, rule, mirror, centres.get(year), lowers.get(year))
    ]
    agreeing = sum(check.status == "agrees" for check in checks)
    if agreeing <= len(checks) / 2 or not _is_few(len(_failing_years(checks)), len(checks)):
        return None
    doubt = (
        ["No single z gives the limits from the CVs. How were they made?"] if table["cv"] else []
    )
    return Reading(list(checks), [f"The limits belong to {_NAMES[base]} and are {shape}."], doubt)


def _by_order(table: IndexTable, bases: list[str], pair: tuple[str, str]) -> Reading:
    def checks(base: str) -> list[Check]:
        centres, rule = table[base], f"The limits lie on either side of {_NAMES[base]}."
        lower = [
            bound(n, rule, centres[y], high=centres[y].high)
            for y, n in table[pair[0]].items()
            if y in centres
        ]
        upper = [
            bound(n, rule, centres[y], low=centres[y].low)
            for y, n in table[pair[1]].items()
            if y in centres
        ]
        return lower + upper

    best = min(map(checks, bases), key=lambda found: len(_failing_years(found)))
    doubt = (
        "The limits are neither lognormal nor symmetric, as a bootstrap's would not be, so only "
        "their order was checked. How were they made?"
    )
    return Reading(list(best), [], [doubt])
