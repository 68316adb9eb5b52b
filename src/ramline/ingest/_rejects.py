"""Telling good rows from bad ones, and both from the lines that are not data at all."""

import json
from dataclasses import replace

import polars as pl

from ramline._errors import InputError
from ramline.ingest._cells import Fault, TableReader
from ramline.ingest._layout import Layout
from ramline.ingest._sheet import Notes, Sheet, listing, squash

_SUMMARY = (
    r"(?i)^((grand |sub-?)?totals?( geral)?|totais|sum|soma|mean|average|avg|m[eé]dia|median|min(imum)?|"
    r"max(imum)?|count|std\.? ?dev\w*|statistics|mtbf|mttr)\s*:?$"
)


def drop_filler(sheet: Sheet, layout: Layout, notes: Notes) -> Sheet:
    """Leave out blank rows and repeated headers. Each has a digit in no column that must hold one."""
    key = next(
        layout.columns[role][0] for role in ("start", "time", "hours", "ttf", "ttr") if role in layout.columns
    )
    column = sheet.cells.to_series(key)
    digits = (
        column.str.contains("[0-9]").fill_null(False) if column.dtype == pl.String else column.is_not_null()
    )
    suspects = (~digits).arg_true()
    if suspects.is_empty():
        return sheet
    texts = sheet.cells[suspects].select(pl.all().cast(pl.String).str.strip_chars().fill_null(""))
    blank = texts.select(pl.all_horizontal(pl.all() == "")).to_series()
    header = [squash(name) for name in sheet.header if name]
    names = [text for text in texts.to_series(key).unique() if squash(text) in header]
    repeats = []
    for index in texts.to_series(key).is_in(names).arg_true():
        cells = [squash(cell) for cell in texts.row(index) if cell]
        if cells == header:
            repeats.append(index)
        elif len(set(cells) & set(header)) > 1:
            raise InputError(
                f"{sheet.file}, row {sheet.rows[suspects[index]]}: a second table with other columns "
                "begins here. Save each table as a file of its own."
            )
    if repeats:
        notes.decide(f"Repeated headers left out: {len(repeats):,}.")
    keep = digits.scatter(suspects, ~blank.scatter(repeats, True))
    notes.doubts = [
        (check, message, rows if rows is None else rows.filter(keep)) for check, message, rows in notes.doubts
    ]
    return replace(sheet, cells=sheet.cells.filter(keep), rows=sheet.rows.filter(keep))


def sort_out(rows: pl.DataFrame, reader: TableReader) -> tuple[pl.Series, pl.DataFrame, pl.DataFrame]:
    """Which rows are good; the rejected rows; and their unknown kinds. Refuses a mostly bad table."""
    sheet, notes = reader.sheet, reader.notes
    faults = [*_overflow(reader), *reader.faults]
    ignored = rows["kind"].eq_missing("ignore")
    bad = (
        rows.select(pl.any_horizontal(ignored & False, *(fault.rows for fault in faults))).to_series()
        & ~ignored
    )
    remarks = _remarks(rows, bad, reader)
    bad &= ~remarks
    good = ~(bad | remarks | ignored)
    if remarks.any():
        notes.decide(
            f"Left out as titles, remarks or totals: rows {listing(map(str, sheet.rows.filter(remarks)))}."
        )
    if ignored.any():
        notes.decide(f"Rows ignored, as the settings ask: {ignored.sum():,}.")
    rejected = _rejected(rows, bad, faults, reader)
    unknown = (
        reader.unknown_kinds.filter(bad)
        .drop_nulls()
        .alias("value")
        .value_counts(name="rows")
        .sort("rows", "value", descending=[True, False])
    )
    counts = listing(f"{value!r:.60} ({count:,} rows)" for value, count in unknown.iter_rows())
    if counts:
        notes.decide(f"Unknown kinds, which were rejected: {counts}.")
    bad_rows, all_rows = int(bad.sum()), int((~remarks).sum())
    if bad_rows > all_rows / 2:
        first = rejected.filter(pl.col("fault") == pl.col("fault").mode().min()).row(0, named=True)
        message = (
            f"{sheet.file}: {bad_rows:,} of {all_rows:,} rows are bad, so the file is refused. Row "
            f"{first['row']}: {first['reason']}."
        )
        if counts and "kind" in reader.columns:
            lines = "".join(
                f'\n{json.dumps(value[:60], ensure_ascii=False)} = "..."'
                for value in unknown["value"].head(12)
            )
            message += f" Unknown kinds: {counts}. Settings to start from:\n[kinds]{lines}"
        else:
            message += " Mend the rows, or name the right columns under [columns]."
        raise InputError(message)
    return good, rejected, unknown


def _overflow(reader: TableReader) -> list[Fault]:
    """Cells beyond the header mean that a stray separator shifted the row, unless it ends in free text."""
    sheet = reader.sheet
    width = len(sheet.header)
    if sheet.separator:
        width = max((position + 1 for position, name in enumerate(sheet.header) if name), default=0)
        width = len(sheet.header) if reader.table in ("events", "states") else width
    spare = [
        position for position in range(width, sheet.cells.width) if sheet.cells.to_series(position).count()
    ]
    if not spare or (sheet.separator and reader.columns.get("description") == (width - 1,)):
        return []
    reason = "the row has more cells than the header" if sheet.separator else "the line is not a JSON object"
    return [Fault(sheet.text(*spare).is_not_null(), reason)]


def _remarks(rows: pl.DataFrame, bad: pl.Series, reader: TableReader) -> pl.Series:
    """Rows that were never meant as records: comments, page titles, totals and the footer."""
    sheet, is_log = reader.sheet, "start" in rows.columns
    if is_log and not bad.any():
        return bad
    first = sheet.text(0)
    totals = (first.str.contains(_SUMMARY) | rows["unit"].str.contains(_SUMMARY)).fill_null(False)
    if bad.all():
        return first.str.starts_with("#").fill_null(False)
    values = [name for name in ("start", "end", "kind", "hours", "ttf", "ttr") if name in rows.columns]
    shapeless = rows.select(pl.all_horizontal(pl.col(values).is_null())).to_series()
    stranger = ~rows["unit"].is_in(rows["unit"].filter(~bad).unique().to_list()).fill_null(False)
    if "unit" not in reader.columns:
        stranger = first.str.contains(r"^[^0-9]{3}").fill_null(False)
    cells = sheet.cells.select(
        pl.sum_horizontal(pl.all().cast(pl.String).str.strip_chars() != "")
    ).to_series()
    # A whole record in one cell is a row with the wrong separator.
    whole_record = sheet.text(*range(sheet.cells.width)).str.contains(
        r"([,;|\t].*){2}\d|\d(.*[,;|\t]){2}|^\{"
    )
    prose = (cells == 1) & ~whole_record.fill_null(False)
    below = sheet.rows > sheet.rows.filter(~bad).max()
    set_apart = (below & (sheet.rows.diff() > 1)).fill_null(False).cum_sum() > 0
    footer = below & stranger & (prose | ((cells > 1) & set_apart & is_log))
    totals &= bad if is_log else rows["kind"].is_null() & (bad | first.is_unique())
    comment = first.str.contains(r"(?i)^(#|//|```|[-=_*]{3}|(page|p[aá]gina) \d)").fill_null(False)
    return (bad & shapeless & (footer | comment)) | totals


def _rejected(rows: pl.DataFrame, bad: pl.Series, faults: list[Fault], reader: TableReader) -> pl.DataFrame:
    if not bad.any():
        return pl.DataFrame()
    sheet = replace(reader.sheet, cells=reader.sheet.cells.filter(bad))
    reasons = []
    for fault in faults:
        reason = pl.lit(fault.reason)
        if fault.role in reader.columns:
            reason = pl.format(
                fault.reason.replace("{}", "'{}'"),
                sheet.text(*reader.columns[fault.role]).fill_null("").str.head(60),
            )
        reasons.append(pl.when(fault.rows.filter(bad)).then(reason))
    numbers = [pl.when(fault.rows.filter(bad)).then(number) for number, fault in enumerate(faults)]
    separator = sheet.separator or ","
    text = sheet.cells.select(
        pl.concat_str(pl.all().cast(pl.String).fill_null(""), separator=separator)
    ).to_series()
    return rows.filter(bad).select(
        "unit",
        "file",
        "row",
        reason=pl.coalesce(reasons),
        fault=pl.coalesce(numbers),
        text=text.str.strip_chars_end(separator).str.head(500),
    )
