"""Root finding, and the way back from logarithms."""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from ramline._errors import NotEnoughData

_LARGEST_LOG = 700.0


def solve_rising(function: Callable[[float], float], guess: float, step: float, reach: float) -> float:
    """The zero of a rising function, sought in doubling steps no further than `reach` from `guess`."""
    sign = -1.0 if function(guess) > 0 else 1.0
    near, distance = guess, step
    while distance <= reach:
        far = guess + sign * distance
        if sign * function(far) >= 0:
            return float(brentq(function, near, far, xtol=step * 1e-10))
        near, distance = far, 2 * distance
    raise NotEnoughData("The failures are too few or too bunched for the power law to give this number.")


def from_log(logarithm: float, name: str) -> float:
    if logarithm > _LARGEST_LOG:
        raise NotEnoughData(f"The fitted power law is so steep that {name} is too large to be a number.")
    return math.exp(logarithm)
