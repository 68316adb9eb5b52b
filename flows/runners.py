"""Where the units' tasks run: on threads, in processes or on Dask."""

import multiprocessing
import os
import threading
from typing import Any

from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner

from ramline._errors import InputError
from ramline.settings import Settings

# Below this many units, starting processes costs more than it saves.
PROCESSES_FROM_UNITS = 300


def worker_count(settings: Settings) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Each process takes a few hundred MB, and more than these leave the flow itself as the bottleneck.
    return settings.workers or min(cores, 8)


def separate_runner(settings: Settings, units: int) -> TaskRunner[Any] | None:
    """The runner for this many units, or None for the flow's own threads."""
    workers = worker_count(settings)
    if settings.runner == "dask" or (settings.runner == "auto" and settings.dask_scheduler):
        return _dask_runner(settings.dask_scheduler, workers)
    worthwhile = units >= PROCESSES_FROM_UNITS and workers > 1
    if settings.runner == "processes" or (settings.runner == "auto" and worthwhile):
        return ProcessPoolTaskRunner(max_workers=min(workers, units), initializer=_end_with_parent)
    return None


def _dask_runner(scheduler: str | None, workers: int) -> TaskRunner[Any]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise InputError("The settings ask for Dask. Install ramline with the extra `dask`.") from None
    local = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    runner: TaskRunner[Any] = (
        DaskTaskRunner(address=scheduler) if scheduler else DaskTaskRunner(cluster_kwargs=local)
    )
    return runner


def _end_with_parent() -> None:
    """A pool's worker would otherwise wait for ever once the run is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
