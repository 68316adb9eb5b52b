"""A sheet's columns by role, and the faults that would reject its rows."""

from dataclasses import dataclass

import polars as pl

from ramline._errors import InputError
from ramline.ingest._kinds import kinds_of_words
from ramline.ingest._layout import Layout, TableKind, ask_for_columns
from ramline.ingest._numbers import filled, read_hours
from ramline.ingest._rules import kinds_by_rule
from ramline.ingest._sheet import Notes, Sheet
from ramline.ingest._units import read_units
from ramline.settings._reading import ReadingOptions

STOPS = ("failure", "start_failure", "maintenance", "standby")
MAX_DURATION_HOURS = 2e6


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
        self.unknown_kinds = self.nothing(pl.String())

    def kinds(
        self, allowed: tuple[str, ...], by_code: pl.Series | None = None, hours: pl.Series | None = None
    ) -> pl.Series:
        """By the rules, else by the kind column, else by the catalogue, else by default."""
        kinds, undecided = kinds_by_rule(self.sheet, hours, self.options, self.notes)
        self.reject(undecided, "a number that a rule tests is missing or unreadable")
        words = self.text("kind")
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
            words = self.text(role)
            self.unknown_kinds = words.set(kinds.is_not_null(), None)
            self.reject(kinds.is_null() & words.is_null(), "the kind is empty")
            self.reject(
                kinds.is_null(), f"the {role} {{}} is unknown: give its meaning under [{role}s]", role
            )
        self.reject(~kinds.is_in([*allowed, "ignore"]), f"the kind is not one of {', '.join(allowed)}")
        return kinds

    def hours(self, role: str, bare_hours: float = 1.0) -> pl.Series:
        if role not in self.columns:
            return self.nothing(pl.Float64())
        hours = read_hours(self.sheet, self.columns[role][0], self.options, self.notes, bare_hours)
        self.reject(
            filled(self.text(role)).is_not_null() & hours.is_null(),
            f"{role}: {{}} is not a length of time",
            role,
        )
        self.reject(hours < 0, f"{role}: {{}} is negative", role)
        self.reject(
            hours > (MAX_DURATION_HOURS if role == "duration" else 1e12),
            f"{role}: {{}} is impossibly long",
            role,
        )
        return hours

    def text(self, role: str) -> pl.Series:
        return self.sheet.text(*self.columns[role]) if role in self.columns else self.nothing(pl.String())

    def nothing(self, dtype: pl.DataType) -> pl.Series:
        return pl.Series(dtype=dtype).clear(self.sheet.rows.len())

    def reject(self, rows: pl.Series, reason: str, role: str | None = None) -> None:
        if rows.any():
            self.faults.append(Fault(rows.fill_null(False), reason, role))
