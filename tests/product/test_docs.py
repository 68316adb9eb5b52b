"""The docs' examples run, and their links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
import shlex
import tomllib
from pathlib import Path

import pytest

import ramline
from ramline.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    for block in blocks(page, "toml"):
        tomllib.loads(block)
    for block in blocks(page, "(?:sh|bash|console)"):
        for command in re.findall(
            r"^(?:\$ )?(?:\.venv/bin/)?ramline ([^|>\n]*)", block.replace("\\\n", ""), re.M
        ):
            app.parse_args(shlex.split(command, comments=True), exit_on_error=False)
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for target in re.findall(r"\]\((?!http)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


def test_docstring_examples():
    modules = [each.name for each in pkgutil.walk_packages(ramline.__path__, "ramline.")]
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 20
    assert sum(outcome.failed for outcome in outcomes) == 0
