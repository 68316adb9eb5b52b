"""Doubts about a unit's data, to be shown with its results."""

import re
from datetime import datetime, timedelta

import polars as pl

from ramline.ingest._reading import stack
from ramline.ingest._sheet import listing, squash

_STUCK = timedelta(days=7)
_SILENCE = timedelta(days=180)


def finding(rows: pl.DataFrame, check: str, message: str | pl.Expr, counted: bool = True) -> pl.DataFrame:
    """One finding for each unit among `rows`, pointing at its first."""
    firsts = rows.group_by("unit").agg(pl.all().first(), count=pl.len())
    text = pl.lit(message) if isinstance(message, str) else message
    if counted:
        text = pl.format(
            "{} This affects {} {}.",
            text,
            "count",
            pl.when(count=1).then(pl.lit("row")).otherwise(pl.lit("rows")),
        )
    return stack("findings", [firsts.with_columns(check=pl.lit(check), message=text).sort("unit")])


def check_events(events: pl.DataFrame, latest: datetime) -> list[pl.DataFrame]:
    """Findings on events that are sorted by unit and start, none of which should be after `latest`."""
    start, end, kind = pl.col("start"), pl.col("end"), pl.col("kind")
    events = events.select("unit", "start", "end", "kind", "file", "row", key=pl.col("unit").rle_id())
    standby = events.filter(kind == "standby")["key"].unique()
    firsts = events.filter(pl.col("key").is_first_distinct())
    long = events.filter((end - start > _STUCK) | end.is_null())
    later = events.filter(
        pl.col("key").is_in(long["key"].unique().implode()), kind.is_in(["failure", "standby", "running"])
    )
    # Other stops that begin well inside a long one show that the unit was running in between.
    inside = later.select("key", third=start.shift(-2).over("key"), next=start)
    long = long.with_columns(after=start + timedelta(days=1)).join_asof(
        inside, left_on="after", right_on="next", by="key", strategy="forward", check_sortedness=False
    )
    stops = kind.is_in(["failure", "start_failure", "maintenance", "standby"])
    future = pl.max_horizontal(start, end) > latest
    return [
        finding(
            firsts.filter(~pl.col("key").is_in(standby.implode())),
            "no_standby",
            "The log has no standby records. If the unit ever stood idle, its operating hours and "
            "MTBF are too high.",
            counted=False,
        ),
        finding(
            long.filter(kind == "alarm", end.is_not_null()),
            "stuck_alarm",
            "Alarms stay on for over a week. They count as no downtime.",
        ),
        finding(
            long.filter(kind == "failure", pl.col("third") < end),
            "stuck_failure",
            "Failure records stay on for over a week while other stops come and go. If they are stuck "
            "alarms, downtime is "
            "too high and failures are hidden: make them alarms with a rule's `longer_than_hours`.",
        ),
        finding(
            _hiding_failures(events, long.filter(kind.is_in(["maintenance", "standby"]))),
            "stuck_stop",
            "Several failures fall within one long spell of maintenance or standby, so none of them "
            "counts as a running failure. Check that spell's dates.",
        ),
        finding(
            long.filter(stops, end.is_null(), pl.col("next").is_not_null()),
            "never_closed",
            "Stops have no end though later records follow, so the unit counts as stopped ever since. "
            "Give their ends.",
        ),
        finding(
            events.filter(future),
            "future_dates",
            "Records have dates in the future. Mend them, or cut the data with --as-of.",
        ),
        _silences(events),
    ]


def _hiding_failures(events: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """The stops in which three failures or more begin, after their first day."""
    start = pl.col("start")
    failures = events.filter(pl.col("kind") == "failure", pl.col("key").is_in(stops["key"].implode()))
    inside = failures.unique(["key", "start"], maintain_order=True).select(
        "key", first=start, last=start.shift(-2).over("key")
    )
    return stops.join_asof(
        inside, left_on="after", right_on="first", by="key", strategy="forward", check_sortedness=False
    ).filter(pl.col("last") < pl.col("end"))


def _silences(events: pl.DataFrame) -> pl.DataFrame:
    """Gaps of over half a year that are also over ten times the unit's usual gap, or over two years."""
    # Only a unit with starts that far apart can have such a gap.
    apart = events.filter(pl.col("start").diff() > _SILENCE)["key"].unique()
    events = events.filter(pl.col("key").is_in(apart.implode()))
    gap = pl.col("start") - pl.coalesce("end", "start").cum_max().shift().over("key")
    gaps = events.with_columns(gap=gap).filter(pl.col("gap") > timedelta(0))
    unusual = (pl.col("gap") > 10 * pl.col("gap").median().over("key")) | (pl.col("gap") > 4 * _SILENCE)
    message = pl.format(
        "Nothing is logged for {} days before {}, and that time counts as operating. If records are "
        "missing, mark it `unobserved`.",
        pl.col("gap").dt.total_days(),
        pl.col("start").dt.date(),
    )
    longest_first = gaps.filter(pl.col("gap") > _SILENCE, unusual).sort(
        "gap", descending=True, maintain_order=True
    )
    return finding(longest_first, "long_silence", message, counted=False)


def check_names(units: list[str]) -> pl.DataFrame:
    """Names that differ only in case, spaces, punctuation or leading zeros may be one machine."""
    alike: dict[str, list[str]] = {}
    for unit in sorted(units):
        alike.setdefault(re.sub(r"(?<!\d)0+", "", squash(unit.removesuffix(".0"))), []).append(unit)
    rows = [
        (
            unit,
            "The name differs only in case, spaces or marks from "
            f"{listing(repr(other) for other in names[:13] if other != unit)}. They were kept apart.",
        )
        for names in alike.values()
        if len(names) > 1
        for unit in names
    ]
    frame = pl.DataFrame(rows, schema={"unit": pl.String, "message": pl.String}, orient="row")
    return frame.with_columns(check=pl.lit("similar_names"), file=None, row=None)
