"""Time and peak memory of ingest on a clean synthetic event log, beside a bare `polars.read_csv`.

python benchmarks/ingest.py [ROWS ...]

Each measurement has a process of its own. The peer reads the same file and parses its two date columns.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import polars as pl

from ramline.ingest import combine, read_file
from ramline.settings import ReadingSettings

EVENTS_PER_UNIT = 331


def write_log(path: Path, rows: int) -> None:
    """A fleet's events in order of time, as a historian exports them."""
    random = np.random.default_rng(rows)
    start = np.sort(random.integers(1_500_000_000, 1_626_000_000, rows)) * 1000
    pl.DataFrame(
        {
            "unit": "TG-" + pl.Series(random.integers(0, rows // EVENTS_PER_UNIT + 1, rows)).cast(pl.String),
            "start": pl.Series(start).cast(pl.Datetime("ms")),
            "end": pl.Series(start + random.integers(60, 86_400, rows) * 1000).cast(pl.Datetime("ms")),
            "kind": pl.Series(["failure", "standby", "maintenance"]).gather(random.integers(0, 3, rows)),
            "code": pl.Series(["79.001", "79.004", "79.100"]).gather(random.integers(0, 3, rows)),
        }
    ).write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")


def measure(step: str, path: Path) -> tuple[float, float, float]:
    """CPU seconds, wall seconds and peak megabytes."""
    cpu, wall = time.process_time(), time.perf_counter()
    if step == "polars":
        pl.read_csv(path).with_columns(pl.col("start", "end").str.to_datetime("%Y-%m-%d %H:%M:%S"))
    else:
        reading = read_file(path, ReadingSettings())
        if step == "read and combine":
            combine([reading], ReadingSettings(), datetime.now(UTC))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.process_time() - cpu, time.perf_counter() - wall, peak


def main() -> None:
    print(
        f"{'rows':>10} {'step':<17} {'CPU s':>7} {'ratio':>6} {'wall s':>7} {'ratio':>6} "
        f"{'peak MB':>8} {'ratio':>6}"
    )
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder) / "log.csv"
        for rows in [int(argument) for argument in sys.argv[1:]] or [500_000, 5_000_000]:
            pool.submit(write_log, path, rows).result()
            steps = {
                step: pool.submit(measure, step, path).result()
                for step in ("polars", "read", "read and combine")
            }
            for step, (cpu, wall, peak) in steps.items():
                peer = steps["polars"]
                print(
                    f"{rows:>10,} {step:<17} {cpu:>7.2f} {cpu / peer[0]:>6.1f} {wall:>7.2f} "
                    f"{wall / peer[1]:>6.1f} "
                    f"{peak:>8.0f} {peak / peer[2]:>6.1f}"
                )


if __name__ == "__main__":
    main()
