"""Three ways to the same numbers: the exact solver, Monte Carlo, and a separate model in SimPy."""

import math

import numpy as np
import pytest
from plant.simpy_plant import Mission

from ramline.plant import parse_plant, simulate


def random_duration(random, mean, exponential):
    mean = float(mean * random.uniform(0.5, 2))
    kinds = [
        {"mean": mean},
        {"weibull": {"shape": float(random.uniform(0.7, 3)), "scale": mean}},
        {"lognormal": {"mu": math.log(mean), "sigma": 0.6}},
        {"normal": {"mean": mean, "sd": mean / 2}},
    ]
    return kinds[0 if exponential else random.integers(4)]


def random_plant(seed, exponential):
    """Busy enough that every rule comes into play."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def duration(mean):
        return random_duration(random, mean, exponential)

    groups = {}
    for name in "ABC":
        count = pick(1, 2, 3)
        group = {"count": count, "running": pick(count, max(1, count - 1)), "start_failure": pick(0, 0.3)}
        group |= {"fail": duration(100), "repair": duration(15)} | pick(
            {}, *[{"crew": "x"}] * 3, {"crew": "y"}
        )
        group["priority"] = pick(1, 2, [{"when": f"{name}.up == 0", "rank": 0}, {"rank": 3}])
        wear = {"degrade": duration(80), "fail_degraded": duration(40), "repair_degraded": duration(30)}
        groups[name] = group | pick({}, wear)
    tasks = [
        {
            "groups": pick(["A"], ["C", "B"], ["B", "A"]),
            "every_hours": pick(100, 150),
            "duration": duration(8),
        }
        | pick({}, {"crew": "x"}, {"crew": "y"})
        | pick({}, {"only_when": "A.failed + C.failed == 0"})
        for _ in range(0 if exponential else 2)
    ]
    return {
        "mission_hours": 1000,
        "age_while_down": pick(True, False),
        "crews": {name: {"size": pick(1, 1, 2), "preempt": pick(True, False)} for name in "xy"},
        "groups": groups,
        "maintenance": tasks,
        "levels": [
            {"name": "off", "when": "A.up == 0 or B.up + C.up == 0", "outputs": {"x": 0}},
            {"name": "low", "when": "B.failed or C.up == 0", "outputs": {"x": 4}},
            {"name": "worn", "when": "A.degraded + A.failed + 2 * C.degraded >= 1", "outputs": {"x": 9}},
            {"name": "full", "outputs": {"x": 10}},
        ],
    }


@pytest.mark.parametrize("seed", range(20))
def test_monte_carlo_agrees_with_the_exact_solver(seed):
    plant = parse_plant(random_plant(seed, exponential=True))
    exact, simulated = simulate(plant, method="exact"), simulate(plant, method="mc", trials=2000, threads=1)
    for name, level in simulated.levels.items():
        assert level.share == pytest.approx(exact.levels[name].share, abs=4 * level.std_error + 1e-9)

    def estimates(result):
        return [result.outages.per_year, *result.crew_use.values(), *result.losses["x"].values()]

    for found, truth in zip(estimates(simulated), estimates(exact), strict=True):
        assert found.mean == pytest.approx(truth.mean, abs=4 * found.std_error + 1e-9)


@pytest.mark.parametrize(("seed", "exponential"), [(seed, seed % 4 == 0) for seed in range(104, 116)])
def test_simpy_agrees(seed, exponential):
    content, trials = random_plant(seed, exponential), 100
    result = simulate(parse_plant(content), method="mc", trials=1000, threads=1)
    missions = [Mission(content, trial).run() for trial in range(trials)]
    # Both run the same process, so ramline's many trials give the scatter of SimPy's few.
    scale = 4 * math.sqrt(1 + 1000 / trials)
    for name, level in result.levels.items():
        share = np.mean([mission.hours[name] for mission in missions]) / 1000
        assert level.share == pytest.approx(share, abs=scale * level.std_error)
    outages = result.outages.per_year
    per_year = np.mean([mission.outages for mission in missions]) * 8.76
    assert outages.mean == pytest.approx(per_year, abs=scale * outages.std_error)
    assert result.events / 1000 == pytest.approx(np.mean([mission.events for mission in missions]), rel=0.05)
