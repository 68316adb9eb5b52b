"""A plant's coming mission with its logged units, and what variants of it would change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ramline import petri
from ramline._models import Model
from ramline.petri import Delay
from ramline.petri._results import Percentiles
from ramline.plant._cells import lay_out
from ramline.plant._compile import Compiler
from ramline.plant._logged import Floats, LoggedUnit, UnitDraws
from ramline.plant._measures import SHORTFALL, nominal_outputs, output_scale, reward_name
from ramline.plant._plant import Plant


class Range(Model):
    """An expected value, with an interval for the uncertainty of the fits and of the simulation."""

    mean: float
    low: float
    high: float


class Outlook(Model):
    """A shortfall is any time at which an output is below the perfect plant's.

    `shortfall_chance` is the chance of at least one. The percentiles give what a single
    mission may bring. `losses` splits each output's lost share among the groups.
    """

    shortfall_chance: Range
    shortfall_hours: Range
    shortfall_percentiles: Percentiles
    levels: dict[str, Range]
    production_availability: dict[str, Range]
    production_percentiles: dict[str, Percentiles]
    losses: dict[str, dict[str, float]]
    crew_use: dict[str, float]


class Variant(Model):
    """Each change is the variant less the plant as it stands."""

    name: str
    outlook: Outlook
    shortfall_chance_change: Range
    shortfall_hours_change: Range
    production_availability_change: dict[str, Range]


@dataclass(frozen=True)
class Missions:
    """A plant's simulated missions. Every array is (draw, trial)."""

    plant: Plant
    rewards: Mapping[str, Floats]

    @property
    def shortfall_hours(self) -> Floats:
        return self.rewards[SHORTFALL] * self.plant.mission_hours

    @property
    def any_shortfall(self) -> Floats:
        return (self.rewards[SHORTFALL] > 0).astype(float)

    @property
    def production(self) -> dict[str, Floats]:
        return {name: self.relative("output", name) for name in nominal_outputs(self.plant)}

    def relative(self, kind: str, output: str, *names: str) -> Floats:
        """A reward in an output's units, over what the perfect plant gives."""
        factor = output_scale(self.plant, output) / nominal_outputs(self.plant)[output]
        return self.rewards[reward_name(kind, output, *names)] * factor


def run_missions(
    plant: Plant,
    units: Mapping[str, LoggedUnit],
    drawn: Mapping[str, UnitDraws],
    shape: tuple[int, int],
    seed: int,
) -> Missions:
    """Simulate `shape` = (draws, trials for each), with the logged units as they stand today."""
    net = Compiler(plant).net()
    bursting = {
        cell["in_burst"]: 1
        for cells in lay_out(plant).cells.values()
        for cell, name in zip(cells, cells[0].group.units, strict=False)
        if units[name].in_burst
    }
    net = net.model_copy(update={"places": net.places | bursting})
    draws, trials = shape
    return Missions(plant, petri.sample(net, _draws(plant, drawn, draws), trials=trials, seed=seed))


def _draws(plant: Plant, drawn: Mapping[str, UnitDraws], count: int) -> Iterator[dict[str, Delay | float]]:
    cells = [cell for cells in lay_out(plant).cells.values() for cell in cells if cell.group.units]
    for number in range(count):
        draw: dict[str, Delay | float] = {}
        for cell in cells:
            group = cell.group
            # A unit beyond the logged ones is like each of them in turn.
            like = cell.index if cell.index < len(group.units) else (cell.index + number) % len(group.units)
            unit = drawn[group.units[like]]
            draw |= {cell[part]: delays[number] for part, delays in unit.failures.items()}
            if group.repair is None:
                draw[cell["repair"]] = unit.repairs[number]
            if group.start_failure is None:
                chance = unit.start_failure[number]
                draw |= {cell["start"]: 1 - chance, cell["fail_to_start"]: chance}
        yield draw


def outlook(missions: Missions, confidence: float) -> Outlook:
    plant, rewards, hours = missions.plant, missions.rewards, missions.shortfall_hours

    def expected(values: Floats, low: float = 0, high: float = 1) -> Range:
        return _expected(values, confidence, bool(plant.logged_units), low, high)

    return Outlook(
        shortfall_chance=_with_room(expected(missions.any_shortfall), hours.size, confidence, least=0),
        shortfall_hours=expected(hours, high=plant.mission_hours),
        shortfall_percentiles=_percentiles(hours),
        levels={level.name: expected(rewards[reward_name("level", level.name)]) for level in plant.levels},
        production_availability={
            name: expected(shares, min(0, shares.min()), max(1, shares.max()))
            for name, shares in missions.production.items()
        },
        production_percentiles={name: _percentiles(shares) for name, shares in missions.production.items()},
        losses={
            name: {group: missions.relative("loss", name, group).mean() for group in plant.groups}
            for name in nominal_outputs(plant)
        },
        crew_use={name: rewards[reward_name("crew", name)].mean() for name in plant.crews},
    )


def _percentiles(values: Floats) -> Percentiles:
    p10, p50, p90 = np.quantile(values, [0.1, 0.5, 0.9])
    return Percentiles(p10=p10, p50=p50, p90=p90)


def compare(name: str, variant: Missions, base: Missions, confidence: float) -> Variant:
    """Draw by draw, so that doubt about a unit that both plants hold cancels."""
    uncertain = bool(variant.plant.logged_units or base.plant.logged_units)

    def change(after: Floats, before: Floats, most: float = np.inf) -> Range:
        return _expected(after - before, confidence, uncertain, -most, most)

    before, chance = base.production, change(variant.any_shortfall, base.any_shortfall, most=1)
    return Variant(
        name=name,
        outlook=outlook(variant, confidence),
        shortfall_chance_change=_with_room(chance, base.any_shortfall.size, confidence, least=-1),
        shortfall_hours_change=change(variant.shortfall_hours, base.shortfall_hours),
        production_availability_change={
            output: change(after, before[output])
            for output, after in variant.production.items()
            if output in before
        },
    )


def _with_room(chance: Range, trials: int, confidence: float, least: float) -> Range:
    """Even trials that all agree leave some doubt about a chance: the exact binomial bound."""
    room = 1 - ((1 - confidence) / 2) ** (1 / trials)
    low, high = min(chance.low, chance.mean - room), max(chance.high, chance.mean + room)
    return Range(mean=chance.mean, low=max(low, least), high=min(high, 1))


def _expected(values: Floats, confidence: float, uncertain: bool, least: float, most: float) -> Range:
    """Percentiles of the draws' means, less the scatter of their few trials, plus the error of the mean."""
    tail, mean = (1 - confidence) / 2, values.mean()
    means = values.mean(axis=1)
    spread = np.zeros(2)
    if uncertain and means.var():
        noise = values.var(axis=1, ddof=1).mean() / values.shape[1]
        real = np.sqrt(max(0, 1 - noise / means.var(ddof=1)))
        spread = real * (np.quantile(means, [tail, 1 - tail], method="weibull") - mean)
    error = NormalDist().inv_cdf(1 - tail) * means.std(ddof=1) / np.sqrt(len(means))
    below, above = np.hypot(spread, error)
    mean, low, high = np.clip([mean, mean - below, mean + above], least, most)
    return Range(mean=mean, low=low, high=high)
