"""What a column's name says that it holds."""

import re
import unicodedata


def _says(name: str, pattern: str) -> bool:
    """Whether any word of the name, as in `HooksFished` or `soak_min`, is one of the pattern's."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", plain)
    return any(re.fullmatch(pattern, word.lower()) for word in words)


_LABEL = r"ids?|key|code|tag|row|type|size|start|end|begin|(sub)?sampl\w*|flag"
_MEASURE = r"\w*depth\w*|\w*temp\w*|sst|sal|salin\w*|oxygen|do|turb\w*"
_PLACE = r"lat\w*|lon|long|longitude|sets?|hauls?|tows?|casts?|trips?|cruises?|vessels?|sites?"
_TIME = r"\w*year\w*|yr|month|day|doy|date|hour|length|len|age"
_GROUP = r"area|region|season|month|site|station|zone|strat\w*|bait|gear|code|vessel"
# The parts that multiply into effort; `whole` needs no other.
_EFFORT = {
    "whole": r"effort|\w*swept|hookhours",
    "gear": r"n?hooks?|skates|nets|traps|pots",
    "time": r"hours|hrs|minutes|soak\w*|elapsed|\w*dur(ation)?|towed",
}


def numbers_rows(name: str) -> bool:
    """As R, pandas and SAS name the column in which they number the rows."""
    return bool(re.fullmatch(r"unnamed: 0|\.\.\.1|row( ?(number|names?))?|obs", name.casefold()))


def is_year(name: str) -> bool:
    return _says(name, r"year|yr|yyyy|annee|ano|jahr")


def is_date(name: str) -> bool:
    return _says(name, r"\w*date|datetime|fecha") and not _says(name, r"update")


def is_rate(name: str) -> bool:
    return _says(name, r"[a-z]?pue|per|rate|density") or "/" in name


def is_weight(name: str) -> bool:
    return _says(name, r"\w*weight|(catch)?wg?t|kg|lbs|pounds|tonnes|biomass")


def _numerator(name: str) -> str:
    return re.split(r"/|[\W_]per[\W_]|Per(?![a-z])|[\W_]PER[\W_]", name)[0]


def is_catch(name: str) -> bool:
    """Beyond doubt, unlike an amount."""
    name = _numerator(name)
    named = _says(
        name, r"(tot(al)?|n)?catch(es|wg?t|no?|num)?|caught|[a-z]?pue|\w*sharks?|abundance"
    )
    return named and not _says(name, f"{_LABEL}|{_MEASURE}|{_TIME}|present|presence")


def is_amount(name: str) -> bool:
    """A count or weight, of something that is not the gear or a part of the survey."""
    name = _numerator(name)
    counts = is_weight(name) or _says(name, r"counts?|numbers?|num|no|n|total|quantity|qty|freq\w*")
    other = "|".join((_LABEL, _MEASURE, _PLACE, _TIME, _GROUP, *_EFFORT.values()))
    return is_catch(name) or (counts and not _says(name, other))


def effort_part(name: str) -> str | None:
    others = rf"{_LABEL}|{_MEASURE}|lat\w*|lon\w*|\w*light|lost|spacing"
    if is_catch(name) or _says(name, others) or name.casefold() == "hook":  # its size
        return None
    parts = [part for part, pattern in _EFFORT.items() if _says(name, pattern)]
    return "whole" if len(parts) > 1 else next(iter(parts), None)


def is_group(name: str) -> bool:
    return _says(name, _GROUP) and not effort_part(name)


def is_measure(name: str) -> bool:
    return _says(name, _MEASURE)
