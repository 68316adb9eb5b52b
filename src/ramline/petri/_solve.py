"""Solving, sampling and tracing a net. The solvers are imported late, because they are slow to load."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ramline._errors import InputError
from ramline.petri._net import Delay, Net
from ramline.petri._results import Estimate, Method, NetResult, NoExactSolution, Outages, Percentiles
from ramline.petri._tables import CompiledNet, compile_net

DEFAULT_TRIALS = 10_000
MAX_TRIALS_FOR_PRECISION = 10_000_000
HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Firing:
    """One line of a trace: when, which transition, and the places that it changed, with their new tokens."""

    hours: float
    transition: str
    changed: dict[str, int]


def solve(
    net: Net,
    *,
    method: Method = "auto",
    trials: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> NetResult:
    """Each reward's average over the mission: exactly if the net allows it, else by Monte Carlo.

    With `precision`, simulation stops once no reward's standard error is above it, and `trials` is the most
    it may take. The result depends on `seed` and not on `threads`. `progress` is called with (done, total).

    >>> from ramline.petri import Delay, Net, Transition
    >>> fail = Transition(inputs={"up": 1}, outputs={"down": 1}, delay=Delay(mean=90))
    >>> mend = Transition(inputs={"down": 1}, outputs={"up": 1}, delay=Delay(mean=10))
    >>> places, transitions = {"up": 1, "down": 0}, {"fail": fail, "mend": mend}
    >>> net = Net(mission_hours=1000, places=places, transitions=transitions, rewards={"available": "up"})
    >>> available = solve(net).rewards["available"]
    >>> round(available.mean, 6), round(available.steady_state, 6)
    (0.9009, 0.9)
    """
    if method not in ("auto", "exact", "mc"):
        raise InputError(f"The method is auto, exact or mc, not {method!r}.")
    if precision is not None and not 0 < precision < np.inf:
        raise InputError(f"The precision is a standard error above 0, such as 0.0001, not {precision}.")
    if trials is None:
        trials = DEFAULT_TRIALS if precision is None else MAX_TRIALS_FOR_PRECISION
    _check_run(trials, seed, threads)
    compiled = compile_net(net)
    reason = "it was asked for"
    if method != "mc":
        try:
            return _exact_result(compiled)
        except NoExactSolution as obstacle:
            if method == "exact":
                raise InputError(f"there is no exact solution: {obstacle}. Use the method mc.") from None
            reason = str(obstacle)

    from ramline.petri._simulation import simulate, survey

    survey(compiled)
    tally = simulate(compiled, trials, precision, seed, threads, progress)
    spreads = np.quantile(np.concatenate(tally.kept), [0.1, 0.5, 0.9], axis=0).T
    estimates = [
        Estimate(mean=mean, std_error=error, percentiles=Percentiles(p10=p10, p50=p50, p90=p90))
        for mean, error, (p10, p50, p90) in zip(tally.mean, tally.std_error, spreads, strict=True)
    ]
    notes = []
    if tally.trials == 1:
        notes.append("One trial shows no scatter: a standard error of 0 here means unknown, not exact.")
    elif tally.trials < 30:
        notes.append("With fewer than 30 trials the standard errors are not to be trusted.")
    if precision is not None and (worst := tally.std_error[:-1].max()) > precision:
        notes.append(f"The precision was not reached: the largest standard error is {worst:.2g}.")
    return _result(
        net, estimates, notes, method="mc", reason=reason, trials=tally.trials, events=tally.events
    )


def sample(
    net: Net,
    draws: Iterable[Mapping[str, Delay | float]],
    *,
    trials: int,
    seed: int = 0,
    threads: int | None = None,
) -> dict[str, NDArray[np.float64]]:
    """Each reward's average in every trial, as an array of (draw, trial), when the net itself is uncertain.

    A draw gives some timed transitions another delay, and some immediate ones another weight.

    >>> from ramline.petri import Delay, Net, Transition
    >>> fail = Transition(inputs={"up": 1}, delay=Delay(fixed=1))
    >>> net = Net(mission_hours=10, places={"up": 1}, transitions={"fail": fail}, rewards={"alive": "up"})
    >>> sample(net, [{"fail": Delay(fixed=2)}, {"fail": Delay(fixed=5)}], trials=2)["alive"].tolist()
    [[0.2, 0.2], [0.5, 0.5]]
    """
    from ramline.petri._simulation import simulate_draws, survey

    _check_run(trials, seed, threads)
    compiled = compile_net(net)
    survey(compiled)
    averages = np.array([block.averages for block in simulate_draws(compiled, draws, trials, seed, threads)])
    return {name: averages[:, :, column] for column, name in enumerate(net.rewards)}


def trace(net: Net, *, seed: int = 0, limit: int = 100) -> list[Firing]:
    """The first `limit` firings of one trial, immediate ones included.

    >>> from ramline.petri import Delay, Net, Transition
    >>> fail = Transition(inputs={"up": 1}, delay=Delay(fixed=4))
    >>> trace(Net(mission_hours=10, places={"up": 1}, transitions={"fail": fail}))
    [Firing(hours=4.0, transition='fail', changed={'up': 0})]
    """
    from ramline.petri._simulation import trace_trial

    _check_run(1, seed, 1)
    most = 20_000_000 // (len(net.places) + 20)
    if not 1 <= limit <= most:
        raise InputError(f"A trace of this net holds 1 to {most:,} firings, not {limit:,}.")
    rows = trace_trial(compile_net(net), seed, limit)
    places, transitions = list(net.places), list(net.transitions)
    moves = np.diff(rows[:, 2:], axis=0, prepend=[list(net.places.values())])
    return [
        Firing(
            float(row[0]), transitions[int(row[1])], {places[i]: int(row[2 + i]) for i in move.nonzero()[0]}
        )
        for row, move in zip(rows, moves, strict=True)
    ]


def check(net: Net) -> None:
    """Refuse a net whose expressions are faulty, or whose requirements fail near its first marking."""
    compiled = compile_net(net)
    if net.requirements:
        from ramline.petri._simulation import survey

        survey(compiled)


def _check_run(trials: int, seed: int, threads: int | None) -> None:
    if not 1 <= trials <= 10**9:
        raise InputError(f"The number of trials is from 1 to 1,000,000,000, not {trials:,}.")
    if seed < 0:
        raise InputError(f"The seed is a whole number of 0 or more, not {seed}.")
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"The number of threads is from 1 to 1,024, not {threads:,}.")


def _exact_result(compiled: CompiledNet) -> NetResult:
    if len(clocks := compiled.tables.clocks):
        name = list(compiled.net.transitions)[clocks[0]]
        raise NoExactSolution(f"the delay of '{name}' is not exponential")
    from ramline.petri._exact import solve_exactly

    means, limits, states = solve_exactly(compiled)
    estimates = [
        Estimate(mean=mean, std_error=0, steady_state=None if limits is None else limits[column])
        for column, mean in enumerate(means)
    ]
    notes = ["The chain settles too slowly for its steady state to be found."] if limits is None else []
    reason = "every delay is exponential"
    return _result(compiled.net, estimates, notes, method="exact", reason=reason, states=states)


def _result(net: Net, estimates: list[Estimate], notes: list[str], **how: object) -> NetResult:
    *rewards, share, count = estimates
    outages = Outages(
        share=share,
        per_year=count.times(HOURS_PER_YEAR / net.mission_hours),
        mean_hours=share.mean * net.mission_hours / count.mean if count.mean > 1e-200 else None,
    )
    return NetResult.model_validate(
        {
            "name": net.name,
            "mission_hours": net.mission_hours,
            "rewards": dict(zip(net.rewards, rewards, strict=True)),
            "outages": outages if net.outage else None,
            "notes": notes,
            **how,
        }
    )
