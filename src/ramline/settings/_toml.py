"""TOML files as editors save them."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from ramline._errors import InputError

MAX_BYTES = 10_000_000


def read_toml(path: Path) -> dict[str, Any]:
    """The content of a settings, plant or net file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is over {MAX_BYTES // 10**6} MB, too large for TOML. Check the path.")
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(raw.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: is not UTF-8 text. Save the file as UTF-8.") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid TOML: {error}. Mend that line.") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply. Flatten its arrays and tables.") from None
