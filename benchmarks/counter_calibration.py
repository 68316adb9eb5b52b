"""How often the hour-counter check finds a known fault, on synthetic logs of 331 readings."""

import numpy as np

from ramline.stats.operations import CounterComparison, compare_counter

TRIALS, READINGS = 1000, 331


def compare(
    random: np.random.Generator, at: int, late_hours: float = 0, shift: float = 0
) -> CounterComparison:
    """Runs average 70 h and stops 35 h. The counter shows whole hours and misses about 0.7 h a start."""
    runs, stops = random.exponential(70, READINGS), random.exponential(35, READINGS)
    recorded = 5000 + np.maximum(runs - random.exponential(0.7, READINGS), 0).cumsum().round()
    recorded[at] -= late_hours
    recorded[at:] += shift
    return compare_counter(runs.cumsum(), recorded, (runs + stops).cumsum())


def main() -> None:
    print("| Counter | Found at its reading | Swap suggested |\n|---|---|---|")
    for seed, (name, late_hours, shift) in enumerate(
        [
            ("Sound", 0, 0),
            ("One reading 10 h late", 10, 0),
            ("One reading 50 h late", 50, 0),
            ("24 h lost for good", 0, -24),
            ("Set back 5,000 h", 0, -5000),
            ("Set forward 500 h", 0, 500),
        ]
    ):
        random, found, swaps = np.random.default_rng(seed), 0, 0
        for at in random.integers(5, READINGS - 5, TRIALS).tolist():
            result = compare(random, at, late_hours, shift)
            found += at in (result.late if late_hours else [each.after for each in result.breaks])
            swaps += any(each.kind in ("reset", "jump") for each in result.breaks)
        print(
            f"| {name} | {f'{found / TRIALS:.1%}' if late_hours or shift else '–'} | {swaps / TRIALS:.1%} |"
        )


if __name__ == "__main__":
    main()
