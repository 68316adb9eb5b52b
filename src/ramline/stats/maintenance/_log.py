"""A unit's failures together with what was done to it, checked once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ramline._errors import InputError
from ramline.stats._history import FailureHistory, Floats


@dataclass(frozen=True, eq=False, init=False)
class MaintenanceLog:
    """A history with the ages of its overhauls and policy changes, and its bursts as (start, end] windows.

    A failure at the age of an overhaul came before it.

    >>> log = MaintenanceLog(FailureHistory([10, 50, 51, 52, 90], end=100), [60], bursts=[(49, 52)])
    >>> log.ordinary_ages.tolist()
    [10.0, 90.0]
    """

    history: FailureHistory
    overhauls: Floats
    policy_changes: Floats
    bursts: tuple[tuple[float, float], ...]

    def __init__(
        self,
        history: FailureHistory,
        overhauls: ArrayLike = (),
        policy_changes: ArrayLike = (),
        bursts: Sequence[tuple[float, float]] = (),
    ) -> None:
        windows = tuple(sorted(bursts))
        edges = [history.start, *(edge for window in windows for edge in window), history.end]
        if edges != sorted(edges):
            raise InputError("Bursts are (start, end) pairs that lie inside the history and do not overlap.")
        object.__setattr__(self, "history", history)
        object.__setattr__(self, "overhauls", _inside(history, overhauls, "overhauls"))
        object.__setattr__(self, "policy_changes", _inside(history, policy_changes, "policy changes"))
        object.__setattr__(self, "bursts", windows)

    @cached_property
    def ordinary_ages(self) -> Floats:
        """The ages of the failures outside bursts."""
        ages = self.history.ages
        return ages[outside(self.bursts, ages)] if self.bursts else ages

    @cached_property
    def dispersion(self) -> float:
        """How many times a count of ordinary failures varies more than a Poisson count; at least 1.

        For neighbouring gamma-distributed gaps x and y, r = E[((x − y) / (x + y))²] gives the squared
        coefficient of variation as 2r / (1 − r). Neighbours share their rate, so a trend adds nothing.
        """
        ages = self.ordinary_ages
        pairs = ages[2:] - ages[:-2]
        apart = pairs > 0
        if not apart.any():
            return 1.0
        contrasts = 2 * (ages[1:-1] - ages[:-2])[apart] / pairs[apart] - 1
        # Four pairs' worth of the Poisson value, 1/3, steadies the estimate in a short history.
        unevenness = float(contrasts @ contrasts + 4 / 3) / (len(contrasts) + 4)
        return max(1.0, 2 * unevenness / (1 - unevenness))


def outside(bursts: tuple[tuple[float, float], ...], ages: Floats) -> np.typing.NDArray[np.bool_]:
    """Which ages lie in no burst."""
    return np.searchsorted(np.ravel(bursts), ages) % 2 == 0


def _inside(history: FailureHistory, values: ArrayLike, label: str) -> Floats:
    try:
        ages = np.array(sorted(set(np.asarray(values, dtype=np.float64).ravel().tolist())))
    except (TypeError, ValueError):
        raise InputError(f"The ages of {label} must be numbers.") from None
    if not all(history.start < age <= history.end for age in ages.tolist()):
        raise InputError(f"The ages of {label} must lie inside ({history.start:g}, {history.end:g}].")
    ages.flags.writeable = False
    return ages
