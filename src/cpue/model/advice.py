"""Changes to a recipe, in the shape that `load_recipe` takes and in words."""

import json
import re
from typing import Any

from cpue.errors import quoted
from cpue.model.rows import Rows
from cpue.survey.recipe import Recipe

Changes = dict[str, dict[str, Any]]


def joined(*changes: Changes) -> Changes:
    """All of them; where two set one key, the later."""
    result: Changes = {}
    for each in changes:
        for section, keys in each.items():
            result[section] = result.get(section, {}) | keys
    return result


def to_term(recipe: Recipe, name: str, **keys: object) -> Changes:
    return {"terms": {name: recipe.terms[name].model_dump(exclude_defaults=True) | keys}}


def _merging(recipe: Recipe, rows: Rows, name: str) -> Changes:
    """Join a factor's levels with no positive sets, or only those, to the level most like them."""
    shares = rows.share_by_level(name)
    mixed = sorted((level for level in shares if 0 < shares[level] < 1), key=shares.__getitem__)
    groups: dict[str, list[str]] = {}
    for level, share in shares.items():
        if share in (0, 1) and mixed:
            partner = mixed[-1] if share else mixed[0]
            groups.setdefault(partner, [partner]).append(level)
    if not groups or len(mixed) == 1:  # one level is no factor
        return {}
    merge = dict(recipe.terms[name].merge or {})
    for partner, levels in groups.items():
        members = [member for level in levels for member in merge.pop(level, [level])]
        merge[f"{partner} and others"] = members
    return to_term(recipe, name, merge=merge)


def merge_advice(rows: Rows, recipe: Recipe, terms: list[str], random: list[str]) -> str:
    fitted = rows.usable(terms + random)
    if not len(fitted) or not fitted.separating_levels(terms):
        return ""
    gaps = [
        quoted(name) for name in dict.fromkeys(terms + random) if not rows.terms[name].known.all()
    ]
    advice = " Merge such levels with others, or filter their sets out."
    if merges := joined(*(_merging(recipe, fitted, term) for term in terms)):
        advice += f" For example, try {in_words(merges)}."
    return f"{advice} Sets that lack {' or '.join(gaps)} do not count." if gaps else advice


def in_words(changes: Changes) -> str:
    """`dispersion = "pooled" under [binomial]`: what to write in the recipe's file."""
    places = {f"under [{name}]": keys for name, keys in changes.items() if name != "terms"}
    # A term's change repeats its other keys, which the file has already. Its table may be inline,
    # and a heading for it would then not be TOML.
    for name, term in changes.get("terms", {}).items():
        places[f"in the term {_key(name)}"] = {k: term[k] for k in ("merge", "centre") if k in term}
    return ", and ".join(
        f"{setting(key, value)} {place}"
        for place, keys in places.items()
        for key, value in keys.items()
    )


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def setting(key: str, value: object) -> str:
    """A key and its value as TOML on one line, which tomli_w does not write."""
    if isinstance(value, dict):
        return f"{_key(key)} = {{ {', '.join(setting(*pair) for pair in value.items())} }}"
    return f"{_key(key)} = {json.dumps(value, ensure_ascii=False)}"
