"""A stretch of a unit's life, less the windows that were set aside."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ramline.stats._history import FailureHistory, Floats

Window = tuple[float, float]

# Ages closer than this share of themselves are tied.
TIE = 1e-9
# A power law free to go beyond these would explain away a burst at either end of the history.
BETA_RANGE = (0.05, 10.0)


def merge_windows(windows: Iterable[Window]) -> list[Window]:
    """The windows in order, with those that touch or overlap joined."""
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


@dataclass(frozen=True, eq=False)
class Stretch:
    """The failures on the pieces (starts[i], ends[i]]. Each happened in (before[j], ages[j]]."""

    ages: Floats
    before: Floats
    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, history: FailureHistory) -> "Stretch":
        """Ties show that the ages were rounded, and the least gap between them shows to what."""
        ages = history.ages
        gaps = np.diff(ages, prepend=history.start)
        apart = gaps > TIE * ages
        rounding = 0.999 * gaps[apart].min() if apart.any() and not apart[1:].all() else 0.0
        before = np.maximum(ages - np.maximum(rounding, TIE * ages), history.start)
        return cls(ages, before, np.array([history.start]), np.array([history.end]))

    def part(self, start: float, end: float, holes: Iterable[Window] = ()) -> "Stretch":
        """What lies in (start, end] and in none of the holes. It may have no pieces."""
        own = zip(self.ends[:-1].tolist(), self.starts[1:].tolist(), strict=True)
        outside = [(-math.inf, max(start, self.start)), (min(end, self.end), math.inf)]
        edges = np.array(merge_windows([*own, *holes, *outside])).ravel()[1:-1]
        first, last = np.searchsorted(self.ages, [start, end], side="right")
        ages, before = self.ages[first:last], self.before[first:last]
        kept = np.searchsorted(edges, ages) % 2 == 1
        return Stretch(ages[kept], before[kept], edges[::2], edges[1::2])

    @property
    def failures(self) -> int:
        return len(self.ages)

    @property
    def start(self) -> float:
        return float(self.starts[0])

    @property
    def end(self) -> float:
        return float(self.ends[-1])

    @cached_property
    def hours(self) -> float:
        return float((self.ends - self.starts).sum())

    @property
    def histories(self) -> list[FailureHistory]:
        ages = np.split(self.ages, np.searchsorted(self.ages, self.ends[:-1], side="right"))
        return [FailureHistory(*piece) for piece in zip(ages, self.starts, self.ends, strict=True)]

    def count(self, start: float, end: float) -> int:
        first, last = np.searchsorted(self.ages, [start, end], side="right")
        return int(last - first)

    def exposure(self, ages: ArrayLike, betas: Floats) -> tuple[Floats, Floats]:
        """The share of expected failures due by each age, a row for each β; and ∫ (t/end)^(β−1) dt/end."""
        power = betas[:, None]
        starts, ends = (self.starts / self.end) ** power, (self.ends / self.end) ** power
        through = np.cumsum(ends - starts, axis=1)
        piece = np.maximum(np.searchsorted(self.starts, ages) - 1, 0)
        reached = (np.clip(ages, self.start, self.ends[piece]) / self.end) ** power
        total = through[:, -1]
        return (reached + (through - ends)[:, piece]) / total[:, None], total / betas

    def share(self, start: float, end: float, beta: float) -> float:
        """The share of the expected failures that falls in a window."""
        opens, closes = self.exposure([start, end], np.array([beta]))[0][0].tolist()
        return float(max(closes - opens, 1e-15))

    @cached_property
    def trend(self) -> tuple[float, float]:
        """The most likely β within BETA_RANGE, and its standard error, by Newton's method on 1/β."""
        edges = np.concatenate([self.ends, self.starts]) / self.end
        signs = np.repeat([1.0, -1.0], len(self.ends))[edges > 0]
        powers = np.log(edges[edges > 0]) ** np.arange(3)[:, None]
        low, high = BETA_RANGE
        observed, beta, variance = float(np.log(self.ages / self.end).mean()), 1.0, 1.0
        for _ in range(20):
            total, first, second = (powers @ (signs * np.exp(beta * powers[1]))).tolist()
            mean = first / total - 1 / beta
            variance = max(second / total - (first / total) ** 2 + 1 / beta**2, 1e-12)
            step = (observed - mean) / variance
            moved = beta / max(1 - step / beta, 0.25) if self.start == 0 else beta + step
            last, beta = beta, min(max(moved, low), high)
            if abs(beta - last) < 1e-4:
                break
        return beta, 1 / math.sqrt(self.failures * variance)
