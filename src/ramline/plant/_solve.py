"""A plant's availability."""

from collections.abc import Callable

from ramline import petri
from ramline._models import Model
from ramline.petri import Estimate
from ramline.petri._results import Method, Solution
from ramline.plant._compile import to_net
from ramline.plant._measures import nominal_outputs, output_scale, reward_name
from ramline.plant._plant import Plant


class Share(Model):
    """A level's share of the mission. The exact solver adds its share in the long run."""

    share: float
    std_error: float
    steady_state: float | None = None


class PlantResult(Solution):
    """`production_availability` is each output over what the perfect plant gives. `losses` splits the rest
    among the groups, output by output. `crew_use` is the share of each crew's time that is spent at work.
    """

    levels: dict[str, Share]
    outputs: dict[str, Estimate]
    production_availability: dict[str, Estimate]
    losses: dict[str, dict[str, Estimate]]
    crew_use: dict[str, Estimate]


def simulate(
    plant: Plant,
    *,
    method: Method = "auto",
    trials: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> PlantResult:
    """Solve a plant's net (Briš 2013), with the options of `ramline.petri.solve`.

    >>> from ramline.plant import parse_plant
    >>> pump = {"fail": {"mean": 90}, "repair": {"mean": 10}}
    >>> levels = [{"name": "on", "when": "P.up == 1", "outputs": {"water": 50}}, {"name": "off"}]
    >>> result = simulate(parse_plant({"mission_hours": 1000, "groups": {"P": pump}, "levels": levels}))
    >>> result.method, round(result.levels["on"].share, 6), round(result.outputs["water"].mean, 3)
    ('exact', 0.9009, 45.045)
    """
    solved = petri.solve(
        to_net(plant),
        method=method,
        trials=trials,
        precision=precision,
        seed=seed,
        threads=threads,
        progress=progress,
    )

    def reward(kind: str, *names: str) -> Estimate:
        return solved.rewards[reward_name(kind, *names)]

    scales = {name: output_scale(plant, name) for name in plant.output_names}
    relative = {name: scales[name] / full for name, full in nominal_outputs(plant).items()}
    levels = {level.name: reward("level", level.name) for level in plant.levels}
    notes = solved.notes + missing_outputs(plant)
    if solved.method == "mc" and (unseen := [name for name, level in levels.items() if not level.mean]):
        notes.append(f"No trial reached level {', '.join(unseen)}: the share may be small rather than 0.")
    return PlantResult(
        **{name: getattr(solved, name) for name in Solution.model_fields} | {"notes": notes},
        levels={
            name: Share(share=min(level.mean, 1), std_error=level.std_error, steady_state=level.steady_state)
            for name, level in levels.items()
        },
        outputs={name: reward("output", name).times(scale) for name, scale in scales.items()},
        production_availability={name: reward("output", name).times(by) for name, by in relative.items()},
        losses={
            name: {group: reward("loss", name, group).times(by) for group in plant.groups}
            for name, by in relative.items()
        },
        crew_use={name: reward("crew", name) for name in plant.crews},
    )


def missing_outputs(plant: Plant) -> list[str]:
    return [
        f"Level {level.name} gives no {', '.join(missing)}: taken as 0."
        for level in plant.levels
        if (missing := [name for name in plant.output_names if name not in level.outputs])
    ]
