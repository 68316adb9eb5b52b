"""A run's record of what went into it."""

from datetime import datetime
from typing import Any

from ramline._hashing import digest
from ramline._models import Model


class InputFile(Model):
    name: str
    sha256: str


class RefusedFile(InputFile):
    reason: str


class UnitVersion(Model):
    """The three things that a unit's results depend on."""

    data: str
    settings: str
    method: str

    @property
    def id(self) -> str:
        return digest(self.data, self.settings, self.method)


class Manifest(Model):
    """`inputs` are oldest first: where two disagree, the later wins. `failures` says what broke, and why."""

    run_id: str
    created: datetime
    as_of: datetime | None
    method: str
    settings: dict[str, Any]
    inputs: list[InputFile]
    withdrawn: list[InputFile]
    refused: list[RefusedFile]
    readings: list[str]
    tables: str
    units: dict[str, UnitVersion]
    recomputed: list[str]
    plants: list[str]
    failed_units: dict[str, str]
    failures: list[str]
