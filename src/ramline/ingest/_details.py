"""What event logs and state logs share: kind, code, description, counter and size of derate."""

import re

import polars as pl

from ramline._errors import InputError
from ramline.ingest._cells import STOPS, TableReader
from ramline.ingest._kinds import GADS_TYPES, look_up_codes
from ramline.ingest._numbers import filled, read_hours, read_numbers
from ramline.ingest._sheet import map_distinct, squash, tidy
from ramline.schemas.records import KINDS


def details(reader: TableReader, start: pl.Series, end: pl.Series) -> pl.DataFrame:
    codes = look_up_codes(map_distinct(filled(reader.text("code")), tidy), reader.options, reader.notes)
    kind = reader.kinds(KINDS, codes["kind"], hours_between(start, end) if reader.options.rules else None)
    return pl.DataFrame(
        {
            "start": start,
            "end": end,
            "kind": kind,
            "code": codes["code"],
            "description": reader.text("description")
            .str.normalize("NFC")
            .str.replace_all("\xa0", " ", literal=True)
            .fill_null(codes["description"]),
            "counter_hours": _counter(reader),
            "derate_fraction": _derate_fraction(reader, kind.eq_missing("derate")),
        }
    )


def _counter(reader: TableReader) -> pl.Series:
    if "counter_hours" not in reader.columns:
        return reader.nothing(pl.Float64())
    hours = read_hours(reader.sheet, reader.columns["counter_hours"][0], reader.options, reader.notes)
    bad = filled(reader.text("counter_hours")).is_not_null() & ~(hours >= 0).fill_null(False)
    reader.notes.doubt("bad_counter", "Counter readings that are not hours were left out.", bad)
    return hours.set(bad, None)


def _derate_fraction(reader: TableReader, derates: pl.Series) -> pl.Series:
    def numbers(role: str) -> pl.Series:
        return read_numbers(reader.sheet, reader.columns[role][0], reader.options, reader.notes)

    if {"derate_mw", "capacity_mw"} <= reader.columns.keys():
        fraction = numbers("derate_mw") / numbers("capacity_mw")
    elif "derate_fraction" in reader.columns:
        fraction = numbers("derate_fraction")
    elif "derate_percent" in reader.columns:
        fraction = numbers("derate_percent")
        # A workbook shows 25% and holds 0.25.
        if reader.sheet.separator is None and (fraction <= 1).all():
            reader.notes.decide("No derate is above 1, so they are read as fractions and not as percentages.")
        else:
            fraction /= 100
    else:
        return reader.nothing(pl.Float64())
    sound = fraction.is_between(0, 1).fill_null(False)
    reader.notes.doubt(
        "derate_size",
        "Derates have no size between 0 and 100%, so their lost output is unknown.",
        derates & ~sound,
    )
    return fraction.set(~(derates & sound), None)


def check_partial_outages(reader: TableReader, frame: pl.DataFrame) -> None:
    """Market data calls a loss of 1 MW a forced outage. Read by that word alone, every hot day is a trip."""
    sizes = [
        p
        for p, name in enumerate(reader.sheet.header)
        if re.search(
            r"(curtail|avail|reduc|lost|loss|derat).*(mw|capacity)$|^mw(un)?(avail|lost|loss|reduc)",
            squash(name),
        )
    ]
    if not sizes or reader.options.rules or "kind" not in reader.columns:
        return
    if (frame["kind"] == "derate").any() or reader.sheet.sample(
        reader.columns["kind"][0]
    ).str.to_lowercase().is_in([*GADS_TYPES, *KINDS]).any():
        return
    stops = frame.select("kind", unit=reader.units, size=reader.sheet.text(sizes[0])).filter(
        pl.col("kind").is_in(STOPS)
    )
    if stops.n_unique(["unit", "size"]) > stops["unit"].n_unique():
        message = (
            f"{reader.sheet.label(sizes[0])} varies, so some outages may be partial. Tell stops from "
            "derates with [[rules]]"
        )
        if not reader.options.columns.named():
            raise InputError(
                f"{reader.sheet.file}: {message}, or name `kind` under [columns] if every row is a stop."
            )
        reader.notes.doubt("partial_outages", f"Every outage was read as a full stop, but {message}.")


def hours_between(start: pl.Series, end: pl.Series) -> pl.Series:
    return (end - start).dt.total_microseconds() / 3.6e9
