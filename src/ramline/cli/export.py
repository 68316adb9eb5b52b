"""The command that takes results out of a results folder: `export`."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from ramline._errors import InputError, NotEnoughData
from ramline._words import counted
from ramline.cli._terminal import DONE, Folder, say
from ramline.cli.show import Run


def export(
    folder: Folder,
    /,
    *,
    out: Annotated[Path, Parameter(help="The workbook to write, or the folder for CSV files or charts.")],
    format: Annotated[
        Literal["xlsx", "csv", "svg", "png"] | None,
        Parameter(help="By default xlsx if OUT ends in .xlsx, and otherwise csv."),
    ] = None,
    unit: Annotated[str | None, Parameter(help="Only this unit. Charts need one.")] = None,
    run: Run = None,
) -> int:
    """Write a run's tables as a workbook or CSV files, or a unit's charts as SVG or PNG."""
    from ramline.report import tidy_tables, unit_images, write_csv_files, write_workbook
    from ramline.store import ResultsFolder, load_run, unit_slug

    kind = format or ("xlsx" if out.suffix.lower() == ".xlsx" else "csv")
    _check_target(out, kind)
    store = ResultsFolder.open(folder)
    manifest = store.manifest(run)
    if kind == "svg" or kind == "png":
        if unit is None:
            raise InputError("Charts are exported for one unit at a time. Name it with --unit.")
        results = load_run(store, manifest, unit)
        images = dict(unit_images(store, manifest, results, unit, kind)) if unit in manifest.units else {}
        if not images:
            raise NotEnoughData(" ".join([f"{unit} has no charts.", *results.units[unit].notes]))
        out.mkdir(parents=True, exist_ok=True)
        for name, image in images.items():
            (out / f"{unit_slug(unit)}-{name}.{kind}").write_bytes(image)
        written = counted(len(images), "chart")
    else:
        tables = tidy_tables(load_run(store, manifest, unit), unit)
        (out.parent if kind == "xlsx" else out).mkdir(parents=True, exist_ok=True)
        (write_workbook if kind == "xlsx" else write_csv_files)(tables, out)
        written = counted(sum(table.height > 0 for table in tables.values()), "table")
    say(f"Wrote {written} of run {manifest.run_id} to {out}")
    return DONE


def _check_target(out: Path, kind: str) -> None:
    if kind == "xlsx":
        if out.is_dir() or out.suffix.lower() != ".xlsx":
            raise InputError(f"{out}: cannot be a workbook. Give a file name that ends in .xlsx.")
    elif out.is_file() or out.suffix.lower() in (".xlsx", ".xls", ".csv", ".svg", ".png"):
        raise InputError(
            f"{out}: names a file, but there is one file for each table or chart. Give a folder, and choose "
            "csv, svg or png with --format."
        )
