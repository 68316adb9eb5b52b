"""One file to a `Reading`: its good rows, its rejected rows, and the doubts about them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from ramline._errors import InputError
from ramline._words import counted
from ramline.ingest._cells import TableReader
from ramline.ingest._files import load_bytes, printable
from ramline.ingest._findings import finding
from ramline.ingest._formats import frame_sheet, read_sheets
from ramline.ingest._layout import Layout, NoTable, absorb_units_row, find_layout
from ramline.ingest._lives import read_ages, read_durations
from ramline.ingest._logs import read_events, read_states
from ramline.ingest._reading import SCHEMAS, Reading, stack
from ramline.ingest._rejects import drop_filler, sort_out
from ramline.ingest._sheet import Notes, Sheet, listing
from ramline.ingest._units import GENERIC_TITLE
from ramline.settings._reading import ReadingOptions, ReadingSettings

_READERS = {"events": read_events, "states": read_states, "ages": read_ages, "durations": read_durations}


def read_file(path: Path, settings: ReadingSettings, name: str | None = None) -> Reading:
    """Read a log of any supported form, or refuse it whole with `InputError`.

    `name` is what the user called the file, where it is kept under another name.
    """
    name = printable(name or path.name)
    options, notes = settings.for_file(name), Notes()
    return _read(read_sheets(load_bytes(path, name), name, options, notes), name, options, notes)


def read_frame(frame: pl.DataFrame, settings: ReadingSettings, name: str = "frame") -> Reading:
    """Read a table that is already in memory, as if it were a file called `name`."""
    return _read([frame_sheet(frame, name, name)], name, settings.for_file(name), Notes())


def _read(sheets: Sequence[Sheet], name: str, options: ReadingOptions, notes: Notes) -> Reading:
    tables = _find_tables(sheets, options, notes)
    parts = []
    for sheet, layout, own in tables:
        if len(tables) > 1:
            sheet = replace(sheet, file=f"{name} [{sheet.title}]")
        elif GENERIC_TITLE.fullmatch(sheet.title):
            sheet = replace(sheet, title=Path(re.sub(r"(?i)\.gz$", "", name)).stem)
        own.doubts += notes.doubts
        parts.append(_read_table(sheet, layout, options, own))
        notes.decisions += [
            f"Sheet {sheet.title!r}: {text}" if len(sheets) > 1 else text for text in own.decisions
        ]
    frames = {table: stack(table, [part[table] for part in parts if table in part]) for table in SCHEMAS}
    return Reading(**frames, decisions=tuple(notes.decisions))


def _find_tables(
    sheets: Sequence[Sheet], options: ReadingOptions, notes: Notes
) -> list[tuple[Sheet, Layout, Notes]]:
    """The sheets that hold tables. Beside a log, ages and durations are sums made from it."""
    tables, refusals = [], []
    for sheet in sheets:
        own = Notes()
        sheet = absorb_units_row(sheet, own)
        try:
            tables.append((sheet, find_layout(sheet, options, own), own))
        except NoTable as refusal:
            refusals.append((sheet.cells.height, str(refusal)))
    if not tables:
        raise InputError(max(refusals)[1])
    # A lone 'Date' on a cover sheet makes no log.
    tables = [table for table in tables if len(table[1].columns) > 1] or tables
    tables = [table for table in tables if table[1].table in ("events", "states")] or tables
    kept = {sheet.title for sheet, _, _ in tables}
    if skipped := [repr(sheet.title) for sheet in sheets if sheet.title not in kept]:
        notes.decide(f"Sheets left out: {listing(skipped)}. To read one of them, set `sheet`.")
    return tables


def _read_table(
    sheet: Sheet, layout: Layout, options: ReadingOptions, notes: Notes
) -> dict[str, pl.DataFrame]:
    sheet = drop_filler(sheet, layout, notes)
    if sheet.cells.is_empty():
        notes.decide("There are no rows below the header.")
        return {}
    reader = TableReader(sheet, layout, options, notes)
    rows = _READERS[layout.table](reader).with_columns(
        unit=reader.units, file=pl.lit(sheet.file), row=sheet.rows
    )
    reader.reject(reader.units.is_null(), "the unit is empty")
    good, rejected, unknown = sort_out(rows, reader)
    findings = []
    for check, message, marked in notes.doubts:
        if marked is None:
            notes.decide(message)
            findings.append(finding(rows.filter(good), check, message, counted=False))
        elif (marked := marked & good).any():
            notes.decide(f"{message} This affects {counted(int(marked.sum()), 'row')}.")
            findings.append(finding(rows.filter(marked), check, message))
    roles = [(role, sheet.header[position]) for role, found in layout.columns.items() for position in found]
    return {
        reader.table: rows.filter(good),
        "rejected": rejected,
        "findings": stack("findings", findings),
        "columns": pl.DataFrame(roles, schema=SCHEMAS["columns"], orient="row"),
        "unknown_kinds": unknown,
    }
