"""Delta-lognormal abundance indices as SEDAR's SAS programs compute them.

The names in `__all__` and in `cpue.show` are the public API. The other submodules serve them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cpue.errors import CpueWarning, InputError

if TYPE_CHECKING:
    from cpue.api import check, fit, lo_index, load_recipe, paper, save, verify

__all__ = [
    "CpueWarning",
    "InputError",
    "check",
    "fit",
    "lo_index",
    "load_recipe",
    "paper",
    "save",
    "verify",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `cpue --help` does not wait for pandas and scipy.
    if name in __all__:
        return getattr(import_module("cpue.api"), name)
    raise AttributeError(f"module 'cpue' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
