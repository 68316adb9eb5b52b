"""Coverage of the power law's 90% bounds and size of its tests, on synthetic histories with known truth."""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ramline._errors import NotEnoughData
from ramline.stats import FailureHistory, nhpp

LEVEL = 0.05


@dataclass(frozen=True)
class Design:
    """A power law observed on `windows`, scaled so that they expect `failures` in all."""

    name: str
    failures: int
    beta: float = 1.3
    windows: tuple[tuple[float, float], ...] = ((0, 20_000),)
    failure_truncated: bool = False
    intervals: int = 0

    @property
    def scale(self) -> float:
        return self.failures / sum(end**self.beta - start**self.beta for start, end in self.windows)

    def histories(self, random: np.random.Generator) -> list[FailureHistory]:
        return [self._history(start, end, random) for start, end in self.windows]

    def fit(self, random: np.random.Generator) -> nhpp.PowerLawFit:
        histories = self.histories(random)
        if not self.intervals:
            return nhpp.fit_power_law(histories)
        counts, edges = np.histogram(histories[0].ages, self.intervals, self.windows[0])
        return nhpp.fit_power_law_to_counts(edges[1:], counts, edges[0])

    def _history(self, start: float, end: float, random: np.random.Generator) -> FailureHistory:
        steps = random.standard_exponential(
            self.failures if self.failure_truncated else 3 * self.failures + 30
        )
        ages = (start**self.beta + steps.cumsum() / self.scale) ** (1 / self.beta)
        return (
            FailureHistory(ages, start)
            if self.failure_truncated
            else FailureHistory(ages[ages <= end], start, end)
        )


LATE = ((10_000, 22_000),)
DESIGNS = (
    *(Design("from age 0", failures) for failures in (5, 20, 110)),
    *(Design("failure-truncated", failures, failure_truncated=True) for failures in (5, 20, 110)),
    *(Design("window (1,000, 20,000]", failures, windows=((1_000, 20_000),)) for failures in (8, 60)),
    *(Design("window (10,000, 22,000]", failures, windows=LATE) for failures in (10, 60)),
    Design("late window, failure-truncated", 30, windows=((3_000, 20_000),), failure_truncated=True),
    Design("two windows", 40, windows=((0, 8_000), (12_000, 20_000))),
    Design("three units", 30, windows=((0, 5_000), (0, 12_000), (2_000, 20_000))),
    Design("counts in 8 intervals", 60, intervals=8),
)


def fit_checks(design: Design, fit: nhpp.PowerLawFit) -> dict[str, Callable[[], bool]]:
    def covers_mtbf(age: float) -> bool:
        bounds = fit.mtbf(age).interval()
        return bounds.low <= age ** (1 - design.beta) / (design.scale * design.beta) <= bounds.high

    def covers_both() -> bool:
        bounds = fit.lambda_interval()
        return covers_beta and bounds.low <= design.scale <= bounds.high

    shapes = fit.beta_interval()
    covers_beta = shapes.low <= design.beta <= shapes.high
    return {
        "beta": lambda: covers_beta,
        "beta and lambda": covers_both,
        "MTBF at the end": lambda: covers_mtbf(fit.end),
        "MTBF halfway": lambda: covers_mtbf((design.windows[0][0] + fit.end) / 2),
        "CvM at 5%": lambda: nhpp.cramer_von_mises_test(fit).p_value < LEVEL,
        "χ² at 5%": lambda: nhpp.chi_square_test(fit).p_value < LEVEL,
    }


def fit_rates(design: Design, trials: int) -> dict[str, float]:
    """Each rate is a share of the histories that gave that result at all."""
    random, hits = np.random.default_rng(list(repr(design).encode())), defaultdict(list)
    for _ in range(trials):
        with suppress(NotEnoughData):
            for name, check in fit_checks(design, design.fit(random)).items():
                outcomes = hits[name]
                with suppress(NotEnoughData):
                    outcomes.append(check())
    rates = {name: float(np.mean(each)) if len(each) > trials / 4 else np.nan for name, each in hits.items()}
    return {"fitted": len(hits["beta"]) / trials, **rates}


def trend_rates(failures: int, gap_shape: float, truncated: bool, trials: int) -> dict[str, float]:
    """False alarms on renewals with gamma gaps of mean 1. A shape of 1 is a constant rate."""
    random, hits = np.random.default_rng([failures, int(10 * gap_shape), truncated]), defaultdict(list)
    tests = (nhpp.laplace_test, nhpp.mil_hdbk_189_test, nhpp.lewis_robinson_test)
    for _ in range(trials):
        ages = 1e-12 + random.gamma(gap_shape, 1 / gap_shape, 4 * failures + 50).cumsum()
        history = (
            FailureHistory(ages[:failures])
            if truncated
            else FailureHistory(ages[ages <= failures], end=failures)
        )
        with suppress(NotEnoughData):
            for result in [test(history) for test in tests]:
                hits[f"{result.name} at 5%"].append(result.p_value < LEVEL)
    return {name: float(np.mean(each)) for name, each in hits.items()}


def trend_rows(trials: int) -> Iterator[tuple[str, int, dict[str, float]]]:
    for name, shape, truncated, sizes in (
        ("constant rate", 1, False, (5, 20, 110)),
        ("constant rate, failure-truncated", 1, True, (5, 20, 110)),
        ("clustered renewals", 0.3, False, (20, 110)),
        ("regular renewals", 4, False, (20, 110)),
    ):
        for failures in sizes:
            yield name, failures, trend_rates(failures, shape, truncated, trials)


def print_table(rows: Iterator[tuple[str, int, dict[str, float]]]) -> None:
    for index, (name, failures, rates) in enumerate(rows):
        if not index:
            print(f"\n| History | Failures | {' | '.join(rates)} |\n{'|---' * (len(rates) + 2)}|")
        cells = ("–" if np.isnan(rate) else f"{rate:.1%}" for rate in rates.values())
        print(f"| {name} | {failures} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--trials", type=int, default=2000, help="histories per row; trend tests get 5 times as many"
    )
    trials = parser.parse_args().trials
    print_table(trend_rows(5 * trials))
    print_table((design.name, design.failures, fit_rates(design, trials)) for design in DESIGNS)


if __name__ == "__main__":
    main()
