"""The times of event logs and state logs."""

import polars as pl

from ramline._errors import InputError
from ramline.ingest._cells import MAX_DURATION_HOURS, STOPS, TableReader
from ramline.ingest._details import check_partial_outages, details, hours_between
from ramline.ingest._headers import hours_in, stated_hours
from ramline.ingest._layout import ask_for_columns
from ramline.ingest._numbers import read_hours
from ramline.ingest._times import read_times


def read_events(reader: TableReader) -> pl.DataFrame:
    times = read_times(
        reader.sheet,
        {role: reader.columns[role] for role in ("start", "end") if role in reader.columns},
        reader.options,
        reader.notes,
    )
    start = _required_time(reader, times["start"], "start")
    if not reader.columns.keys() & {"end", "duration"}:
        return _without_ends(reader, start)
    end = _end(reader, start, times["end"]) if "end" in times else _end_from_duration(reader, start)
    reader.reject(end < start, "the end is before the start")
    frame = details(reader, start, end)
    check_partial_outages(reader, frame)
    if "end" in times and "duration" in reader.columns:
        _compare_durations(reader, frame)
    return frame


def _without_ends(reader: TableReader, start: pl.Series) -> pl.DataFrame:
    frame = details(reader, start, start.clear(start.len()))
    if not (frame["kind"] == "running").any():
        cause = (
            "has no column known as the end or the duration (for instant events, name the start "
            "column as the end)"
        )
        raise InputError(ask_for_columns(reader.sheet, cause, "end"))
    reader.notes.decide(
        "There are no ends but there are running rows, so each state lasts until the next row."
    )
    reader.table = "states"
    return frame


def _end(reader: TableReader, start: pl.Series, times: pl.DataFrame) -> pl.Series:
    end = times["late"].zip_with((times["early"] < start).fill_null(False), times["early"])
    reader.reject(times["given"] & end.is_null(), "the end {} is not a date and time", "end")
    if "duration" not in reader.columns:
        return end
    stated = _stated_hours(reader)
    from_duration = (~times["given"] & (stated > 0)).fill_null(False)
    reader.notes.doubt(
        "end_from_duration",
        "Events with a duration but no end were closed after that duration.",
        from_duration,
    )
    return _after(start, stated).zip_with(from_duration, end)


def _stated_hours(reader: TableReader) -> pl.Series:
    # The timestamps rule, so a number that could be read two ways need not stop the file.
    lenient = reader.options.model_copy(
        update={"decimal": reader.options.decimal or ("," if reader.sheet.separator == ";" else ".")}
    )
    return read_hours(
        reader.sheet, reader.columns["duration"][0], lenient, reader.notes, _bare_hours(reader) or 1.0
    )


def _compare_durations(reader: TableReader, events: pl.DataFrame) -> None:
    """Only of stops: a derate's stated hours often leave out those in which the unit was down."""
    start, end, stated = events["start"], events["end"], _stated_hours(reader)
    hours = hours_between(start, end)
    # Durations are rounded: to a tenth of an hour at worst, or to their unit if all are whole.
    unit = _bare_hours(reader) or 1.0
    rounding = unit if ((stated / unit).round(6) % 1 == 0).all() else 0.0
    gap, slack = (stated - hours).abs(), max(0.06, rounding * 0.999)
    differs = (gap > slack) & events["kind"].is_in(STOPS)
    # Clocks change in the night before a Sunday. That hour is the file's matter, and no doubt about a unit.
    over_sunday = start.dt.weekday() + (end.dt.date() - start.dt.date()).dt.total_days() >= 7
    clock_change = differs & ((gap - 1).abs() < 0.02) & over_sunday & (reader.options.timezone is None)
    if clock_change.any():
        reader.notes.decide(
            "Some stated durations are one hour off their timestamps, which were used. If that is daylight "
            "saving, set `timezone`."
        )
    message = "A stop's stated duration disagrees with its timestamps, which were used."
    reader.notes.doubt("duration_mismatch", message, differs & ~clock_change)


def _bare_hours(reader: TableReader) -> float | None:
    """The unit of bare numbers in the duration column, if the header or the settings give it."""
    return stated_hours(reader.sheet.header[reader.columns["duration"][0]]) or hours_in(
        reader.options.duration_unit or ""
    )


def _end_from_duration(reader: TableReader, start: pl.Series) -> pl.Series:
    end = _after(start, reader.hours("duration", _bare_hours(reader) or 1.0))
    bare = reader.sheet.sample(reader.columns["duration"][0]).str.contains(r"^[\d.,]+$").any()
    if bare and _bare_hours(reader) is None:
        label = reader.sheet.label(*reader.columns["duration"])
        spans = (
            pl.DataFrame({"unit": reader.units, "start": start, "end": end})
            .drop_nulls()
            .unique()
            .sort("start")
        )
        if spans.select((pl.col("end") > pl.col("start").shift(-1).over("unit")).mean() > 0.2).item():
            raise InputError(
                f"{reader.sheet.file}: {label} states no unit, and in hours many events would overlap. "
                'Set `duration_unit` to "seconds", "minutes", "hours" or "days".'
            )
        reader.notes.doubt(
            "duration_unit",
            f"{label} states no unit, and was read as hours. Confirm or change this with `duration_unit`.",
        )
    return end


def read_states(reader: TableReader) -> pl.DataFrame:
    times = read_times(reader.sheet, {"time": reader.columns["time"]}, reader.options, reader.notes)["time"]
    start = _required_time(reader, times, "time")
    if (times["early"] != times["late"]).any():
        # The clock steps back where a row, in the file's own direction, is earlier than one before it.
        early, repeated = pl.col("early"), pl.col("early") != pl.col("late")
        forward = (early.diff().dt.total_seconds().sign().sum() >= 0).over("unit")
        night = ["unit", repeated, early.dt.year()]
        again = (
            pl.when(forward)
            .then(early < early.cum_max().over(night))
            .otherwise(early < early.cum_max(reverse=True).over(night))
        )
        start = (
            times.with_columns(unit=reader.units)
            .select(pl.when(repeated & again).then("late").otherwise(early))
            .to_series()
        )
    if "kind" in reader.columns or reader.options.rules or reader.options.default_kind is None:
        return details(reader, start, start.clear(start.len()))
    reader.notes.doubt(
        "no_ends", "The file has one time for each event and no end, so its events take no time."
    )
    reader.table = "events"
    return details(reader, start, start)


def _required_time(reader: TableReader, times: pl.DataFrame, role: str) -> pl.Series:
    reader.reject(~times["given"], f"the {role} is empty")
    reader.reject(times["early"].is_null(), f"the {role} {{}} is not a date and time", role)
    return times["early"]


def _after(start: pl.Series, hours: pl.Series) -> pl.Series:
    milliseconds = (hours.clip(-MAX_DURATION_HOURS, MAX_DURATION_HOURS) * 3.6e6).round().cast(pl.Int64)
    return start + (milliseconds * 1000).cast(pl.Duration("us"))
