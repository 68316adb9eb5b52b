"""Settings that name a plant to simulate with each run."""

from pathlib import Path

from ramline._models import Model


class PlantSettings(Model):
    file: Path
