"""Checks on the arguments that the trend tests and the fits share."""

import math
from collections.abc import Iterable, Sequence

from ramline._errors import InputError
from ramline.stats._history import FailureHistory

Histories = FailureHistory | Sequence[FailureHistory]


def as_tuple(histories: Histories) -> tuple[FailureHistory, ...]:
    listed = tuple(histories) if isinstance(histories, Iterable) else (histories,)
    if not listed or not all(isinstance(history, FailureHistory) for history in listed):
        raise InputError("Give a FailureHistory(ages, start, end), or a list of one or more of them.")
    return listed


def positive_hours(name: str, hours: float) -> float:
    if not 0 < hours < math.inf:
        raise InputError(f"`{name}` must be a finite number of hours above 0, not {hours}.")
    return float(hours)
