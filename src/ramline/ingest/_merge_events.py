"""When two rows are the same event, and how states become events."""

from datetime import timedelta

import numpy as np
import polars as pl

from ramline.ingest._cells import STOPS
from ramline.ingest._findings import finding
from ramline.schemas.records import KINDS

_CONTENT = ["start", "end", "kind", "code", "description", "counter_hours", "derate_fraction"]
# Rivals are compared in pairs, so a flood at one instant only loses its exact repeats.
_MAX_RIVALS = 100
_START_MOVES = timedelta(hours=12)


def merge_events(rows: pl.DataFrame, from_states: pl.DataFrame, findings: list[pl.DataFrame]) -> pl.DataFrame:
    """Events sorted by unit and start, without repeats and without those that another row replaces."""
    rows = pl.concat([rows, from_states.select(rows.columns)])
    if rows.is_empty():
        return rows
    rows = _sorted(rows)
    rows = rows.with_columns(instant=_run_id("key", "start"), event=_run_id("key", *_CONTENT))
    # The first file to hold an event stays its source, so that sending it again changes nothing.
    events = rows.filter(_opens("event"))
    replaced = pl.concat(
        [_replaced_at_same_start(rows, events, findings), _replaced_by_new_start(rows, events)]
    )
    moved = _open_with_new_start(rows, events.filter(~pl.col("event").is_in(replaced.implode())))
    replaced = pl.concat([replaced, moved])
    gone = pl.col("event").is_in(replaced.implode())
    findings.append(
        finding(
            events.filter(gone, pl.col("end").is_not_null() | pl.col("event").is_in(moved.implode())),
            "corrected",
            "Events were replaced by a later file's version.",
        )
    )
    return events.filter(~gone) if replaced.len() else events


def _sorted(rows: pl.DataFrame) -> pl.DataFrame:
    """Sorted by unit, content and source. Texts are slow to sort, so they only settle the ties."""
    rows = rows.with_columns(key=pl.col("unit").cast(pl.Enum(rows["unit"].unique().sort())).to_physical())
    # Two stable sorts, because logs come nearly in order of time and numpy is quick on those.
    by_start = np.argsort(rows["start"].to_physical().to_numpy(), kind="stable")
    index = pl.Series("index", by_start[np.argsort(rows["key"].to_numpy()[by_start], kind="stable")])
    ties = rows.select("key", "start")[index].select(index, instant=_run_id("key", "start"))
    ties = ties.with_row_index("place").filter(_has_neighbour("instant"))
    # Repeats of one event are in order already.
    ties = ties.with_columns(content=rows.select(_CONTENT[1:])[ties["index"]].hash_rows())
    mixed = ties.filter(~_opens("instant"), _opens("content"))["instant"]
    ties = ties.filter(pl.col("instant").is_in(mixed.implode()))
    settled = rows[ties["index"]].hstack(ties).sort("instant", *_CONTENT[1:], "index", nulls_last=True)
    return rows[index.scatter(ties["place"], settled["index"])]


def _opens(*columns: str) -> pl.Expr:
    """Whether a row differs from the one before it."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in columns)


def _run_id(*columns: str) -> pl.Expr:
    return _opens(*columns).cum_sum()


def _has_neighbour(column: str) -> pl.Expr:
    return pl.col(column).eq_missing(pl.col(column).shift()) | pl.col(column).eq_missing(
        pl.col(column).shift(-1)
    )


def _pairs(rows: pl.DataFrame, rivals: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    """Each rival beside each other one, which is `newer` if a later file has it and lacks the first."""
    rivals = rivals.filter(pl.len().over(on) <= _MAX_RIVALS)
    sources = (
        rows.join(rivals, on="event", how="semi")
        .group_by("event")
        .agg(sources="source", last=pl.col("source").max())
    )
    rivals = rivals.join(sources, on="event", maintain_order="left")
    pairs = rivals.join(rivals, on=on, suffix="_other", nulls_equal=True, maintain_order="left")
    apart = ~pl.col("sources_other").list.contains(pl.col("last"))
    return pairs.filter(pl.col("event") != pl.col("event_other")).with_columns(
        apart=apart & ~pl.col("sources").list.contains(pl.col("last_other")),
        newer=apart & (pl.col("last_other") > pl.col("last")),
    )


def _replaced_at_same_start(
    rows: pl.DataFrame, events: pl.DataFrame, findings: list[pl.DataFrame]
) -> pl.Series:
    def same(name: str) -> pl.Expr:
        return (pl.col(name) == pl.col(f"{name}_other")).fill_null(False)

    pairs = _pairs(rows, events.filter(_has_neighbour("instant")), ["instant"])
    is_open, other_is_open = pl.col("end").is_null(), pl.col("end_other").is_null()
    both_stops = pl.col("kind").is_in(STOPS) & pl.col("kind_other").is_in(STOPS)
    no_other_code = same("code") | pl.col("code").is_null() | pl.col("code_other").is_null()
    alike = same("kind") & no_other_code
    # Across files, a stop may also have been given another kind or cause.
    revised = alike | (both_stops & (same("end") | same("code") | is_open)) | (same("code") & same("end"))
    corrected = pl.col("newer") & revised & (is_open | ~other_is_open)
    # An end, once known, is not undone by an older export that arrives late.
    closed = is_open & ~other_is_open & (alike | (pl.col("apart") & revised))
    replaced = pairs.filter(corrected | closed)["event"]
    kept = ~pl.col("event").is_in(replaced.implode()) & ~pl.col("event_other").is_in(replaced.implode())
    message = (
        "Two files give different stops that begin at the same moment. Both were kept: if one is wrong, "
        "withdraw its file."
    )
    findings.append(finding(pairs.filter(pl.col("newer"), both_stops, kept), "files_disagree", message))
    return replaced


def _replaced_by_new_start(rows: pl.DataFrame, events: pl.DataFrame) -> pl.Series:
    """A later file that covers a stop's time with the same end, kind and code corrects its start."""
    if rows["source"].min() == rows["source"].max():
        return events["event"].clear()
    stops = events.filter(pl.col("kind").is_in(STOPS), pl.col("end").is_not_null())
    rivals = stops.filter(pl.struct("key", "end").hash().is_duplicated())
    covered = rows.group_by(last_other="source").agg(covered_from=pl.col("start").min())
    pairs = _pairs(rows, rivals, ["key", "end", "kind", "code"]).join(covered, on="last_other")
    return pairs.filter(
        "newer", pl.col("covered_from") <= pl.col("start"), pl.col("start") != pl.col("start_other")
    )["event"]


def _open_with_new_start(rows: pl.DataFrame, events: pl.DataFrame) -> pl.Series:
    """A stop's start is often put right as it is closed. Left open, the old row would never end."""
    stops = events.filter(pl.col("kind").is_in(STOPS), pl.col("source") >= 0)
    still_open = stops.filter(pl.col("end").is_null())
    if still_open.is_empty():
        return still_open["event"]
    last = rows.join(still_open, on="event", how="semi").group_by("event").agg(last=pl.col("source").max())
    closed = stops.filter(pl.col("end").is_not_null())
    pairs = still_open.join(last, on="event", maintain_order="left").join_asof(
        closed.select("key", "kind", other_start="start", other_code="code", other_source="source"),
        left_on="start",
        right_on="other_start",
        by=["key", "kind"],
        strategy="nearest",
        tolerance=_START_MOVES,
        check_sortedness=False,
    )
    no_other_code = (pl.col("code") == pl.col("other_code")).fill_null(True)
    return pairs.filter(pl.col("other_source") > pl.col("last"), no_other_code)["event"]


def states_to_events(states: pl.DataFrame, findings: list[pl.DataFrame]) -> pl.DataFrame:
    """Each state ends at the unit's next one, whichever file holds it. The last stays open."""
    if states.is_empty():
        return states
    states = _sorted(states).with_columns(instant=_run_id("key", "start"), event=_run_id("key", *_CONTENT))
    distinct = states.filter(_opens("event"))
    replaced = _pairs(states, distinct.filter(_has_neighbour("instant")), ["instant"]).filter("newer")[
        "event"
    ]
    states = distinct.filter(~pl.col("event").is_in(replaced.implode()))
    if (tied := states.filter(_has_neighbour("instant"))).height:
        message = (
            "States share a timestamp. Running was taken to last unless the next row is running too, and "
            "a failure to come first."
        )
        findings.append(
            finding(tied.filter(pl.col("kind").n_unique().over("instant") > 1), "tied_states", message)
        )
        states = _order_ties(states)
    runs = pl.col("key").is_in(
        states.filter(pl.col("kind").is_in(["running", "derate", "alarm"]))["key"].unique().implode()
    )
    message = (
        "The state log never says `running`, so the unit counts as stopped throughout. For a list of "
        "stops, add an end or a duration."
    )
    findings.append(finding(states.filter(~runs), "never_running", message, counted=False))
    in_stop = pl.col("kind").shift().is_in(STOPS) & ~_opens("key")
    message = (
        "An alarm follows a stop in the state log, and so ends it. If the unit stayed down, map the alarms "
        'to "ignore" under [kinds].'
    )
    findings.append(finding(states.filter(pl.col("kind") == "alarm", in_stop), "alarm_ends_stop", message))
    end = pl.when(pl.col("key") == pl.col("key").shift(-1)).then(pl.col("start").shift(-1))
    # Corrections are settled, so these rows must not be taken for versions of one another again.
    return states.with_columns(end=end, source=pl.lit(-1, dtype=pl.Int32))


def _order_ties(states: pl.DataFrame) -> pl.DataFrame:
    """Order the states of one instant by their meaning, since the order of rows must not matter."""
    running = pl.col("kind") == "running"
    before_running = (
        states.filter(running).select("key", instant=pl.col("instant") - 1, restarts=True).unique()
    )
    states = states.join(before_running, on=["key", "instant"], how="left")
    rank = pl.col("kind").cast(pl.Enum(KINDS)).to_physical().cast(pl.Int32)
    place = pl.when(~running).then(rank).when("restarts").then(-1).otherwise(len(KINDS))
    return states.sort("instant", place, "event").drop("restarts")
