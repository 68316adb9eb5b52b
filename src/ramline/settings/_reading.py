"""Settings that say how files are read."""

from ramline._models import Model


class ReadingSettings(Model):
    timezone: str | None = None
