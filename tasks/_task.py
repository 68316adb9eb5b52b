"""What all tasks have in common."""

import errno
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.states import State

P = ParamSpec("P")
T = TypeVar("T")

RETRY_DELAYS_SECONDS = [1.0, 5.0, 15.0]
_LASTING = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS}


def _is_passing_fault(_task: object, _run: object, state: State[Any]) -> bool:
    """A network folder may be back in a moment. Bad data and a full disk will not be."""
    return isinstance(state.data, OSError) and state.data.errno not in _LASTING


def task(function: Callable[P, T]) -> Task[P, T]:
    """The results folder is the cache, so Prefect need neither hash arguments nor keep results."""
    return Task(
        function,
        name=function.__name__.replace("_", " "),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=_is_passing_fault,
    )
