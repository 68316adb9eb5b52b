"""One power law, H(t) = (t / scale)^shape, fitted to any set of observed stretches of age."""

import math
from typing import NamedTuple

import numpy as np

from ramline.stats._history import Floats

_LOWEST_SHAPE, _HIGHEST_SHAPE = 0.02, 50.0


class StretchFit(NamedTuple):
    """The fit, whose errors part into two independent ones: the shape's, and that of H at the pivot age."""

    shape: float
    log_scale: float
    log_likelihood: float
    log_pivot: float
    shape_information: float  # One over the variance of ln(shape).

    @property
    def converged(self) -> bool:
        return 1.01 * _LOWEST_SHAPE < self.shape < _HIGHEST_SHAPE / 1.01


def fit_stretches(starts: Floats, ends: Floats, failure_ages: Floats, shape: float = 1.0) -> StretchFit:
    """Maximise Σ ln h(failure age) − Σ (H(end) − H(start)), starting from `shape`.

    The best scale for a shape is known, and what is left is concave in the shape.
    """
    starts, ends = starts[starts > 0], ends[ends > 0]  # H(0) is 0.
    count, log_unit = len(failure_ages), math.log(ends.max())
    logs = np.log(np.concatenate((ends, starts))) - log_unit
    squares = logs * logs
    mean_log = float(np.log(failure_ages).sum()) / count - log_unit
    low, high = _LOWEST_SHAPE, _HIGHEST_SHAPE
    for _ in range(100):
        terms = np.exp(shape * logs)
        terms[len(ends) :] *= -1
        total = float(terms.sum())
        first = float(terms @ logs) / total
        slope = 1 / shape + mean_log - first
        curve = max(1 / shape**2 + float(terms @ squares) / total - first**2, 1e-12)
        # Newton's step, but never over half-way to the far end of the bracket, so that it cannot cycle.
        low, high = (shape, high) if slope > 0 else (low, shape)
        step = min(max(slope / curve, (low - shape) / 2), (high - shape) / 2)
        if abs(step) < 1e-3 * shape:
            break
        shape += step
    # The last step is small enough to be taken on the parabola.
    value = math.log(shape * count / total) + (shape - 1) * mean_log - 1 - log_unit
    value += step * (slope - curve * step / 2)
    shape += step
    log_scale = log_unit + (math.log(total / count) + step * first) / shape
    return StretchFit(shape, log_scale, count * value, log_unit + first, count * curve * shape**2)
