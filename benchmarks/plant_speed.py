"""The plant engine beside its peers, in one run: python benchmarks/plant_speed.py [--full] [--compile]

Speeds are per core, from CPU time; only the rows on threads use the clock, and need an idle machine.
--full runs the paper's 100,000 trials. --compile also times both engines' first compilation, which takes
minutes. repyability's own first compilation makes the first run slow too.
"""

import argparse
import os
import random
import runpy
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numba
import numpy as np
import psutil
import simpy
import surpyval
from repyability import RepairableRBD

from ramline.petri import _graph, _kernels, _tables
from ramline.plant import load_plant, parse_plant, simulate, to_net

ROOT = Path(__file__).parents[1]
PLANTS = ROOT / "examples" / "plants"


def timed(work, clock=time.process_time):
    start = clock()
    result = work()
    return result, clock() - start


def per_second(work):
    """The best of three runs of something that returns its number of events."""
    return max(events / seconds for events, seconds in (timed(work) for _ in range(3)))


def ramline_events(plant, trials, threads=1):
    return simulate(plant, method="mc", trials=trials, threads=threads).events


def simpy_events(file, trials):
    mission = runpy.run_path(ROOT / "tests" / "plant" / "simpy_plant.py")["Mission"]
    plant = tomllib.loads(file.read_text(encoding="utf-8"))
    return sum(mission(plant, seed).run().events for seed in range(trials))


def state_table(plant):
    """Each state's mean stay, cumulative chances, successors and level. Case A has no immediate firings."""
    compiled = _tables.compile_net(to_net(plant))
    graph = _graph.empty_graph(compiled, 1000, 10**8)
    _kernels.explore(compiled.tables, graph, False)
    nodes = graph.nodes[: graph.counts[_graph.NODES]]
    chances = np.ones((len(nodes), nodes["choices"].max()))
    targets = np.zeros(chances.shape, np.int64)
    for state, node in enumerate(nodes):
        edges = slice(node["first"], node["end"])
        chances[state, : node["choices"] - 1] = (graph.weights[edges] * node["mean_stay"]).cumsum()[:-1]
        targets[state, : node["choices"]] = graph.edges["target"][edges]
    return nodes["mean_stay"].copy(), chances, targets, graph.rewards[: len(nodes), :7].argmax(axis=1)


@numba.njit
def bare_loop(stays, chances, targets, levels, hours, trials):
    shares, events = np.zeros(7), 0
    for _ in range(trials):
        state, now = 1, 0.0
        while now < hours:
            stay = np.random.exponential(stays[state])
            shares[levels[state]] += min(stay, hours - now)
            now += stay
            draw, column = np.random.random(), 0
            while draw > chances[state, column]:
                column += 1
            state = targets[state, column]
            events += 1
    return events + int(shares.sum() < 0)


def bare_simpy(table, events):
    """SimPy at its limit: no model at all, only one timeout per step of the ready-made table."""
    stays, chances, targets, _ = (column.tolist() for column in table)
    env = simpy.Environment()

    def walk(state=1):
        for _ in range(events):
            yield env.timeout(random.expovariate(1 / stays[state]))
            draw = random.random()
            state = targets[state][next(i for i, chance in enumerate(chances[state]) if draw <= chance)]

    env.run(env.process(walk()))
    return events


def run_repyability(trials):
    pump = {
        "reliability": surpyval.Weibull.from_params([400, 0.9]),
        "repairability": surpyval.LogNormal.from_params([2.5, 1]),
    }
    edges = [edge for name in "abc" for edge in (("in", name), (name, "out"))]
    system = RepairableRBD(edges, dict.fromkeys("abc", pump), k={"out": 2}, repair_crews=1)
    # Its extras are off, so that only its simulation is timed.
    extras = {"curve_points": 2, "control_variate": False, "conditional": False}
    system.availability(87_600, mc_samples=trials, seed=0, engine="numba", n_jobs=1, **extras)


def thirty_units():
    """Down often enough that its markings overflow the table again and again."""
    groups = {
        f"U{i}": {"fail": {"weibull": {"shape": 1.5, "scale": 500 + 20 * i}}, "repair": {"mean": 30 + i}}
        for i in range(30)
    }
    running = " + ".join(f"{name}.up" for name in groups)
    levels = [{"name": "full", "when": f"{running} >= 27", "outputs": {"flow": 1}}, {"name": "stopped"}]
    return parse_plant({"mission_hours": 87_600, "groups": groups, "levels": levels})


def fifty_units():
    """One synthetic group whose units queue for one fitter, who is busy most of the time."""
    group = {
        "count": 50,
        "fail": {"weibull": {"shape": 1.5, "scale": 1000}},
        "repair": {"lognormal": {"mu": 2.5, "sigma": 0.5}},
        "crew": "fitters",
    }
    levels = [{"name": "full", "when": "G.up >= 45", "outputs": {"flow": 1}}, {"name": "stopped"}]
    crews = {"fitters": {"size": 1}}
    return parse_plant({"mission_hours": 87_600, "crews": crews, "groups": {"G": group}, "levels": levels})


def with_memory(plant, trials):
    """The events of a run on one thread, and the most memory that the process held meanwhile."""
    process = psutil.Process()
    sizes = []
    result = simulate(
        plant, trials=trials, threads=1, progress=lambda *_: sizes.append(process.memory_info().rss)
    )
    return result.events, max(sizes)


def first_call_seconds(statement):
    """CPU seconds of a statement that may use this file's names, in a new process with nothing compiled."""
    code = (
        f"import runpy; globals().update(runpy.run_path({__file__!r})); print(timed(lambda: {statement})[1])"
    )
    with tempfile.TemporaryDirectory() as cache:
        return float(
            subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache})
        )


def row(work, ours, peer, theirs, unit="M events/s", scale=1e6):
    ratio = f"{ours / theirs:.3g}×"
    print(
        f"{work:<30}{ours / scale:>9.3g} {unit:<11} {peer:<28}{theirs / scale:>9.3g}{ratio:>10}", flush=True
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--compile", action="store_true")
    options = parser.parse_args()
    trials = 100_000 if options.full else 10_000
    case_a, pumps = load_plant(PLANTS / "case_a.toml"), load_plant(PLANTS / "two_of_three.toml")
    table = state_table(case_a)

    print(f"{'Work':<30}{'ramline':>9}{'':<13}{'Beside':<37}{'Ratio':>10}")
    ramline_events(case_a, 10)
    events, seconds = timed(lambda: ramline_events(case_a, trials))
    work, speed = f"Case A, {trials:,} trials", events / seconds
    row(work, speed, "numba, bare state table", per_second(lambda: bare_loop(*table, 500_000.0, 2000)))
    row(work, speed, "SimPy, bare state table", per_second(lambda: bare_simpy(table, 100_000)))
    for case in "abd":
        file = PLANTS / f"case_{case}.toml"
        if case != "a":
            case_events, case_seconds = timed(lambda file=file: ramline_events(load_plant(file), trials))
            work, speed = f"Case {case.upper()}, {trials:,} trials", case_events / case_seconds
        row(work, speed, "SimPy, the tests' model", per_second(lambda file=file: simpy_events(file, 5)))

    per_trial = ramline_events(pumps, 1000) / 1000
    theirs = per_second(lambda: run_repyability(5000) or 5000 * per_trial)
    row("2-of-3, one crew", per_second(lambda: ramline_events(pumps, 20_000)), "repyability, numba", theirs)
    exact = min(timed(lambda: simulate(case_a, method="exact"))[1] for _ in range(3))
    row("Case A, exact", exact, "100,000 trials", seconds * 100_000 / trials, "s", 1)
    one, two = (timed(lambda n=n: ramline_events(case_a, trials, n), time.perf_counter)[1] for n in (1, 2))
    row("Case A, two threads", events / two, "one thread", events / one)

    before = psutil.Process().memory_info().rss
    for name, plant, size in (
        ("30 different units", thirty_units(), 200),
        ("30 different units", thirty_units(), 1000),
        ("50 like units, one crew", fifty_units(), 200),
    ):
        (events, peak), seconds = timed(lambda plant=plant, size=size: with_memory(plant, size))
        megabytes = (peak - before) / 1e6
        print(f"{name}: {events:,} events, {events / seconds / 1e6:.2f} M/s, {megabytes:.0f} MB")
    if options.compile:
        ours, theirs = map(first_call_seconds, ("ramline_events(thirty_units(), 1)", "run_repyability(10)"))
        row("First compilation", ours, "repyability, numba", theirs, "s", 1)


if __name__ == "__main__":
    main()
