"""The four kinds of table: each row's values, and the faults that would reject it."""

import re
from dataclasses import dataclass

import polars as pl

from ramline._errors import InputError
from ramline.ingest._headers import hours_in, stated_hours
from ramline.ingest._kinds import GADS_TYPES, kinds_of_words, look_up_codes
from ramline.ingest._layout import Layout, TableKind, ask_for_columns
from ramline.ingest._numbers import filled, read_hours, read_numbers
from ramline.ingest._rules import kinds_by_rule
from ramline.ingest._sheet import Notes, Sheet, map_distinct, plain, squash, tidy
from ramline.ingest._times import read_times
from ramline.ingest._units import read_units
from ramline.schemas.records import KINDS
from ramline.settings._reading import ReadingOptions

STOPS = ("failure", "start_failure", "maintenance", "standby")
_MAX_HOURS = 2e6
_TRUTHS = dict.fromkeys(
    ["true", "t", "yes", "y", "1", "x", "sim", "verdadeiro", "censored", "suspended"], "true"
) | dict.fromkeys(["false", "f", "no", "n", "0", "nao", "falso", "failure", "failed", "uncensored"], "false")


@dataclass(frozen=True)
class Fault:
    """Rows to reject. The reason may quote the cells of `role` at its {}."""

    rows: pl.Series
    reason: str
    role: str | None = None


class TableReader:
    """Reads one sheet's columns by role, collecting the faults that it meets."""

    def __init__(self, sheet: Sheet, layout: Layout, options: ReadingOptions, notes: Notes) -> None:
        self.sheet, self.columns, self.options, self.notes = sheet, layout.columns, options, notes
        self.table: TableKind = layout.table
        self.units = read_units(sheet, layout, options, notes)
        self.faults: list[Fault] = []
        self.unknown_kinds = self._nothing(pl.String())

    def read(self) -> pl.DataFrame:
        readers = {
            "events": self._events,
            "states": self._states,
            "ages": self._ages,
            "durations": self._durations,
        }
        frame = readers[self.table]()
        self._reject(self.units.is_null(), "the unit is empty")
        return frame.with_columns(unit=self.units, file=pl.lit(self.sheet.file), row=self.sheet.rows)

    def _events(self) -> pl.DataFrame:
        times = read_times(
            self.sheet,
            {role: self.columns[role] for role in ("start", "end") if role in self.columns},
            self.options,
            self.notes,
        )
        start = self._required_time(times["start"], "start")
        if not self.columns.keys() & {"end", "duration"}:
            return self._without_ends(start)
        end = self._end(start, times["end"]) if "end" in times else self._end_from_duration(start)
        self._reject(end < start, "the end is before the start")
        frame = self._details(start, end)
        self._check_partial_outages(frame)
        return frame

    def _without_ends(self, start: pl.Series) -> pl.DataFrame:
        frame = self._details(start, start.clear(start.len()))
        if not (frame["kind"] == "running").any():
            cause = "has no column known as the end or the duration (for instant events, name the start column as the end)"
            raise InputError(ask_for_columns(self.sheet, cause, "end"))
        self.notes.decide(
            "There are no ends but there are running rows, so each state lasts until the next row."
        )
        self.table = "states"
        return frame

    def _end(self, start: pl.Series, times: pl.DataFrame) -> pl.Series:
        end = times["late"].zip_with((times["early"] < start).fill_null(False), times["early"])
        self._reject(times["given"] & end.is_null(), "the end {} is not a date and time", "end")
        if "duration" not in self.columns:
            return end
        # The timestamps rule, so a number that could be read two ways need not stop the file.
        lenient = self.options.model_copy(
            update={"decimal": self.options.decimal or ("," if self.sheet.separator == ";" else ".")}
        )
        stated = read_hours(
            self.sheet, self.columns["duration"][0], lenient, self.notes, self._bare_hours() or 1.0
        )
        self.notes.doubt(
            "duration_mismatch",
            "The stated duration disagrees with the timestamps, which were used. A gap of one hour is daylight saving: set `timezone`.",
            (stated - _hours_between(start, end)).abs()
            > (stated * 0.01).clip(0.06) + 0.5 * (stated % 1 == 0).all() * (self._bare_hours() or 1.0),
        )
        from_duration = (~times["given"] & (stated > 0)).fill_null(False)
        self.notes.doubt(
            "end_from_duration",
            "Events with a duration but no end were closed after that duration.",
            from_duration,
        )
        return _after(start, stated).zip_with(from_duration, end)

    def _bare_hours(self) -> float | None:
        """The unit of bare numbers in the duration column, if the header or the settings give it."""
        return stated_hours(self.sheet.header[self.columns["duration"][0]]) or hours_in(
            self.options.duration_unit or ""
        )

    def _end_from_duration(self, start: pl.Series) -> pl.Series:
        end = _after(start, self._hours("duration", self._bare_hours() or 1.0))
        bare = self.sheet.sample(self.columns["duration"][0]).str.contains(r"^[\d.,]+$").any()
        if bare and self._bare_hours() is None:
            label = self.sheet.label(*self.columns["duration"])
            spans = (
                pl.DataFrame({"unit": self.units, "start": start, "end": end})
                .drop_nulls()
                .unique()
                .sort("start")
            )
            if spans.select((pl.col("end") > pl.col("start").shift(-1).over("unit")).mean() > 0.2).item():
                raise InputError(
                    f"{self.sheet.file}: {label} states no unit, and in hours many events would overlap. "
                    'Set `duration_unit` to "seconds", "minutes", "hours" or "days".'
                )
            self.notes.doubt(
                "duration_unit",
                f"{label} states no unit, and was read as hours. Confirm or change this with `duration_unit`.",
            )
        return end

    def _states(self) -> pl.DataFrame:
        times = read_times(self.sheet, {"time": self.columns["time"]}, self.options, self.notes)["time"]
        start = self._required_time(times, "time")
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
                times.with_columns(unit=self.units)
                .select(pl.when(repeated & again).then("late").otherwise(early))
                .to_series()
            )
        if "kind" in self.columns or self.options.rules or self.options.default_kind is None:
            return self._details(start, start.clear(start.len()))
        self.notes.doubt(
            "no_ends", "The file has one time for each event and no end, so its events take no time."
        )
        self.table = "events"
        return self._details(start, start)

    def _ages(self) -> pl.DataFrame:
        hours = self._hours("hours")
        self._reject(hours.is_null(), "the age is empty")
        kind = self._kinds(("failure", "maintenance", "end"))
        frame = pl.DataFrame({"unit": self.units, "hours": hours, "kind": kind})
        end = pl.col("hours").filter(pl.col("kind") == "end").max().over("unit")
        self._reject(
            frame.select(pl.col("hours") > end).to_series(), "the age {} is after the unit's end", "hours"
        )
        return frame.with_columns(event="kind")

    def _durations(self) -> pl.DataFrame:
        ttf, ttr = self._hours("ttf"), self._hours("ttr")
        self._reject(ttf.is_null() & ttr.is_null(), "there is neither a ttf nor a ttr")
        censored = ttf.is_null() & False
        if "censored" in self.columns:
            texts = filled(self._text("censored"))
            truths = map_distinct(texts, lambda text: _TRUTHS.get(re.sub(r"\.0*$", "", plain(text))))
            self._reject(
                texts.is_not_null() & truths.is_null(), "censored is {}, not true or false", "censored"
            )
            censored = truths.eq_missing("true")
        elif "kind" in self.columns and self._text("kind").drop_nulls().n_unique() > 1:
            censored = kinds_of_words(self._text("kind"), self.options).eq_missing("end")
            if not censored.any():
                label = self.sheet.label(*self.columns["kind"])
                self.notes.doubt(
                    "censoring",
                    f'Every ttf was taken as a failure. If a value of {label} marks censoring, map it to "end" under [kinds].',
                )
        return pl.DataFrame(
            {
                "ttf": ttf,
                "ttr": ttr,
                "censored": censored & ttf.is_not_null(),
                "kind": self._nothing(pl.String()),
            }
        )

    def _details(self, start: pl.Series, end: pl.Series) -> pl.DataFrame:
        codes = look_up_codes(map_distinct(filled(self._text("code")), tidy), self.options, self.notes)
        kind = self._kinds(KINDS, codes["kind"], _hours_between(start, end) if self.options.rules else None)
        return pl.DataFrame(
            {
                "start": start,
                "end": end,
                "kind": kind,
                "code": codes["code"],
                "description": self._text("description").fill_null(codes["description"]),
                "counter_hours": self._counter(),
                "derate_fraction": self._derate_fraction(kind.eq_missing("derate")),
            }
        )

    def _kinds(
        self, allowed: tuple[str, ...], by_code: pl.Series | None = None, hours: pl.Series | None = None
    ) -> pl.Series:
        """By the rules, else by the kind column, else by the catalogue, else by default."""
        kinds, undecided = kinds_by_rule(self.sheet, hours, self.options, self.notes)
        self._reject(undecided, "a number that a rule tests is missing or unreadable")
        words = self._text("kind")
        kinds = kinds.fill_null(kinds_of_words(words, self.options))
        if by_code is not None and by_code.count():
            kinds = kinds.fill_null(by_code.set(words.is_not_null(), None))
        role = "kind" if "kind" in self.columns else "code"
        if role == "code" and self.options.default_kind:
            self.notes.decide(f"There is no kind column, so rows are {self.options.default_kind} by default.")
            kinds = kinds.fill_null(self.options.default_kind)
        elif role == "code" and kinds.len() and not kinds.count():
            raise InputError(
                ask_for_columns(
                    self.sheet,
                    "has no column known as the kind (if all rows are alike, set `default_kind`)",
                    "kind",
                )
            )
        if kinds.has_nulls():
            words = self._text(role)
            self.unknown_kinds = words.set(kinds.is_not_null(), None)
            self._reject(kinds.is_null() & words.is_null(), "the kind is empty")
            self._reject(
                kinds.is_null(), f"the {role} {{}} is unknown: give its meaning under [{role}s]", role
            )
        self._reject(~kinds.is_in([*allowed, "ignore"]), f"the kind is not one of {', '.join(allowed)}")
        return kinds

    def _counter(self) -> pl.Series:
        if "counter_hours" not in self.columns:
            return self._nothing(pl.Float64())
        hours = read_hours(self.sheet, self.columns["counter_hours"][0], self.options, self.notes)
        bad = filled(self._text("counter_hours")).is_not_null() & ~(hours >= 0).fill_null(False)
        self.notes.doubt("bad_counter", "Counter readings that are not hours were left out.", bad)
        return hours.set(bad, None)

    def _derate_fraction(self, derates: pl.Series) -> pl.Series:
        def numbers(role: str) -> pl.Series:
            return read_numbers(self.sheet, self.columns[role][0], self.options, self.notes)

        if {"derate_mw", "capacity_mw"} <= self.columns.keys():
            fraction = numbers("derate_mw") / numbers("capacity_mw")
        elif "derate_fraction" in self.columns:
            fraction = numbers("derate_fraction")
        elif "derate_percent" in self.columns:
            fraction = numbers("derate_percent")
            # A workbook shows 25% and holds 0.25.
            if self.sheet.separator is None and (fraction <= 1).all():
                self.notes.decide(
                    "No derate is above 1, so they are read as fractions and not as percentages."
                )
            else:
                fraction /= 100
        else:
            return self._nothing(pl.Float64())
        sound = fraction.is_between(0, 1).fill_null(False)
        self.notes.doubt(
            "derate_size",
            "Derates have no size between 0 and 100%, so their lost output is unknown.",
            derates & ~sound,
        )
        return fraction.set(~(derates & sound), None)

    def _check_partial_outages(self, frame: pl.DataFrame) -> None:
        """Market data calls a loss of 1 MW a forced outage. Read by that word alone, every hot day is a trip."""
        sizes = [
            p
            for p, name in enumerate(self.sheet.header)
            if re.search(
                r"(curtail|avail|reduc|lost|loss|derat).*(mw|capacity)$|^mw(un)?(avail|lost|loss|reduc)",
                squash(name),
            )
        ]
        if not sizes or self.options.rules or "kind" not in self.columns:
            return
        if (frame["kind"] == "derate").any() or self.sheet.sample(
            self.columns["kind"][0]
        ).str.to_lowercase().is_in([*GADS_TYPES, *KINDS]).any():
            return
        stops = frame.select("kind", unit=self.units, size=self.sheet.text(sizes[0])).filter(
            pl.col("kind").is_in(STOPS)
        )
        if stops.n_unique(["unit", "size"]) > stops["unit"].n_unique():
            message = f"{self.sheet.label(sizes[0])} varies, so some outages may be partial. Tell stops from derates with [[rules]]"
            if not self.options.columns.named():
                raise InputError(
                    f"{self.sheet.file}: {message}, or name `kind` under [columns] if every row is a stop."
                )
            self.notes.doubt("partial_outages", f"Every outage was read as a full stop, but {message}.")

    def _required_time(self, times: pl.DataFrame, role: str) -> pl.Series:
        self._reject(~times["given"], f"the {role} is empty")
        self._reject(times["early"].is_null(), f"the {role} {{}} is not a date and time", role)
        return times["early"]

    def _hours(self, role: str, bare_hours: float = 1.0) -> pl.Series:
        if role not in self.columns:
            return self._nothing(pl.Float64())
        hours = read_hours(self.sheet, self.columns[role][0], self.options, self.notes, bare_hours)
        self._reject(
            filled(self._text(role)).is_not_null() & hours.is_null(),
            f"{role}: {{}} is not a length of time",
            role,
        )
        self._reject(hours < 0, f"{role}: {{}} is negative", role)
        self._reject(
            hours > (_MAX_HOURS if role == "duration" else 1e12), f"{role}: {{}} is impossibly long", role
        )
        return hours

    def _text(self, role: str) -> pl.Series:
        return self.sheet.text(*self.columns[role]) if role in self.columns else self._nothing(pl.String())

    def _nothing(self, dtype: pl.DataType) -> pl.Series:
        return pl.Series(dtype=dtype).clear(self.sheet.rows.len())

    def _reject(self, rows: pl.Series, reason: str, role: str | None = None) -> None:
        if rows.any():
            self.faults.append(Fault(rows.fill_null(False), reason, role))


def _hours_between(start: pl.Series, end: pl.Series) -> pl.Series:
    return (end - start).dt.total_microseconds() / 3.6e9


def _after(start: pl.Series, hours: pl.Series) -> pl.Series:
    milliseconds = (hours.clip(-_MAX_HOURS, _MAX_HOURS) * 3.6e6).round().cast(pl.Int64)
    return start + (milliseconds * 1000).cast(pl.Duration("us"))
