"""Any supported file as sheets. The content tells the format, since suffixes lie."""

import io
import json
import re
import zipfile
from pathlib import PurePosixPath

import fastexcel
import polars as pl

from ramline._errors import InputError
from ramline.ingest._delimited import read_delimited
from ramline.ingest._encoding import to_utf8
from ramline.ingest._files import check_unpacked
from ramline.ingest._headers import find_header
from ramline.ingest._sheet import HEADER_SEARCH_ROWS, MAX_COLUMNS, Notes, Sheet, check_size, listing, squash
from ramline.settings._reading import ReadingOptions

_DAMAGE = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


def read_sheets(raw: bytes, file: str, options: ReadingOptions, notes: Notes) -> list[Sheet]:
    title = PurePosixPath(re.sub(r"(?i)\.gz$", "", file)).stem
    if raw.startswith(b"PAR1"):
        return [frame_sheet(_parquet(raw, file), file, title)]
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(raw, file, options, notes)
    text = to_utf8(raw, file, options.encoding, notes)
    if not re.search(rb"\S", text):
        raise InputError(f"{file}: is empty. Export it again.")
    if re.match(rb"(?i)\s*<(\?xml|!doctype|html|table)", text):
        raise InputError(
            f"{file}: is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV."
        )
    if re.match(rb'\s*+((```|#|//).*+\s*+)*+(\[\s*)?\{\s*"', text):
        return [_json(text.decode(), file, title)]
    return [read_delimited(text, file, title, options, notes)]


def frame_sheet(frame: pl.DataFrame, file: str, title: str) -> Sheet:
    """A typed table, its rows counted from 1."""
    check_size(file, frame.height, frame.width)
    cells = pl.DataFrame({f"column_{position}": _as_cells(column) for position, column in enumerate(frame)})
    return Sheet(file, title, tuple(frame.columns), cells, pl.int_range(1, frame.height + 1, eager=True))


def _as_cells(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Datetime:
        return column
    if column.dtype == pl.Duration:
        return (column.dt.total_microseconds() / 1e6).cast(pl.String) + " s"
    if column.dtype.is_float():
        # One missing value makes pandas store whole-number ids and codes as floats.
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        return pl.Series(
            [None if value is None else str(value) for value in column.to_list()], dtype=pl.String
        )


def _parquet(raw: bytes, file: str) -> pl.DataFrame:
    # pyarrow raises on damaged files that make polars' own reader panic or abort.
    import pyarrow
    import pyarrow.parquet

    try:
        source = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(raw))
        about = source.metadata
        check_size(file, about.num_rows, about.num_columns)
        check_unpacked(
            file,
            len(raw),
            sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)),
        )
        table = source.read()
        table.validate(full=True)
        return pl.DataFrame(table)
    except (*_DAMAGE, pyarrow.ArrowException, UnicodeError):
        raise InputError(
            f"{file}: is a damaged or unfinished parquet file. Copy or export it again."
        ) from None


def _json(text: str, file: str, title: str) -> Sheet:
    """JSON Lines, or one array of objects. Numbers stay as written, and a broken line keeps its text."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)

    def decode(line: str) -> object:
        try:
            return decoder.decode(line)
        except (ValueError, RecursionError):
            return line

    if isinstance(array := decode(text), list):
        records = dict(enumerate(array, 1))
    else:
        lines = enumerate((line.strip("\ufeff \t,") for line in text.split("\n")), 1)
        records = {
            row: decode(line) for row, line in lines if line and not line.startswith(("#", "//", "```"))
        }
    header = list({key: None for record in records.values() if isinstance(record, dict) for key in record})
    check_size(file, len(records), len(header))
    if not header:
        raise InputError(f"{file}: is not valid JSON Lines. Write one whole object on each line.")
    columns = [
        [record.get(key) if isinstance(record, dict) else None for record in records.values()]
        for key in header
    ]
    columns.append([None if isinstance(record, dict) else record for record in records.values()])
    cells = {
        f"column_{position}": pl.Series(map(_json_text, values), dtype=pl.String)
        for position, values in enumerate(columns)
    }
    names = tuple(_json_text(key) or "" for key in header)
    return Sheet(file, title, names, pl.DataFrame(cells), pl.Series(list(records), dtype=pl.Int64))


def _json_text(value: object) -> str | None:
    # JSON can spell half of a surrogate pair, which is not text.
    return None if value is None else str(value).encode(errors="replace").decode()


def _workbook(raw: bytes, file: str, options: ReadingOptions, notes: Notes) -> list[Sheet]:
    try:
        if raw.startswith(b"PK"):
            _check_archive(raw, file)
        book = fastexcel.read_excel(raw)
        names = [
            name
            for name in book.sheet_names
            if options.sheet is None or squash(name) == squash(options.sheet)
        ]
        if not names:
            sheets = listing(map(repr, book.sheet_names))
            raise InputError(f"{file}: has no sheet {options.sheet!r}. Set `sheet` to one of {sheets}.")
        grids = {}
        for name in names:
            loaded = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            check_size(file, loaded.height, loaded.width)
            if loaded.visible != "visible" and options.sheet is None:
                notes.decide(f"The sheet {name!r} is hidden, and was left out.")
            elif loaded.height and loaded.width:
                grids[name] = loaded.to_polars()
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the workbook library derives from nothing narrower.
        raise InputError(
            f"{file}: is not a workbook that can be opened. If it is a zip archive, unpack it; "
            "if it has a password or is damaged, save it again as xlsx or CSV."
        ) from None
    if not grids:
        raise InputError(f"{file}: is empty. Export it again.")
    return [_grid_sheet(grid, file, name, options) for name, grid in grids.items()]


def _check_archive(raw: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        check_unpacked(file, len(raw), sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            # A sheet is loaded as a full grid, so one far-off cell would ask for gigabytes.
            if "worksheets/" in member and re.search(rb'<c r="[A-Z]{3}\d+"[^>/]*>', archive.read(member)):
                check_size(file, 1, MAX_COLUMNS + 1)


def _grid_sheet(grid: pl.DataFrame, file: str, title: str, options: ReadingOptions) -> Sheet:
    head = [[cell or "" for cell in row] for row in grid.head(HEADER_SEARCH_ROWS).iter_rows()]
    index, _ = find_header(head, options)
    rows = pl.int_range(index + 2, grid.height + 1, eager=True)
    preamble = tuple(" ".join(cells) for cells in head[:index])
    return Sheet(
        file, title, tuple(cell.strip() for cell in head[index]), grid.slice(index + 1), rows, preamble
    )
