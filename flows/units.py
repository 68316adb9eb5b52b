"""The second stage: every unit whose data, settings or method has changed."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner
from prefect.utilities.annotations import quote

from ramline.analysis.outcome import describe
from ramline.analysis.source import UnitSource
from ramline.analysis.unit import ANALYSES, UnitResult, failed_unit
from ramline.flows.fanout import Fanout, announce
from ramline.flows.runners import separate_runner, worker_count
from ramline.settings import Settings
from ramline.store import Files, ResultsFolder, UnitVersion, has_unit, load_unit, store_unit, version_of
from ramline.tasks.units import analyze_batch, derive_timeline, gather_results, run_analysis

# Prefect copes with a few hundred tasks on threads, and a few dozen in other processes.
BATCH_FROM_UNITS = 25
BATCHES_PER_WORKER = 6
MAX_BATCH_UNITS = 250


@dataclass(frozen=True)
class UnitStage:
    results: dict[str, UnitResult]
    versions: dict[str, UnitVersion]
    recomputed: list[str]
    failed: dict[str, str]


def analyze_units(
    fanout: Fanout, folder: ResultsFolder, sources: Sequence[UnitSource], settings: Settings
) -> UnitStage:
    versions = {source.unit: version_of(source) for source in sources}
    stale = [source for source in sources if not has_unit(folder, source.unit, versions[source.unit])]
    stage = f"Analysing {len(stale):,} of {len(sources):,} units"
    announce(stage, 0, len(stale))
    failed = {}
    runner = separate_runner(settings, len(stale)) if stale else None
    with runner or nullcontext():
        if runner or len(stale) >= BATCH_FROM_UNITS:
            outcomes = _in_batches(fanout, stale, runner, worker_count(settings))
        else:
            outcomes = _step_by_step(fanout, stale)
        for done, (unit, outcome) in enumerate(outcomes, 1):
            if isinstance(outcome, str):
                failed[unit] = outcome
            else:
                store_unit(folder, unit, versions[unit], outcome)
            announce(stage, done, len(stale))
    return UnitStage(
        results={
            unit: failed_unit(unit, failed[unit]) if unit in failed else load_unit(folder, unit, version)
            for unit, version in versions.items()
        },
        versions={unit: version for unit, version in versions.items() if unit not in failed},
        recomputed=[source.unit for source in stale if source.unit not in failed],
        failed=failed,
    )


def _step_by_step(fanout: Fanout, sources: Sequence[UnitSource]) -> Iterator[tuple[str, Files | str]]:
    steps: dict[str, list[PrefectFuture[Any]]] = {}
    for source in sources:
        data = fanout.submit(derive_timeline, f"{source.unit}: timeline", source=quote(source))
        blocks: dict[str, PrefectFuture[Any]] = {}
        for analysis in ANALYSES:
            needed = [blocks[field] for field in analysis.needs]
            blocks[analysis.field] = fanout.submit(
                run_analysis,
                f"{source.unit}: {analysis.title}",
                analysis=quote(analysis),
                data=data,
                needed=needed,
            )
        files = fanout.submit(gather_results, f"{source.unit}: results", data=data, outcomes=blocks)
        steps[source.unit] = [data, *blocks.values(), files]
    for unit, futures in steps.items():
        outcomes = [_outcome(future) for future in futures]
        yield unit, next((each for each in outcomes if isinstance(each, str)), outcomes[-1])


def _in_batches(
    fanout: Fanout, sources: Sequence[UnitSource], runner: TaskRunner[Any] | None, workers: int
) -> Iterator[tuple[str, Files | str]]:
    size = min(-(-len(sources) // (workers * BATCHES_PER_WORKER)), MAX_BATCH_UNITS)
    pending = []
    for first in range(0, len(sources), size):
        batch = sources[first : first + size]
        name = f"{batch[0].unit} to {batch[-1].unit}" if len(batch) > 1 else batch[0].unit
        pending.append(
            (batch, fanout.submit(analyze_batch, f"{name}: all analyses", runner, sources=quote(batch)))
        )
    while pending:
        batch, future = pending.pop(0)
        outcome = _outcome(future)
        for source in batch:
            yield source.unit, outcome if isinstance(outcome, str) else outcome[source.unit]


def _outcome(future: PrefectFuture[Any]) -> Any:
    """The task's result, or the reason why there is none."""
    try:
        return future.result()
    except Exception as error:
        return describe(error)
