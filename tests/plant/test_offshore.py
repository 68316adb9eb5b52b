"""The offshore installation of Briš (2013). The expected shares were computed apart from this project:
exactly for A, C and the paper's net, and from 600 trials for B and D, with the standard errors given.
"""

import math
from pathlib import Path

import pytest

from ramline import petri
from ramline.plant import load_net, load_plant, simulate

EXAMPLES = Path(__file__).parents[2] / "examples"

EXACT = {
    "a": [0.923716, 2.72903e-2, 4.04274e-2, 2.23166e-3, 4.48076e-3, 3.34489e-4, 1.51960e-3],
    "c": [0.962809, 2.93481e-2, 1.79450e-3, 1.31447e-4, 4.87363e-3, 3.78273e-4, 6.65294e-4],
}
WITHOUT_PREEMPTION = [0.923709, 2.82875e-2, 3.87959e-2, 2.44396e-3, 4.78015e-3, 3.16116e-4, 1.66743e-3]
PAPERS_NET = [0.924369, 2.73161e-2, 4.04426e-2, 2.21195e-3, 4.48393e-3, 3.31928e-4, 8.44504e-4]
SIMULATED = {
    "b": (
        [0.7719, 8.05e-2, 9.42e-2, 5.69e-3, 4.29e-2, 1.50e-3, 3.30e-3],
        [4e-4, 3e-4, 3e-4, 3e-5, 1e-4, 1e-5, 2e-5],
    ),
    "d": (
        [0.8614, 8.61e-2, 4.66e-3, 3.37e-4, 4.43e-2, 1.64e-3, 1.52e-3],
        [3e-4, 3e-4, 3e-5, 7e-6, 1e-4, 2e-5, 1e-5],
    ),
}


def case(letter):
    return load_plant(EXAMPLES / "plants" / f"case_{letter}.toml")


def six_digits(result):
    return [float(f"{result.levels[str(level)].share:.6g}") for level in range(7)]


@pytest.mark.parametrize("letter", EXACT)
def test_exact_cases(letter):
    result = simulate(case(letter))
    assert (result.method, result.trials, result.events) == ("exact", 0, 0)
    assert six_digits(result) == EXACT[letter]
    assert {level.std_error for level in result.levels.values()} == {0}


def test_case_a_outputs_and_losses():
    result = simulate(case("a"))
    means = [output.mean for output in result.outputs.values()]
    assert [round(means[0], 1), round(means[1]), round(means[2], 1)] == [23_164.9, 2_919_045, 6_687.9]
    assert result.production_availability["oil"].mean == pytest.approx(23_164.9 / 23_300, abs=3e-6)
    for output, losses in result.losses.items():
        lost = 1 - result.production_availability[output].mean
        assert sum(loss.mean for loss in losses.values()) == pytest.approx(lost)


def test_case_a_without_preemption():
    plant = case("a")
    crews = {"corrective": plant.crews["corrective"].model_copy(update={"preempt": False})}
    assert six_digits(simulate(plant.model_copy(update={"crews": crews}))) == WITHOUT_PREEMPTION


def test_the_papers_own_net():
    result = petri.solve(load_net(EXAMPLES / "nets" / "bris_case_a.toml"))
    assert result.states == 324
    assert [float(f"{reward.mean:.6g}") for reward in result.rewards.values()] == PAPERS_NET


@pytest.mark.parametrize("letter", SIMULATED)
def test_cases_with_maintenance(letter):
    result = simulate(case(letter), trials=600, threads=1)
    assert result.method == "mc"
    for level, (share, error) in enumerate(zip(*SIMULATED[letter], strict=True)):
        found = result.levels[str(level)]
        assert found.share == pytest.approx(share, abs=4 * math.hypot(error, found.std_error))
