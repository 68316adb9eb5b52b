from xml.etree import ElementTree
from zipfile import ZipFile

import fastexcel
import polars as pl
import pytest
from report.sites import HOSTILE, opened

from ramline.cli import main


def export(site, out, *options):
    return main(["export", str(site), "--out", str(out), *options])


def test_a_workbook_keeps_numbers_and_text_as_they_are(site, tmp_path):
    assert export(site, tmp_path / "fleet.xlsx") == 0
    book = fastexcel.read_excel(tmp_path / "fleet.xlsx")
    units = book.load_sheet("units").to_polars()
    assert dict(units["unit", "running_failures"].rows()) == {
        name: result.running_failures for name, result in opened(site)[2].units.items()
    }
    assert {"segments", "lifetimes", "faults", "forecast", "plants", "rejected_rows"} <= set(book.sheet_names)
    with ZipFile(tmp_path / "fleet.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_csv_files_hold_no_formula(site, tmp_path):
    assert export(site, tmp_path, "--unit", "=1+1", "--run", "1") == 0
    assert pl.read_csv(tmp_path / "units.csv")["unit"].to_list() == ["'=1+1"]
    assert {"'=1+1", "a|b"} <= set(pl.read_csv(tmp_path / "faults.csv")["code"])
    assert pl.read_csv(tmp_path / "forecast.csv")["probability"].sum() == pytest.approx(1, abs=1e-4)


def test_an_export_replaces_an_earlier_one_but_no_other_file(site, tmp_path):
    (tmp_path / "failures.csv").write_text("the user's log")
    assert export(site, tmp_path) == 2
    assert (tmp_path / "failures.csv").read_text() == "the user's log"
    for unit, has_bursts in (("TG-A", True), ("pump", False)):
        assert export(site, tmp_path / "tables", "--unit", unit) == 0
        assert (tmp_path / "tables" / "bursts.csv").exists() == has_bursts


def test_charts_come_as_svg_and_png(site, tmp_path):
    assert export(site, tmp_path, "--unit", HOSTILE[0], "--format", "svg") == 0
    texts = {
        name: set(ElementTree.parse(next(tmp_path.glob(f"*-{name}.svg"))).getroot().itertext())
        for name in ("cumulative", "forecast")
    }
    assert {f"{HOSTILE[0]}: Cumulative failures", "Logged failures"} <= texts["cumulative"]
    assert "Burst" not in texts["cumulative"] and "Number of failures" in texts["forecast"]
    assert export(site, tmp_path, "--unit", "newcomer", "--format", "png") == 0
    assert next(tmp_path.glob("newcomer-*-calendar.png")).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("out", "options", "words"),
    [
        ("charts", ["--format", "svg"], "--unit"),
        ("charts", ["--format", "svg", "--unit", "broken"], "out of memory"),
        ("tables", ["--unit", "nobody"], "has no unit 'nobody'"),
        ("fleet.csv", [], "Give a folder"),
        ("fleet", ["--format", "xlsx"], "ends in .xlsx"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(site, tmp_path, capsys, out, options, words):
    assert export(site, tmp_path / out, *options) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
