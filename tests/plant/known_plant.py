"""A synthetic plant of three units, two of them needed, and the log that it would keep."""

from datetime import datetime, timedelta

import polars as pl
from plant.simpy_plant import Mission

LEVELS = [
    {"name": "full", "when": "G.up >= 2", "outputs": {"power": 2}},
    {"name": "short", "outputs": {"power": 0}},
]
PLANT_FILE = """
mission_hours = 8760
groups.G.units = ["U0", "U1", "U2"]
levels = [
  { name = "full", when = "G.up >= 2", outputs.power = 2 },
  { name = "short", outputs.power = 0 },
]
"""


def known_plant(hours, **changes):
    group = {"count": 3, "fail": {"mean": 200}, "repair": {"mean": 15}} | changes
    return {"mission_hours": hours, "groups": {"G": group}, "levels": LEVELS}


def log_of(content, seed):
    """The plant's life as a state log, from the model that shares no code with ramline."""
    mission = Mission(content, seed).run()
    ends = [(unit, unit.state, content["mission_hours"]) for unit in mission.units]
    rows = [
        (f"U{mission.units.index(unit)}", datetime(2020, 1, 1) + timedelta(hours=hours), state)
        for unit, state, hours in mission.log + ends
    ]
    frame = pl.DataFrame(rows, ["unit", "time", "kind"], orient="row")
    return frame.with_columns(pl.col("kind").replace({"good": "running", "failed": "failure"}))
