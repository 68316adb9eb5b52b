"""Reading plant files and net files."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ramline._errors import InputError
from ramline._models import parse
from ramline.petri import Net
from ramline.plant._plant import Plant
from ramline.settings import read_toml


def parse_plant(content: Mapping[str, Any], source: str = "plant") -> Plant:
    """A plant from the keys of a plant file. Errors name `source`.

    >>> parse_plant({"mission_hours": 10, "groups": {"P": {"count": 2}}, "levels": [{"name": "on"}]}).name
    'Plant'
    """
    return parse(Plant, content, source)


def load_plant(path: str | Path) -> Plant:
    """Read a plant file."""
    return parse_plant(_read(Path(path)), str(path))


def load_net(path: str | Path) -> Net:
    """Read a net file."""
    return parse(Net, _read(Path(path)), str(path))


def load_plant_or_net(path: Path) -> Plant | Net:
    content = _read(path)
    if content.keys() & {"places", "transitions"}:
        return parse(Net, content, str(path))
    return parse_plant(content, str(path))


def load_variants(path: Path, variants: Mapping[str, Mapping[str, Any]]) -> tuple[Plant, dict[str, Plant]]:
    """A plant file as it stands, and with each variant's keys laid over it."""
    content = _read(path)
    return parse_plant(content, str(path)), {
        name: parse_plant(_overlay(content, changes), variant_source(path, name))
        for name, changes in variants.items()
    }


def variant_source(path: Path, variant: str) -> str:
    return f"{path}, variant '{variant}'"


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name before a fault that is only found once its net is built or run."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _read(path: Path) -> dict[str, Any]:
    return {"name": path.stem} | read_toml(path)


def _overlay(content: Mapping[str, Any], changes: Mapping[str, Any], depth: int = 0) -> dict[str, Any]:
    """Tables are merged down to a group's or crew's keys. Below that, a new duration replaces the old."""
    merged = dict(content)
    for key, value in changes.items():
        both_tables = depth < 2 and isinstance(value, dict) and isinstance(content.get(key), dict)
        merged[key] = _overlay(content[key], value, depth + 1) if both_tables else value
    return merged
