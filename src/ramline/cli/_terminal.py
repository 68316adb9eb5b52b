"""What all commands share: the two consoles, progress, tables and JSON."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter
from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)
from rich.table import Table

# Markup is off, so that a unit named "[red]" is shown as typed.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)

DONE, REFUSED, PARTLY_DONE = 0, 2, 3

Inputs = Annotated[list[Path], Parameter(name="INPUT", help="Log files, or folders of them.")]
Folder = Annotated[Path, Parameter(name="DIR", help="A results folder.")]
AsOf = Annotated[
    str | None, Parameter(help="Use only what was known at this time, such as 2024-06-30T18:00.")
]
Config = Annotated[Path | None, Parameter(help="A settings file (TOML).")]
Json = Annotated[bool, Parameter(help="Print one JSON document and nothing else.", negative=())]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def visible(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(text: str = "", console: Console = out, style: str | None = None) -> None:
    """Print a line unbroken, so that paths can be copied."""
    console.print(visible(text), style=style, soft_wrap=True)


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], title: str | None = None) -> None:
    table = Table(box=box.SIMPLE_HEAD, title=title and visible(title), title_justify="left", pad_edge=False)
    for header in headers:
        table.add_column(visible(header), overflow="fold")
    for row in rows:
        table.add_row(*map(visible, row))
    # In a pipe there is no screen to fit, and one line per row can be searched.
    (out if out.is_terminal else Console(markup=False, highlight=False, emoji=False, width=400)).print(table)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on stderr, moved by calling the result with (done, total)."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(
        *columns, TimeElapsedColumn(), console=err, transient=True, disable=not err.is_terminal
    ) as bar:
        task = bar.add_task(visible(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def stages() -> Iterator[Callable[[str, int, int], None]]:
    """Progress through several stages, given as (stage, done, total). A log gets one line for each."""
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task("", total=None)

        def update(stage: str, done: int, total: int) -> None:
            bar.update(task, description=visible(stage) + (f": {done:,} done" if total else ""))
            if not err.is_terminal and not done:
                say(stage, err)

        yield update
