"""Each rule of the plant file, on plants with fixed times whose stories are worked by hand."""

import pytest

from ramline.petri import trace
from ramline.plant import parse_plant, simulate, to_net

NEVER = {"rate": 0}


def unit(life, repair, **options):
    return {"fail": {"fixed": life}, "repair": {"fixed": repair}} | options


def task(groups, every, hours, **options):
    return {"groups": groups, "every_hours": every, "duration": {"fixed": hours}} | options


def plant(groups, hours, when="true", **options):
    levels = [{"name": "on", "when": when, "outputs": {"x": 10}}, {"name": "off", "outputs": {"x": 0}}]
    return parse_plant({"mission_hours": hours, "groups": groups, "levels": levels} | options)


def story(model, ending):
    """When each transition whose name has this ending fired, and on what."""
    firings = trace(to_net(model), limit=1000)
    return [(f.hours, f.transition.removesuffix(ending)) for f in firings if f.transition.endswith(ending)]


def test_two_in_series_that_do_not_age_while_down():
    series = plant({"A": unit(100, 10), "B": unit(120, 10)}, 300, "A.up and B.up", age_while_down=False)
    assert story(series, ".fail") == [(100, "A"), (130, "B"), (220, "A"), (270, "B")]
    result = simulate(series, trials=40)
    assert round(result.levels["on"].share, 5) == 0.86667
    assert (result.events, result.outages.mean_hours) == (40 * 8, pytest.approx(10))
    assert result.outages.per_year.mean == pytest.approx(4 * 8760 / 300)


def test_a_state_that_cannot_be_reached_needs_no_level():
    group = {"fail": {"weibull": {"shape": 2, "scale": 50}}, "repair": {"mean": 5}}
    levels = [{"name": "on", "when": "G.up == 2"}, {"name": "off", "when": "G.up == 1", "down": True}]
    series = plant({"G": group | {"count": 2}}, 100, levels=levels, age_while_down=False)
    assert 0 < simulate(series, trials=100).levels["off"].share < 1


def test_units_age_while_down_by_default():
    series = plant({"A": unit(100, 10), "B": unit(120, 10)}, 300, "A.up and B.up")
    assert story(series, ".fail") == [(100, "A"), (120, "B"), (210, "A"), (250, "B")]


def test_lives_that_end_together_both_end_though_the_first_stops_the_plant():
    series = plant({"A": unit(100, 10), "B": unit(100, 10)}, 200, "A.up and B.up", age_while_down=False)
    assert story(series, ".fail") == [(100, "A"), (100, "B")]


@pytest.mark.parametrize(
    ("crew", "repaired"),
    [
        ({}, [(120, "A"), (125, "C"), (133, "B")]),
        ({"preempt": True}, [(110, "C"), (116, "B"), (133, "A")]),
        ({"size": 2}, [(111, "B"), (116, "C"), (120, "A")]),
        ({"size": 2, "preempt": True}, [(110, "C"), (111, "B"), (125, "A")]),
    ],
)
def test_crews_take_low_ranks_first_and_resume(crew, repaired):
    groups = {
        "A": unit(100, 20, crew="c", priority=3),
        "B": unit(103, 8, crew="c", priority=2),
        "C": unit(105, 5, crew="c"),
    }
    assert story(plant(groups, 150, crews={"c": crew}), ".repair") == repaired


def test_a_tie_in_rank_goes_to_the_group_written_first():
    groups = {"A": unit(105, 5, crew="c"), "B": unit(103, 5, crew="c"), "C": unit(100, 20, crew="c")}
    assert story(plant(groups, 150, crews={"c": {}}), ".repair") == [(120, "C"), (125, "A"), (130, "B")]


def test_failures_at_one_instant_are_ranked_before_the_crew_chooses():
    groups = {"A": unit(100, 20, crew="c", priority=2), "B": unit(100, 5, crew="c")}
    result = plant(groups, 150, crews={"c": {}})
    assert story(result, ".repair") == [(105, "B"), (125, "A")]
    assert simulate(result, trials=1).events == 4


def test_a_repair_that_ends_as_it_is_preempted_is_done():
    groups = {"A": unit(110, 5, crew="c"), "B": unit(100, 10, crew="c", priority=2)}
    assert story(plant(groups, 150, crews={"c": {"preempt": True}}), ".repair") == [(110, "B"), (115, "A")]


@pytest.mark.parametrize("preempt", [False, True])
def test_within_a_group_the_oldest_failure_goes_first(preempt):
    trio = plant({"G": unit(10, 30, count=3, crew="c")}, 165, crews={"c": {"preempt": preempt}})
    assert story(trio, ".repair") == [(40, "G.1"), (70, "G.2"), (100, "G.3"), (130, "G.1"), (160, "G.2")]


def test_a_cold_unit_does_not_age_and_a_repaired_one_goes_cold():
    pair = plant({"G": unit(100, 10, count=2, running=1)}, 350, "G.up == 1")
    assert story(pair, ".fail") == [(100, "G.1"), (200, "G.2"), (300, "G.1")]
    result = simulate(pair, trials=1)
    assert (result.levels["on"].share, result.outages.per_year.mean) == (1, 0)


def test_a_spare_that_fails_to_start_needs_a_repair():
    group = {"count": 2, "running": 1, "fail": {"rate": 1}, "repair": NEVER, "start_failure": 0.25}
    assert simulate(plant({"G": group}, 100, "G.up")).levels["on"].share == pytest.approx(1.75 / 100)


def test_a_degraded_unit_runs_on_and_returns_as_new():
    group = unit(50, 1, degrade={"fixed": 40}, fail_degraded={"fixed": 30}, repair_degraded={"fixed": 20})
    model = plant({"G": group}, 120, "G.up == 1 and G.degraded == 0")
    assert story(model, "fail") == story(model, "fail_degraded") == []
    assert simulate(model, trials=1).levels["off"].share == pytest.approx(40 / 120)


def test_maintenance_renews_a_unit():
    model = plant({"G": unit(100, 10)}, 400, "G.up", maintenance=[task(["G"], 90, 5)])
    assert story(model, ".fail") == []
    assert simulate(model, trials=1).levels["off"].share == pytest.approx(4 * 5 / 400)


def test_maintenance_waits_goes_oldest_first_and_is_done_once():
    waits = {"crew": "c", "only_when": "X.failed == 0"}
    tasks = [task(["A"], 50, 2, **waits), task(["B"], 40, 3, **waits)]
    model = plant({"A": {}, "B": {}, "X": unit(30, 80)}, 119, crews={"c": {}}, maintenance=tasks)
    assert story(model, ".begin") == [(110, "B.task2"), (113, "A.task1")]


def test_maintenance_waits_for_a_failed_unit_and_behind_failures_for_a_shared_crew():
    groups = {"A": unit(40, 30, crew="c"), "B": unit(60, 5, crew="c")}
    model = plant(groups, 99, crews={"c": {}}, maintenance=[task(["A"], 50, 4, crew="c")])
    assert story(model, ".begin") == [(75, "A.task1")]
    assert simulate(model, trials=1).crew_use["c"].mean == pytest.approx((30 + 5 + 4) / 99)


def test_a_spare_covers_maintenance_and_is_maintained_too():
    group = {"count": 2, "running": 1}
    model = plant({"G": group}, 150, "G.up", crews={"c": {}}, maintenance=[task(["G"], 100, 5, crew="c")])
    assert story(model, ".task1.begin") == [(100, "G.1"), (105, "G.2")]
    assert simulate(model, trials=1).levels["on"].share == 1


def test_a_loss_goes_to_the_group_whose_repair_would_end_it():
    # A is down from 10 to 40 and B from 30 to 45. C is down from 5 to 48, and is not needed.
    groups = {"A": unit(10, 30), "B": unit(30, 15), "C": unit(5, 43)}
    losses = simulate(plant(groups, 50, "A.up and B.up"), trials=1).losses["x"]
    assert [loss.mean * 50 for loss in losses.values()] == pytest.approx([20 + 5, 5 + 5, 0])


def test_a_large_group_of_like_units_stays_exact():
    group = {"count": 200, "fail": {"rate": 0.001}, "repair": {"rate": 0.05}, "repair_factor": 0.5}
    result = simulate(plant({"G": group}, 1000, "G.up == 200"))
    assert (result.states, result.levels["on"].steady_state) == (201, pytest.approx((100 / 101) ** 200))
