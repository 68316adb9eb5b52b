"""Tables as parquet."""

import io

import polars as pl


def to_parquet(table: pl.DataFrame) -> bytes:
    """For the caller to write, because polars reports a full disk as bad data and not as an OSError."""
    buffer = io.BytesIO()
    table.write_parquet(buffer, statistics=False)
    return buffer.getvalue()
