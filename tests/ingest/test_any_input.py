"""Whatever the bytes or the settings, reading gives a result or an InputError."""

import gzip
import io
import json
from contextlib import suppress

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from ramline._errors import InputError
from ramline.settings import ReadingSettings, load_settings

TABLES = [
    "unit,start,end,kind,code,counter_hours,% derate\nA,1/13/2024 2:30,2024-03-10 02:30,D1,79.1,1.234,5\n",
    "Start Date,Start Time,Duration (min),Type\n45293,0830,90,trip\n",
    "unit,date,from,to,kind\nA,2024-01-01,23:00,1:00,trip\n",
    "unit,time,kind\nA,2024-11-03 01:30,running\n",
    "unit,hours,event\nA,5,failure\n",
    "unit,ttf,ttr,censored\nA,5,1:30,no\n",
]
AWKWARD = [
    *[
        "",
        " ",
        '"',
        "-",
        "#",
        "{}",
        "\n",
        ",",
        ";",
        "\0",
        "nan",
        "inf",
        "-1",
        "0",
        "1e400",
        "1e14",
        "9" * 30,
        "١٢",
    ],
    *[
        "1,234",
        "24:00",
        "99:99",
        "9999-12-31",
        "0001-01-01",
        "2259-12-31 24:00",
        "01/02/03",
        "2024-01-01 1:00 +19",
    ],
    *["99999999999 days", "Total", "unit", "start", "end", "ttf", "h", "running", "2024-01-01T00:00:00Z"],
]
CELLS = st.sampled_from(AWKWARD) | st.text(max_size=8)
OPTIONS = st.sampled_from(
    [
        {},
        {"timezone": "America/New_York", "date_order": "ymd"},
        {"default_kind": "failure", "decimal": ","},
        {"columns": {"unit": [], "end": ["unit", "kind"]}},
        {"rules": [{"kind": "ignore", "when": {"unit": 1}}, {"kind": "end", "longer_than_hours": 1}]},
    ]
)


@st.composite
def spoilt_tables(draw):
    header, row = (line.split(",") for line in draw(st.sampled_from(TABLES)).splitlines())
    rows = [header, *(list(row) for _ in range(draw(st.integers(0, 4))))]
    for _ in range(draw(st.integers(0, 5))):
        draw(st.sampled_from(rows[::-1]))[draw(st.integers(0, len(row) - 1))] = draw(CELLS)
    return rows


@given(spoilt_tables(), OPTIONS)
def test_spoilt_cells(records, rows, options):
    with suppress(InputError):
        records("\n".join(map(",".join, rows)), **options)
    with suppress(InputError):
        records("\n".join(json.dumps(dict(zip(rows[0], row, strict=True))) for row in rows[1:]), **options)


def packed_forms():
    frame = pl.read_csv(TABLES[0].encode())
    frame.write_parquet(parquet := io.BytesIO())
    frame.write_excel(workbook := io.BytesIO())
    text = TABLES[0].encode()
    return [
        text,
        gzip.compress(text, mtime=0),
        TABLES[0].encode("utf-16"),
        parquet.getvalue(),
        workbook.getvalue(),
    ]


PACKED = packed_forms()


@given(st.integers(0, len(PACKED) - 1), st.floats(0, 1), st.binary(max_size=20), st.integers(0, 20))
def test_spoilt_bytes(records, form, share, patch, length):
    content = PACKED[form]
    at = int(share * len(content))
    with suppress(InputError):
        records(content[:at] + patch + content[at + length :])


KEYS = [*ReadingSettings.model_fields, "columns.unit", "columns.start", "kinds.x", "codes.x.kind"]
VALUES = st.sampled_from(
    [
        '""',
        '"kind"',
        '"hex"',
        '"../x"',
        "[]",
        '["unit", "unit"]',
        "1",
        "nan",
        "true",
        "{}",
        "[{}]",
        "2024-01-01",
    ]
) | st.builds(
    '[{{ kind = "failure", when.unit = {} }}]'.format, st.sampled_from(["[]", "1e308", '"["', "{}", "[1]"])
)


@given(st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2), st.just("") | st.text(max_size=5))
def test_any_settings(records, tmp_path, entries, noise):
    path = tmp_path / "settings.toml"
    path.write_text("".join(f"{key} = {value}\n" for key, value in entries.items()) + noise, encoding="utf-8")
    with suppress(InputError):
        records(TABLES[0], **load_settings(path).model_dump(include=set(ReadingSettings.model_fields)))
