"""Internal: the Prefect tasks. Each loads, calls the engine, and stores."""

from ramline._prefect_settings import apply_defaults

apply_defaults()
