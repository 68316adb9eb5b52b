"""The hashes that name versions."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_ENGINE = ("analysis", "ingest", "petri", "plant", "report", "settings", "stats", "timeline")


def digest(*parts: str | bytes) -> str:
    """A short name for a sequence of texts. 80 bits keep paths short and collisions out of reach."""
    whole = hashlib.sha256()
    for part in parts:
        whole.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return whole.hexdigest()[:20]


@cache
def method_version() -> str:
    """The release and a hash of the engine's files, so that no change of method can reuse an old result."""
    root = Path(__file__).parent
    files = sorted(
        path
        for package in _ENGINE
        for path in (root / package).rglob("*.*")
        if "__pycache__" not in path.parts
    )
    return f"{version('ramline')}+{digest(*(path.read_bytes() for path in files))[:8]}"
