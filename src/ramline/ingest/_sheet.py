"""A table of cells as it was found in a file, and the notes taken while it is read."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import polars as pl

from ramline._errors import InputError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 500
MAX_CELLS = 500_000_000
HEADER_SEARCH_ROWS = 200

# What exports write in a cell that has no value.
BLANKS = ("", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "<na>", "\\n")

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")


@dataclass(frozen=True)
class Sheet:
    """The rows below a header. Columns are known by position, since headers may be blank or repeat."""

    file: str
    title: str
    header: tuple[str, ...]
    cells: pl.DataFrame
    rows: pl.Series
    preamble: tuple[str, ...] = ()
    separator: str | None = None

    def text(self, *positions: int) -> pl.Series:
        """Columns as trimmed text, joined by spaces, with null for no text."""
        columns = [pl.nth(position).cast(pl.String).str.strip_chars() for position in positions]
        joined = columns[0]
        if len(columns) > 1:
            joined = pl.concat_str(
                [pl.when(part != "").then(part) for part in columns], separator=" ", ignore_nulls=True
            )
        return (
            self.cells.select(joined.alias("text"))
            .select(pl.when(pl.col("text") != "").then("text"))
            .to_series()
        )

    def sample(self, position: int) -> pl.Series:
        """Up to some 2,000 of a column's filled cells, spread over its length."""
        column = self.cells.to_series(position).drop_nulls()
        texts = column.gather_every(column.len() // 2000 + 1).cast(pl.String).str.strip_chars()
        return texts.filter(texts != "")

    def label(self, *positions: int) -> str:
        return " + ".join(repr(self.header[position]) for position in positions)


@dataclass
class Notes:
    """Decisions explain a reading. Doubts also follow the units they touch into the results."""

    decisions: list[str] = field(default_factory=list)
    doubts: list[tuple[str, str, pl.Series | None]] = field(default_factory=list)

    def decide(self, text: str) -> None:
        if text not in self.decisions:
            self.decisions.append(text)

    def doubt(self, check: str, message: str, rows: pl.Series | None = None) -> None:
        """Record a doubt about the marked rows, or else about the whole sheet."""
        if rows is None or rows.any():
            self.doubts.append((check, message, rows))


def check_size(file: str, rows: int, columns: int) -> None:
    for count, limit, what in (
        (columns, MAX_COLUMNS, "columns"),
        (rows, MAX_ROWS, "rows"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{file}: has more than {limit:,} {what}, the limit. Export fewer {what}.")


def map_distinct(texts: pl.Series, convert: Callable[[str], str | None]) -> pl.Series:
    """Apply a Python function once to each distinct text, which is cheap for names, kinds and codes."""
    old = texts.drop_nulls().unique().to_list()
    new = [convert(text) for text in old]
    return texts if new == old else texts.replace_strict(old, new, default=None, return_dtype=pl.String)


def tidy(text: str) -> str | None:
    """A name without what cannot be seen, so that names which look the same are the same."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ").strip() or None


def plain(text: str) -> str:
    """Text in lower case and without accents."""
    if text.isascii():
        return _INVISIBLE.sub("", text).lower().strip()
    decomposed = unicodedata.normalize("NFKD", _INVISIBLE.sub("", text)).casefold()
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter)).strip()


def squash(text: str) -> str:
    """Only the letters and digits of `plain` text: 'Início da Parada' is 'iniciodaparada'."""
    return re.sub(r"[^\w%]|_", "", plain(text)) or text.strip()


def listing(items: Iterable[str], most: int = 12) -> str:
    texts = list(items)
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
