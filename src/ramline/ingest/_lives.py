"""Tables of failure ages and of durations, which have no dates."""

import re

import polars as pl

from ramline.ingest._cells import TableReader
from ramline.ingest._headers import stated_hours
from ramline.ingest._kinds import kinds_of_words
from ramline.ingest._numbers import filled
from ramline.ingest._sheet import map_distinct, plain

_TRUTHS = dict.fromkeys(
    ["true", "t", "yes", "y", "1", "x", "sim", "verdadeiro", "censored", "suspended"], "true"
) | dict.fromkeys(["false", "f", "no", "n", "0", "nao", "falso", "failure", "failed", "uncensored"], "false")


def read_ages(reader: TableReader) -> pl.DataFrame:
    hours = _hours(reader, "hours")
    reader.reject(hours.is_null(), "the age is empty")
    kind = reader.kinds(("failure", "maintenance", "end"))
    frame = pl.DataFrame({"unit": reader.units, "hours": hours, "kind": kind})
    end = pl.col("hours").filter(pl.col("kind") == "end").max().over("unit")
    reader.reject(
        frame.select(pl.col("hours") > end).to_series(), "the age {} is after the unit's end", "hours"
    )
    return frame.with_columns(event="kind")


def read_durations(reader: TableReader) -> pl.DataFrame:
    ttf, ttr = _hours(reader, "ttf"), _hours(reader, "ttr")
    reader.reject(ttf.is_null() & ttr.is_null(), "there is neither a ttf nor a ttr")
    censored = ttf.is_null() & False
    if "censored" in reader.columns:
        texts = filled(reader.text("censored"))
        truths = map_distinct(texts, lambda text: _TRUTHS.get(re.sub(r"\.0*$", "", plain(text))))
        reader.reject(texts.is_not_null() & truths.is_null(), "censored is {}, not true or false", "censored")
        censored = truths.eq_missing("true")
    elif "kind" in reader.columns and reader.text("kind").drop_nulls().n_unique() > 1:
        censored = kinds_of_words(reader.text("kind"), reader.options).eq_missing("end")
        if not censored.any():
            label = reader.sheet.label(*reader.columns["kind"])
            reader.notes.doubt(
                "censoring",
                f"Every ttf was taken as a failure. If a value of {label} marks censoring, map it to "
                '"end" under [kinds].',
            )
    return pl.DataFrame(
        {
            "ttf": ttf,
            "ttr": ttr,
            "censored": censored & ttf.is_not_null(),
            "kind": reader.nothing(pl.String()),
        }
    )


def _hours(reader: TableReader, role: str) -> pl.Series:
    if role in reader.columns:
        position = reader.columns[role][0]
        header = reader.sheet.header[position]
        if re.search(r"[(\[]", header) and stated_hours(header) is None:
            reader.notes.doubt(
                "duration_unit",
                f"The numbers under {reader.sheet.label(position)} were read as hours. If they count "
                "something else, so does every result in hours, and so must `forecast_hours`.",
            )
    return reader.hours(role)
