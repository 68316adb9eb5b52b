"""What the two solvers give."""

from typing import Literal

from ramline._models import Model

Method = Literal["auto", "exact", "mc"]


class NoExactSolution(Exception):
    """The message says why, as the end of a sentence."""


class Percentiles(Model):
    """The values that 10%, 50% and 90% of missions fall below."""

    p10: float
    p50: float
    p90: float


class Estimate(Model):
    """An average over the mission. Simulation adds its spread; the exact solver adds its long-run value."""

    mean: float
    std_error: float
    steady_state: float | None = None
    percentiles: Percentiles | None = None

    def times(self, factor: float) -> "Estimate":
        """The same estimate in other units. `factor` is positive."""
        spread = self.percentiles and Percentiles(
            **{name: value * factor for name, value in self.percentiles}
        )
        return Estimate(
            mean=self.mean * factor,
            std_error=self.std_error * factor,
            steady_state=None if self.steady_state is None else self.steady_state * factor,
            percentiles=spread,
        )


class Outages(Model):
    """Spells of outage. Their mean length is their hours over their number, within the mission."""

    share: Estimate
    per_year: Estimate
    mean_hours: float | None


class Solution(Model):
    """How a result was reached. `events` counts the timed transitions fired in all trials."""

    name: str
    mission_hours: float
    method: Literal["exact", "mc"]
    reason: str
    states: int | None = None
    trials: int = 0
    events: int = 0
    outages: Outages | None
    notes: list[str]


class NetResult(Solution):
    """The rewards of a net."""

    rewards: dict[str, Estimate]
