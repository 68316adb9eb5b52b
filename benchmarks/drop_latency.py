"""From a dropped file to a published run, on the synthetic demo fleet, beside `ramline run` on the same file.

python benchmarks/drop_latency.py
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from ramline.demo import write_demo

SETTLE_SECONDS = 10
RAMLINE = (sys.executable, "-m", "ramline")


def one_more_failure(folder: Path, day: int) -> Path:
    log = folder / f"day{day}.csv"
    log.write_text(f"unit,start,end,kind\nTG-B,2026-06-{day:02} 08:00,2026-06-{day:02} 12:00,failure\n")
    return log


def await_line(serve: subprocess.Popen[str], words: str) -> None:
    assert serve.stdout
    if not any(words in line for line in serve.stdout):
        sys.exit("ramline serve has ended.")


def seconds_to_publish(serve: subprocess.Popen[str], log: Path, drop: Path, out: Path) -> float:
    runs = len(list(out.glob("runs/*")))
    began = time.perf_counter()
    shutil.copy(log, drop)
    while len(list(out.glob("runs/*"))) == runs:
        if time.perf_counter() > began + 900:
            sys.exit("No run was published.")
        time.sleep(0.02)
    seconds = time.perf_counter() - began
    await_line(serve, "Published run")
    return seconds


def main(folder: Path) -> None:
    log, config = write_demo(folder / "demo")
    drop, out = folder / "drop", folder / "out"
    drop.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    env["PREFECT_HOME"] = str(folder / "prefect")
    logs = {"whole fleet": log} | {f"one new failure ({n})": one_more_failure(folder, n) for n in (1, 2, 3)}

    command = [*RAMLINE, "serve", "--drop", str(drop), "--out", str(out), "--config", str(config)]
    command += ["--port", port, "--settle-seconds", str(SETTLE_SECONDS)]
    with subprocess.Popen(
        command, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as serve:
        try:
            await_line(serve, "Watching")
            served = {name: seconds_to_publish(serve, path, drop, out) for name, path in logs.items()}
        finally:
            serve.terminate()

    began = time.perf_counter()
    command = [*RAMLINE, "run", str(one_more_failure(folder, 4)), "--out", str(out), "--config", str(config)]
    subprocess.run(command, env=env, check=True, capture_output=True)
    by_hand = time.perf_counter() - began

    print(f"{'dropped':<22}{'to published':>14}{f'less {SETTLE_SECONDS} s settling':>22}{'share of run':>15}")
    for name, seconds in served.items():
        rest = seconds - SETTLE_SECONDS
        print(f"{name:<22}{seconds:>12.1f} s{rest:>20.1f} s{rest / by_hand:>15.2f}")
    print(f"`ramline run` on one new failure takes {by_hand:.1f} s.")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
