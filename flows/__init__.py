"""Internal: the Prefect flows. They hold order and fan-out, and no statistics."""

from ramline._prefect_settings import apply_defaults

apply_defaults()
