"""Columns of dates as UTC times: the order of day and month, zones and daylight saving."""

import re
from collections.abc import Mapping
from datetime import timedelta
from functools import cache
from zoneinfo import available_timezones

import polars as pl

from ramline._errors import InputError
from ramline.ingest._dates import ORDERS, clock_texts, from_day_count, parse_stamps
from ramline.ingest._headers import roles_of
from ramline.ingest._numbers import filled
from ramline.ingest._sheet import Notes, Sheet, squash
from ramline.settings._reading import ReadingOptions

_OFFSET_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "brt": -3,
    "brst": -2,
    "jst": 9,
    "awst": 8,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])([01]?\d):?([0-5]\d)?(?: ?[\[(]?[a-z].*)?")
_STILL_OPEN = (
    r"(?i)^(open|ongoing|active|in progress|(em )?aberto|em andamento|0000-00-00.*|9999-.*|"
    r".*\b31\W12\W9999.*|12/31/9999.*)$"
)
_CLOCK = r"(?i)^((1899-12-3.|1900-01-01) )?\d{1,2}[:h]\d\d|^\d{1,2} ?[ap]m$"
_UTC = pl.Datetime("us", "UTC")


def is_clock(sheet: Sheet, position: int) -> bool:
    """Whether a column holds times of day with no date."""
    sample = filled(sheet.sample(position)).drop_nulls()
    clocks = sample.str.contains(_CLOCK)
    if re.search("time|hora|hr|tm", squash(sheet.header[position])):
        clocks |= sample.str.contains(r"^(\d{1,4}|[0-2]\d[0-5]\d[0-5]\d|0[.,]\d+)$")
    return bool(clocks.sum() > sample.len() / 2)


def read_times(
    sheet: Sheet, columns: Mapping[str, tuple[int, ...]], options: ReadingOptions, notes: Notes
) -> dict[str, pl.DataFrame]:
    """For each role: whether a time is `given`, and its `early` and `late` sense in a repeated hour."""
    texts = {role: _texts(sheet, found, role) for role, found in columns.items()}
    end_is_clock = len(columns.get("end", ())) == 1 and is_clock(sheet, columns["end"][0])
    if end_is_clock:
        texts["end"] = "2000-01-01 " + clock_texts(texts["end"])
    stamps = {role: _stamps(column) for role, column in texts.items()}
    if (zones := _zone_column(sheet, notes)) is not None:
        stamps = {role: frame.with_columns(pl.col("zone").fill_null(zones)) for role, frame in stamps.items()}
    order = _date_order(sheet, stamps, texts, options, notes)
    local = {role: frame[order] for role, frame in stamps.items()}
    if end_is_clock:
        end = local["start"].dt.truncate("1d") + (local["end"] - pl.select(pl.datetime(2000, 1, 1)).item())
        local["end"] = end.zip_with((end >= local["start"]).fill_null(True), end + timedelta(days=1))
        notes.doubt("end_without_date", "Ends have no date, so each event was taken to last under 24 hours.")
    times = {}
    for role, found in columns.items():
        zone = _stated_zone(sheet, found, options) or options.timezone
        if (stamps[role]["zone"].is_null() & local[role].is_not_null()).any():
            notes.decide(
                f"Times with no zone are in {zone}." if zone else "Times with no zone are taken as written."
            )
        times[role] = _to_utc(local[role], stamps[role]["zone"], zone or "UTC", notes).with_columns(
            given=texts[role].is_not_null()
        )
    return times


def _texts(sheet: Sheet, positions: tuple[int, ...], role: str) -> pl.Series:
    if len(positions) == 1 and (column := sheet.cells.to_series(positions[0])).dtype == pl.Datetime:
        return column.set((column.dt.year() == 9999).fill_null(False), None)
    if len(positions) == 2:
        date_at, clock_at = sorted(positions, key=lambda position: is_clock(sheet, position))
        date, clock = filled(sheet.text(date_at)), filled(sheet.text(clock_at))
        days = date.drop_nulls().unique()
        spelt = from_day_count(days).str.replace(r"[ T](00?:00(:00(\.0+)?)?|12:00(:00)? AM)$", "")
        date = date.replace_strict(days, spelt, default=None, return_dtype=pl.String)
        # Half a timestamp is left unreadable, so that it is reported and not taken for midnight.
        texts = (date + " " + clock_texts(clock)).fill_null(date + " ?").fill_null(clock)
    else:
        texts = filled(sheet.text(*positions))
    return texts.set(texts.str.contains(_STILL_OPEN).fill_null(False), None) if role == "end" else texts


def _stamps(column: pl.Series) -> pl.DataFrame:
    if not isinstance(column.dtype, pl.Datetime):
        return parse_stamps(column)
    zone = "UTC" if column.dtype.time_zone else None
    local = (
        column.dt.convert_time_zone(zone).dt.replace_time_zone(None) if zone else column
    ).dt.cast_time_unit("us")
    return pl.DataFrame(dict.fromkeys(ORDERS, local)).with_columns(
        zone=pl.lit(zone, dtype=pl.String), short=False
    )


def _date_order(
    sheet: Sheet,
    stamps: Mapping[str, pl.DataFrame],
    texts: Mapping[str, pl.Series],
    options: ReadingOptions,
    notes: Notes,
) -> str:
    """The order of day, month and year, from every date in the file that is not plain by itself."""
    dmy, mdy, ymd = map(pl.col, ORDERS)
    dates = pl.concat(
        frame.with_columns(row=sheet.rows, text=texts[role])
        .filter(dmy.ne_missing(mdy) | pl.col("short"))
        .cast({"text": pl.String})
        for role, frame in stamps.items()
    )
    if dates.is_empty():
        return "dmy"

    def example(frame: pl.DataFrame) -> str:
        return f"row {frame['row'][0]}: {frame['text'][0]!r}"

    only = {
        "dmy": dates.filter(dmy.is_not_null(), mdy.is_null()),
        "mdy": dates.filter(mdy.is_not_null(), dmy.is_null()),
    }
    fewer, most = sorted(only, key=lambda order: only[order].height)
    # One mistyped date among many is a bad row; more are a file whose dates cannot be trusted.
    mixed = only[fewer].height > only[most].height / 10
    if order := options.date_order:
        # The setting yields only to a file that plainly has the other order.
        against = only[most].filter(pl.col(order).is_null())[most].dt.date().n_unique()
        if mixed or against < (2 if dates[order].count() else 1):
            notes.decide(f"Dates are in the order {order}, as set.")
            return order
    if mixed:
        raise InputError(
            f"{sheet.file}: has both day-first dates ({example(only['dmy'])}) and month-first dates "
            f"({example(only['mdy'])}). Export it again, or set `date_order` to reject the others."
        )
    if only[most].is_empty() and (differing := dates.filter(dmy != mdy)).height:
        raise InputError(
            f"{sheet.file}, {example(differing)} could have the day or the month first, and no date "
            "in the file "
            'tells which. Set `date_order = "dmy"` or `date_order = "mdy"`.'
        )
    # Days read as years scatter the dates over decades.
    span = {
        order: dates.select((pl.col(order).max() - pl.col(order).min()).dt.total_days()).item() or 0
        for order in ORDERS
    }
    if dates.select(ymd.null_count() <= pl.col(most).null_count()).item() and span[most] > max(
        2500, 2 * span["ymd"]
    ):
        raise InputError(
            f"{sheet.file}, {example(dates)} could have the year first or last. "
            f'Set `date_order = "ymd"` or `date_order = "{most}"`.'
        )
    notes.decide(
        f"Dates are in the order {most}"
        + (f", as shown by {example(only[most])}." if only[most].height else ".")
    )
    return most


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if "/" in name}


def _zone(text: str) -> str | timedelta | None:
    """A zone's name, or its fixed offset from UTC."""
    text = text.lower().strip("()[] ")
    if offset := _OFFSET.fullmatch(text):
        return timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) * (-1 if offset[1] == "-" else 1)
    return timedelta(hours=_OFFSET_HOURS[text]) if text in _OFFSET_HOURS else _zone_names().get(text)


def _zone_column(sheet: Sheet, notes: Notes) -> pl.Series | None:
    for position, header in enumerate(sheet.header):
        if "zone" in roles_of(header):
            zones = filled(sheet.text(position))
            if all(_zone(text) is not None for text in zones.drop_nulls().unique()):
                notes.decide(f"Each row's zone is in {header!r}.")
                return zones
            notes.doubt("unknown_zone", f"{header!r} holds zones that are not known, and was not used.")
    return None


def _stated_zone(sheet: Sheet, positions: tuple[int, ...], options: ReadingOptions) -> str | None:
    """The zone that a header or a line above it gives for the whole column."""
    for position in positions:
        header = sheet.header[position]
        for stated in re.findall(r"(?i)(?:utc|gmt)(?: ?[+-][\d:]+)?(?![a-z])|[a-z]+/[a-z_/]+", header):
            if _zone(stated) is not None:
                return str(stated)
    for line in sheet.preamble:
        if found := re.match(r"(?i)\W*(?:time ?zone|fuso(?: hor[aá]rio)?)[\s:=]+(\S.*)", line):
            stated = found[1].strip()
            # 'CET' above a year of data may or may not include summer time, so the settings come first.
            if _zone(stated) is not None and not (options.timezone and _OFFSET_HOURS.get(stated.lower())):
                return stated
    return None


def _to_utc(local: pl.Series, stated: pl.Series, default: str, notes: Notes) -> pl.DataFrame:
    # Databases write 1899 or 1900 for no date.
    moment = pl.when(pl.col("local").is_between(pl.datetime(1901, 1, 1), pl.datetime(2260, 1, 1))).then(
        "local"
    )
    frame = pl.DataFrame({"local": local, "zone": stated}).with_columns(moment)
    texts = stated.drop_nulls().unique().to_list() + [default] * stated.has_nulls()
    zones = {text: _zone(text) for text in texts}
    zone = pl.col("zone").fill_null(default)
    offsets = {text: found for text, found in zones.items() if isinstance(found, timedelta)}
    if len(zones) == len(offsets) == 1:
        offset = pl.lit(offsets[texts[0]])
    else:
        offset = zone.replace_strict(offsets, default=None, return_dtype=pl.Duration("us"))
    frame = frame.with_columns(early=(pl.col("local") - offset).cast(_UTC)).with_columns(late="early")
    for text, name in zones.items():
        if isinstance(name, str):
            frame = _in_named_zone(frame, zone == text, name, notes)
    return frame.select("early", "late")


def _in_named_zone(frame: pl.DataFrame, rows: pl.Expr, name: str, notes: Notes) -> pl.DataFrame:
    def utc(local: pl.Expr, ambiguous: str) -> pl.Expr:
        return local.dt.replace_time_zone(
            name, ambiguous=pl.lit(ambiguous), non_existent="null"
        ).dt.convert_time_zone("UTC")

    local, day = pl.when(rows).then("local"), timedelta(days=1)
    frame = frame.with_columns(
        early=pl.coalesce("early", utc(local, "earliest")), late=pl.coalesce("late", utc(local, "latest"))
    )
    skipped = frame.select(local.is_not_null() & pl.col("early").is_null()).to_series()
    notes.doubt(
        "skipped_hour",
        "Times fall in the hour that daylight saving skips. They were read as if the clock had not "
        "yet changed.",
        skipped,
    )
    notes.doubt(
        "repeated_hour",
        "Times fall in the hour that daylight saving repeats. The first was taken, unless that put a "
        "record out of order.",
        frame["early"] != frame["late"],
    )
    return (
        frame.with_columns(pl.col("early", "late").fill_null(utc(local - day, "earliest") + day))
        if skipped.any()
        else frame
    )
