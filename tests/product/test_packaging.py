"""The package as users install it, outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from logs import by_unit, document

ROOT = Path(__file__).parents[2]
FOLDERS = {
    "src/ramline": "ramline",
    "flows": "ramline/flows",
    "tasks": "ramline/tasks",
    "schemas": "ramline/schemas",
}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from a source archive, which is built from a copy, so that nothing stale can slip in."""
    copy = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, copy)
    subprocess.run([sys.executable, "-m", "build"], cwd=copy, check=True, capture_output=True)
    return next(copy.glob("dist/*.whl"))


def test_the_wheel_holds_every_module_and_data_file(wheel):
    expected = {
        f"{installed}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, installed in FOLDERS.items()
        for path in (ROOT / folder).rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_demo_runs_from_the_wheel_with_no_server(wheel, tmp_path):
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path / "site"),
    }
    command = [sys.executable, "-m", "ramline", "demo", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stderr
    assert "Traceback" not in done.stderr and "Error" not in done.stderr

    # The truth is in the generator's stories.
    summary = document(done.stdout)
    assert by_unit(summary, "running_failures") == {"TG-A": 110, "TG-B": 106, "TG-C": 114, "TG-D": 108}
    assert set(by_unit(summary, "operating_hours").values()) == {22_596}
    assert [len(bursts) for bursts in by_unit(summary, "bursts").values()] == [2, 0, 0, 0]
    assert [len(points) for points in by_unit(summary, "change_points").values()] == [1, 0, 0, 1]
    assert {entry["unit"] for entry in summary["fleet"]["attention"]} == {"TG-A", "TG-C"}
    assert all(
        variant["shortfall_hours_change"]["high"] < 0 for variant in summary["fleet"]["plants"][0]["variants"]
    )
    assert "Synthetic" in Path(summary["report"]).read_text(encoding="utf-8")
