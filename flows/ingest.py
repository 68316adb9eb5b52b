"""The first stage: which files a run uses."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from prefect import get_run_logger
from prefect.utilities.annotations import quote

from ramline.flows.fanout import Fanout, announce
from ramline.settings import Settings
from ramline.store import (
    InputFile,
    Manifest,
    RefusedFile,
    ResultsFolder,
    find_inputs,
    identify,
    is_intact,
    with_added,
)
from ramline.tasks.ingest import read_files

MAX_READ_TASKS = 50


@dataclass(frozen=True)
class Intake:
    inputs: list[InputFile]
    withdrawn: list[InputFile]
    refused: list[RefusedFile]


def take_in(
    fanout: Fanout,
    folder: ResultsFolder,
    previous: Manifest | None,
    files: Sequence[Path],
    named: Collection[Path],
    withdraw: Sequence[str],
    settings: Settings,
) -> Intake:
    """A withdrawn file comes back only if it is `named`, not if it still lies in a folder that is scanned."""
    inputs = previous.inputs if previous else []
    withdrawn = (previous.withdrawn if previous else []) + [
        f for w in withdraw for f in find_inputs(inputs, w)
    ]
    barred = {file.sha256 for file in withdrawn}
    inputs = [file for file in inputs if file.sha256 not in barred]
    in_use = set(inputs)
    fresh, read = [], []
    for path in files:
        file = identify(path)
        if isinstance(file, RefusedFile):
            read.append(file)
        elif file.sha256 in barred and path not in named:
            get_run_logger().info("%s was withdrawn, and stays out", path.name)
        elif file not in in_use or not is_intact(folder, file):
            fresh.append(path)
    inputs_or_refusals = [*read, *_read(fanout, folder, fresh, settings)]
    added = [file for file in inputs_or_refusals if not isinstance(file, RefusedFile)]
    returned = {file.sha256 for file in added}
    return Intake(
        inputs=with_added(inputs, added),
        withdrawn=[file for file in withdrawn if file.sha256 not in returned],
        refused=[file for file in inputs_or_refusals if isinstance(file, RefusedFile)],
    )


def _read(
    fanout: Fanout, folder: ResultsFolder, paths: Sequence[Path], settings: Settings
) -> list[InputFile]:
    size = -(-len(paths) // MAX_READ_TASKS) or 1
    read: list[InputFile] = []
    # One at a time: polars uses every core on a file, and memory stays that of the largest.
    for first in range(0, len(paths), size):
        announce("Reading new files", first, len(paths))
        batch = paths[first : first + size]
        name = f"read {batch[0].name}" + (f" and {len(batch) - 1} more" if len(batch) > 1 else "")
        read += fanout.submit(read_files, name, folder=folder, paths=batch, settings=quote(settings)).result()
    return read
