"""Hours as arguments."""

import numpy as np
from numpy.typing import ArrayLike

from ramline._errors import InputError
from ramline.stats._history import Floats


def hours_list(name: str, hours: ArrayLike, length: int | None = None) -> Floats:
    try:
        checked = np.asarray(hours, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must be a list of numbers.") from None
    if checked.ndim != 1 or not (np.isfinite(checked) & (checked >= 0)).all():
        raise InputError(f"`{name}` must be a flat list of finite hours, 0 or more.")
    if length is not None and len(checked) != length:
        raise InputError(f"`{name}` has {len(checked)} values, but {length} are needed: one for each event.")
    return checked
