"""The instantaneous mean time between failures, with its bounds."""

import math
from dataclasses import dataclass, field

from scipy.special import ndtri

from ramline.stats._results import Interval, tail
from ramline.stats.nhpp._crow import crow_coefficients
from ramline.stats.nhpp._likelihood import AgeLikelihood, Likelihood
from ramline.stats.nhpp._numerics import from_log


@dataclass(frozen=True)
class Mtbf:
    """One over the fitted failure intensity at the age `at`, in `hours`."""

    hours: float
    at: float
    _likelihood: Likelihood = field(repr=False)
    _failure_truncated: bool = field(repr=False)

    def interval(self, confidence: float = 0.90) -> Interval:
        """Crow's exact bounds at the end of a history from age 0; likelihood-ratio bounds elsewhere."""
        likelihood, exposure = self._likelihood, self._likelihood.exposure
        if isinstance(likelihood, AgeLikelihood) and exposure.whole and self.at == exposure.end:
            factors = crow_coefficients(likelihood.failures, self._failure_truncated, confidence)
            return Interval(factors.low * self.hours, factors.high * self.hours)
        z, log_age = float(ndtri(tail(confidence))), math.log(self.at / exposure.end)
        low, high = (
            from_log(math.log(self.at) - likelihood.log_rate_bound(log_age, side), "a bound on the MTBF")
            for side in (-z, z)
        )
        return Interval(min(low, self.hours), max(high, self.hours))
