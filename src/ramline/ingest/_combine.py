"""Many readings as one set of records, in which nothing is counted twice."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl

from ramline.ingest._findings import check_events, check_names, finding
from ramline.ingest._merge_events import merge_events, states_to_events
from ramline.ingest._reading import Reading, stack
from ramline.schemas.records import Durations, Events, FailureAges, Findings, RejectedRows
from ramline.settings import ReadingSettings


@dataclass(frozen=True)
class Records:
    """All that is known of a fleet. Each table is sorted by unit, and then by its content."""

    events: pl.DataFrame
    ages: pl.DataFrame
    durations: pl.DataFrame
    rejected: pl.DataFrame
    findings: pl.DataFrame


def combine(readings: Sequence[Reading], settings: ReadingSettings, now: datetime) -> Records:
    """Join readings, oldest first. Repeats are dropped, and later files close or correct earlier ones."""

    readings = _without_copies(readings)

    def gather(table: str) -> pl.DataFrame:
        frames = [stack(table, []), *(getattr(reading, table) for reading in readings)]
        sources = np.repeat(np.arange(len(frames), dtype=np.int32), [frame.height for frame in frames])
        return pl.concat(frames, rechunk=True).with_columns(source=sources)

    findings = [gather("findings").unique(["unit", "check"], keep="first", maintain_order=True)]
    from_states = states_to_events(gather("states"), findings)
    events = merge_events(gather("events"), from_states, findings)
    ages = _merge_ages(gather("ages"), findings)
    durations = _merge_durations(gather("durations"), findings)
    rejected = _once(gather("rejected"), ["unit", "reason", "text"]).sort("unit", "file", "row", "text")

    units = pl.concat(table["unit"].unique() for table in (events, ages, durations)).unique()
    message = pl.format("Rows were rejected, so the results may miss events. For one, {}.", "reason")
    findings.append(finding(rejected.filter(pl.col("unit").is_in(units.implode())), "rejected_rows", message))
    now = now.astimezone(UTC) if now.tzinfo else now.replace(tzinfo=UTC)
    # Times taken as written may be up to 14 hours ahead of UTC.
    findings += check_events(events, now + timedelta(hours=0 if settings.timezone else 14))
    findings.append(check_names(units.to_list()))
    return Records(
        Events.validate(stack("events", [events])),
        FailureAges.validate(stack("ages", [ages])),
        Durations.validate(stack("durations", [durations])),
        RejectedRows.validate(stack("rejected", [rejected])),
        Findings.validate(stack("findings", findings).sort("unit", "check", "message")),
    )


def _without_copies(readings: Sequence[Reading]) -> list[Reading]:
    """A file sent again, under any name, must not undo the corrections that came in between."""
    if len(readings) < 2:
        return list(readings)
    firsts: dict[tuple[int, ...], Reading] = {}
    for reading in readings:
        tables = reading.events, reading.states, reading.ages, reading.durations, reading.rejected
        key = tuple(
            int(table.drop("file", "row").hash_rows().sum()) if table.height else 0 for table in tables
        )
        firsts.setdefault(key, reading)
    return list(firsts.values())


def _once(rows: pl.DataFrame, content: list[str]) -> pl.DataFrame:
    """Each row as often as the file that has it most often: equal rows in one file are real ties."""
    tie = pl.int_range(pl.len()).over("source", *content)
    rows = rows.with_columns(tie=tie).with_columns(last=pl.col("source").max().over("tie", *content))
    return rows.unique(["tie", *content], keep="first", maintain_order=True)


def _merge_ages(rows: pl.DataFrame, findings: list[pl.DataFrame]) -> pl.DataFrame:
    hours, last, is_end = pl.col("hours"), pl.col("last"), pl.col("event") == "end"
    ages = _once(rows, ["unit", "hours", "event"]).sort("unit", "hours", is_end, "event", "tie")
    # A later file may give an age another event; and an end stands only while nothing lies beyond it.
    relabelled = ~is_end & (pl.col("source").max().over("unit", "hours", is_end) > last)
    ages = ages.filter(~relabelled)
    ages = ages.filter(~is_end | (hours >= hours.filter(~is_end).max().over("unit").fill_null(0)))
    ages = ages.filter(~is_end | (last == last.max().over("unit", is_end)))
    ages = ages.filter(~is_end | pl.struct("unit", "event").is_last_distinct())

    newest = (last == last.max().over("unit")) & ~is_end
    overlaps = (newest & (pl.col("source") < last)).any().over("unit")
    omitted = (
        ~newest
        & ~is_end
        & hours.is_between(hours.filter(newest).min().over("unit"), hours.filter(newest).max().over("unit"))
    )
    message = (
        "A later file covers these ages but lacks rows of an earlier one. All were kept: if it corrects "
        "them, withdraw the earlier file."
    )
    findings.append(finding(ages.filter(overlaps & omitted), "files_disagree", message))
    return ages


def _merge_durations(rows: pl.DataFrame, findings: list[pl.DataFrame]) -> pl.DataFrame:
    content = ["unit", "ttf", "ttr", "censored"]
    durations = _once(rows, content).sort(*content, "tie")
    # Durations carry no date, so only a file that holds all the others is surely a longer export of them.
    largest = rows.group_by("unit", "source").len().group_by("unit").agg(largest=pl.col("len").max())
    repeated = durations.join(largest, on="unit", maintain_order="left").filter(
        pl.len().over("unit") > pl.col("largest"), pl.col("last") > pl.col("source")
    )
    message = (
        "Durations that appear in more than one file were counted once. If they are separate events, put "
        "them in one file."
    )
    findings.append(finding(repeated, "shared_durations", message))
    return durations
