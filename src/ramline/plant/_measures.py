"""What is measured on a plant, as rewards of its net. All lie within ±1, so one precision suits them all."""

from typing import NamedTuple

from ramline.petri._expressions import substitute
from ramline.plant._cells import Layout, first_match, total
from ramline.plant._plant import Plant

SHORTFALL = "shortfall"


class Measures(NamedTuple):
    definitions: dict[str, str]
    rewards: dict[str, str]
    outage: str | None
    requirements: dict[str, str]


def reward_name(kind: str, *names: str) -> str:
    return " ".join([kind, *map(repr, names)])


def output_scale(plant: Plant, output: str) -> float:
    return max(abs(level.outputs.get(output, 0)) for level in plant.levels) or 1.0


def nominal_outputs(plant: Plant) -> dict[str, float]:
    """What the perfect plant produces."""
    return {name: value for name, value in plant.perfect_level.outputs.items() if value > 0}


def define_measures(layout: Layout) -> Measures:
    plant = layout.plant
    levels = plant.levels
    definitions = {
        "plant.level.now": _level(plant, {}),
        "plant.is.down": _at("plant.level.now", [plant.is_down(level) for level in levels]),
    }
    rewards = {
        reward_name("level", name): _at("plant.level.now", [level.name == name for level in levels])
        for name in dict.fromkeys(level.name for level in levels)
    }
    nominal, perfect, start = nominal_outputs(plant), plant.perfect_level, plant.start
    short = [
        any(level.outputs.get(name, 0) < full for name, full in nominal.items())
        if nominal
        else level.name != perfect.name
        for level in levels
    ]
    rewards[SHORTFALL] = f"{_at('plant.level.now', short)} or plant.is.down"
    for name, crew in plant.crews.items():
        rewards[reward_name("crew", name)] = f"min({layout.demand(name)}, {crew.size}) / {crew.size}"
    for name, group in plant.groups.items():
        mended = plant.perfect(name)
        definitions[f"{name}.mended"] = _level(plant, mended)
        definitions[f"{name}.alone"] = _level(
            plant, {key: n for key, n in start.items() if key not in mended}
        )
        definitions[f"{name}.amiss"] = f"{name}.up < {group.needed} or {name}.degraded or {name}.failed"
    for number, output in enumerate(plant.output_names):
        scale, now = output_scale(plant, output), f"plant.output.{number}"
        amounts = [level.outputs.get(output, 0) / scale for level in levels]
        definitions[now] = _at("plant.level.now", amounts)
        rewards[reward_name("output", output)] = now
        if output in nominal:
            full = nominal[output] / scale
            definitions |= _blame(plant, number, amounts, full)
            for name in plant.groups:
                share = f"{name}.blame.{number} / plant.all.blame.{number}"
                rewards[reward_name("loss", output, name)] = f"({full} - {now}) * {share}"

    requirements = {}
    if levels[-1].when is not None:
        covered = " or ".join(f"({level.when})" for level in levels)
        requirements["no level covers a state of the plant. Add a last level with no when"] = covered
    outage = "plant.is.down" if any(map(plant.is_down, levels)) else None
    return Measures(definitions, rewards, outage, requirements)


def _level(plant: Plant, known: dict[str, float]) -> str:
    cases = ((level.when and substitute(level.when, known), i) for i, level in enumerate(plant.levels))
    return first_match(cases, len(plant.levels))


def _at(level: str, values: list[float] | list[bool]) -> str:
    return total(f"({level} == {number}) * {float(value)}" for number, value in enumerate(values) if value)


def _blame(plant: Plant, number: int, amounts: list[float], full: float) -> dict[str, str]:
    """Each group's weight in a loss: what mending it alone would win back.

    Where no single group would win anything, it is what the group would cost if it alone were amiss.
    Failing that, the groups that are amiss share alike.
    """
    definitions, weights = {}, dict.fromkeys(plant.groups, "0")
    for rule in ("gain", "cost", "blame"):
        undecided = f"plant.before.{rule}.{number}"
        definitions[undecided] = f"not {total(weights.values())}"
        for name, earlier in weights.items():
            claim = {
                "gain": f"{_at(f'{name}.mended', amounts)} - plant.output.{number}",
                "cost": f"{full} - {_at(f'{name}.alone', amounts)}",
                "blame": f"{name}.amiss",
            }[rule]
            weights[name] = f"{name}.{rule}.{number}"
            definitions[weights[name]] = f"{earlier} + {undecided} * max(0, {claim})"
    return definitions | {f"plant.all.blame.{number}": total(weights.values())}
