"""Load a recipe from a TOML file, a bundled name or a mapping, with one clear error."""

import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cpue.errors import InputError, quoted, suggestion
from cpue.home import home
from cpue.reading.files import decode, read_bytes
from cpue.survey.recipe import Recipe

RecipeLike = Recipe | Mapping[str, Any] | str | PathLike[str]


def bundled_recipes() -> dict[str, Path]:
    return {path.stem: path for path in sorted(home().glob("data/*/recipes/*.toml"))}


def recipe_path(name: str | PathLike[str]) -> Path:
    path, bundled = Path(name), bundled_recipes()
    if path.exists() and not path.is_dir():
        return path
    if str(name).casefold() in bundled:
        return bundled[str(name).casefold()]
    advice = "" if path.suffix else f" {suggestion(str(name), bundled)}"
    raise InputError(f"{name}: there is no such recipe file or bundled recipe.{advice}")


def recipe_text(name: str | PathLike[str]) -> str:
    path = recipe_path(name)
    return decode(read_bytes(path), str(path))


def load_recipe(recipe: RecipeLike, **changes: Mapping[str, Any]) -> Recipe:
    """A checked recipe. Each keyword changes keys of one section: `index={"z": 1.96}`."""
    source = "The recipe"
    if isinstance(recipe, Recipe):
        given = recipe.model_dump(exclude_unset=True)
    elif isinstance(recipe, Mapping):
        given = dict(recipe)
    else:
        source = str(recipe)
        given = _parse(recipe_text(recipe), source)
    for section, keys in changes.items():
        given[section] = {**(given.get(section) or {}), **keys}
    try:
        return Recipe.model_validate(given)
    except ValidationError as error:
        raise InputError(f"{source}: {first_problem(error)}") from None


def _parse(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = ' Use straight quotation marks (").' if set(text) & set("“”") else ""
        raise InputError(f"{source}: not valid TOML: {error}.{advice}") from None


def first_problem(error: ValidationError) -> str:
    problems = error.errors()
    # A key of several forms fails once for each. The form that got furthest is the one meant.
    same_key = [p for p in problems if p["loc"][:2] == problems[0]["loc"][:2]]
    problem = max(same_key, key=lambda p: len(p["loc"]))
    # Pydantic's location also names the members of a union, which the user never wrote.
    steps = [
        f"entry {step + 1}" if isinstance(step, int) else step
        for step in problem["loc"]
        if step not in ("float", "str") and "[" not in str(step)
    ]
    place = f"[{steps[0]}] {', '.join(steps[1:])}".strip() if steps else ""
    if problem["type"] == "missing":
        return f"{place} is required."
    if problem["type"] == "value_error":
        cause = problem["msg"].removeprefix("Value error, ")
    elif steps == ["format"]:
        cause = f"this version reads format 1, not {problem['input']}. Upgrade cpue."
    elif problem["type"] in ("model_type", "dict_type"):
        cause = f"should be a table of keys, not {quoted(problem['input'])}."
    else:
        cause = f"{problem['msg'].removeprefix('Input ')}, not {quoted(problem['input'])}."
    return f"{place}: {cause}" if place else cause
