"""Follow a warning as its reader would, from its words alone."""

import re
import tomllib


def followed(recipe, message):
    """The recipe with every setting that the message advises."""
    recipe = recipe.model_dump(exclude_none=True)
    advice = re.split(r"\b[Tt]ry ", message)[-1]
    place = r'(?:under (\[[^]]+\])|in the term ("[^"]+"|[\w-]+))'
    settings = re.findall(rf"(?:^|, and )(.+?) {place}", advice)
    assert settings, f"no advice in {message!r}"
    for line, table, name in settings:
        table = table or f"[terms.{name}]"
        ((section, keys),) = tomllib.loads(f"{table}\n{line}").items()
        if section == "terms":
            keys = {name: recipe["terms"][name] | term for name, term in keys.items()}
        recipe[section] |= keys
    return recipe


def warning(analysis, words):
    (found,) = (message for message in analysis.warnings if words in message)
    return found
