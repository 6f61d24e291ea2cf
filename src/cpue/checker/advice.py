"""Where the headings do not say what the columns are: what was seen, and the flags to give."""

from collections.abc import Iterator, Mapping
from itertools import pairwise, product

import pandas as pd

from cpue.checker.layout import own_role
from cpue.checker.sheet import Sheet
from cpue.errors import quoted

_MOST_SHOWN = 20


def flags(sheet: Sheet, roles: Mapping[str, str]) -> str:
    return " ".join(f"--column {role}={sheet.positions.index(h) + 1}" for role, h in roles.items())


def guesses(sheet: Sheet, chosen: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """Roles that the columns without one could play, by the sizes of their numbers."""
    known = {h: chosen.get(h) or own_role(sheet, h)[0] for h in sheet.kinds}
    free = [heading for heading, role in known.items() if role is None][:_MOST_SHOWN]
    base = {role: heading for heading, role in chosen.items()}
    if "year" not in known.values():
        years = [heading for heading in free if sheet.kinds[heading] == "years"]
        if not years:
            return
        base["year"] = years[0]
    if {"index", "scaled"} & set(known.values()):
        yield base
        return
    numbers = [h for kind in ("decimals", "counts") for h in free if sheet.kinds[h] == kind]
    yield from ({**base, "index": heading} for heading in numbers)
    if "lcl" in known.values():
        return
    values = {
        h: pd.to_numeric(sheet.table.frame[h].str.replace(",", "."), errors="coerce")
        for h in numbers
    }
    for index, (lower, upper) in product(numbers, pairwise(numbers)):
        inside = (values[lower] < values[index]) & (values[index] < values[upper])
        if inside.sum() > 0.7 * values[index].count():
            roles = {**base, "index": index, "lcl": lower, "ucl": upper}
            yield roles
            for spread, heading in product(("cv", "se"), numbers):
                if heading not in roles.values() and not {"cv", "se"} & set(known.values()):
                    yield {**roles, spread: heading}


def refusal(sheet: Sheet, roles: Mapping[str, str] | None, confirmed: int) -> str:
    """`roles` is the best of the guesses, and `confirmed` how many numbers agree under it."""
    has_year = "year" in (own_role(sheet, heading)[0] for heading in sheet.kinds)
    lines = [
        *sheet.table.notes[:1],
        f"{sheet.table.source}: found no {'index' if has_year else 'year'} column. It was read as:",
    ]
    for position, heading in enumerate(sheet.positions[:_MOST_SHOWN], start=1):
        cells = ", ".join(quoted(cell) for cell in sheet.table.frame[heading].head(2))
        role = own_role(sheet, heading)[0]
        lines.append(f"  {position}. {quoted(heading)}{f' as {role}' if role else ''}: {cells}")
    if roles is None:
        lines.append("Name a column by its heading or position: --column year=1 --column index=2")
    elif confirmed:
        lines += [
            "The numbers fit these roles. If they are right, give:",
            f"  {flags(sheet, roles)}",
        ]
    else:
        lines += [
            "The numbers do not tell. If these roles are right, give:",
            f"  {flags(sheet, roles)}",
        ]
    return "\n".join(lines)
