"""The unit of each row: from its column, the settings, the lines above the header or the file's name."""

import re

import polars as pl

from ramline._errors import InputError
from ramline.ingest._headers import MACHINE, roles_of
from ramline.ingest._layout import Layout, ask_for_columns
from ramline.ingest._sheet import Notes, Sheet, listing, map_distinct, plain, tidy
from ramline.settings._reading import ReadingOptions

GENERIC_TITLE = re.compile(
    r"(?i)(sheet|plan|planilha|folha|tabelle) ?\d*|data|dados|log|events|eventos|export|outages"
)


def read_units(sheet: Sheet, layout: Layout, options: ReadingOptions, notes: Notes) -> pl.Series:
    if "unit" in layout.columns:
        return map_distinct(sheet.text(*layout.columns["unit"]), tidy)
    if name := options.default_unit:
        notes.decide(f"The unit is {name!r}, as set.")
    else:
        name = _named_above(sheet)
        _check_one_unit(sheet, layout, name, notes)
        notes.decide(
            f"The unit is {name!r}, as named above the header."
            if name
            else f"The unit is {sheet.title!r}, after the file or sheet."
        )
    return pl.repeat(tidy(name or sheet.title), sheet.rows.len(), dtype=pl.String, eager=True)


def _named_above(sheet: Sheet) -> str | None:
    """The value of a line such as '# Turbine: Kelmarsh 1'."""
    pairs = (
        re.fullmatch(r"\W*([^:=]+)[:=](.+)", line) or re.fullmatch(r"\W*(\w+) +(\S*\d\S*|\S+-\S+) *", line)
        for line in sheet.preamble
    )
    return next((tidy(pair[2].strip(" ,;")) for pair in pairs if pair and "unit" in roles_of(pair[1])), None)


def _check_one_unit(sheet: Sheet, layout: Layout, named_above: str | None, notes: Notes) -> None:
    """Taking several machines for one spoils every result, so look for a column that tells them apart."""
    used = {position for found in layout.columns.values() for position in found}
    suspects = []
    for position, header in enumerate(sheet.header):
        sample = sheet.sample(position)
        if position in used or sample.n_unique() < 2:
            continue
        roles = roles_of(header).keys()
        if "plant" in roles or re.search(rf"{MACHINE}s?(\b|_)|^(name|nome|serial.*)$", plain(header)):
            cause = (
                f"has no column known as the unit, though {header!r} may be it (for one machine, set "
                "`default_unit`)"
            )
            raise InputError(ask_for_columns(sheet, cause, "unit"))
        if not roles and sample.n_unique() <= sample.len() * 0.7:
            suspects.append(repr(header))
    if not named_above and (
        re.search(r"(19|20)\d\d|\(\d\)", sheet.title) or GENERIC_TITLE.fullmatch(sheet.title)
    ):
        notes.doubt(
            "unit_from_name",
            "The unit is named after its file or sheet, whose name does not look like a machine's. "
            "Set `default_unit`, "
            "so that one machine's files join and those of others stay apart.",
        )
    elif suspects and not named_above:
        notes.doubt(
            "unit_from_name",
            "The file has no unit column, so all its rows were taken as one unit. If one of "
            f"{listing(suspects)} "
            "names the unit, set `unit` under [columns]; otherwise set `default_unit`.",
        )
