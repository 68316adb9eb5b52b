"""Internal: originals, versions and runs on disk."""

from ramline.store._diff import RunDiff, compare_runs, diff_runs, unit_table
from ramline.store._folder import ResultsFolder, unit_slug
from ramline.store._inputs import (
    admit,
    find_inputs,
    identify,
    is_intact,
    load_reading,
    reading_key,
    with_added,
)
from ramline.store._manifest import InputFile, Manifest, RefusedFile, UnitVersion
from ramline.store._runs import REPORT, load_run, store_tables, write_run
from ramline.store._sealed import damage
from ramline.store._upkeep import assets_path, prune, verify
from ramline.store._versions import (
    RESULT,
    Files,
    has_unit,
    load_unit,
    store_unit,
    unit_files,
    validate_timelines,
    version_of,
)

__all__ = [
    "REPORT",
    "RESULT",
    "Files",
    "InputFile",
    "Manifest",
    "RefusedFile",
    "ResultsFolder",
    "RunDiff",
    "UnitVersion",
    "admit",
    "assets_path",
    "compare_runs",
    "damage",
    "diff_runs",
    "find_inputs",
    "has_unit",
    "identify",
    "is_intact",
    "load_reading",
    "load_run",
    "load_unit",
    "prune",
    "reading_key",
    "store_tables",
    "store_unit",
    "unit_files",
    "unit_slug",
    "unit_table",
    "validate_timelines",
    "verify",
    "version_of",
    "with_added",
    "write_run",
]
