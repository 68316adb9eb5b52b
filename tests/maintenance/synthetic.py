"""Synthetic units with known repairs and overhauls, drawn one event at a time."""

from ramline.stats import FailureHistory
from ramline.stats.maintenance import MaintenanceLog


def virtual_age_unit(rng, shape, scale, end, repair=1.0, model="I", overhauls=(), overhaul=0.0):
    age, virtual, failures = 0.0, 0.0, []
    for stop in (*overhauls, end):
        while True:
            run = scale * ((virtual / scale) ** shape + rng.exponential()) ** (1 / shape) - virtual
            if age + run > stop:
                break
            age += run
            failures.append(age)
            virtual = virtual + repair * run if model == "I" else repair * (virtual + run)
        age, virtual = stop, overhaul * (virtual + stop - age)
    return MaintenanceLog(FailureHistory(failures, end=end), overhauls)
