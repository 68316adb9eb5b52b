"""Reliability, availability and maintainability of gas turbines, from their logs.

The public names are those in `__all__` here and in `ramline.stats`, `ramline.petri` and `ramline.plant`.
Every other module is internal, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ramline._errors import InputError, NotEnoughData

if TYPE_CHECKING:
    from ramline._api import Results, analyze, open_results

__all__ = ["InputError", "NotEnoughData", "Results", "analyze", "open_results"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line's help need not wait for polars and scipy.
    if name in __all__:
        return getattr(import_module("ramline._api"), name)
    raise AttributeError(f"module 'ramline' has no attribute '{name}'")
