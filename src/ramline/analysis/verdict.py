"""A unit's course in a few words, for tables."""

from datetime import datetime

from ramline._words import number
from ramline.analysis.unit import UnitResult


def course(result: UnitResult) -> str:
    """Judged with bursts set aside, since a burst can pass for a trend."""
    parts = result.segmentation
    if not (parts and result.trend):
        return "not enough data"
    if any(burst.in_progress for burst in parts.bursts):
        return "in a burst"
    last = parts.segments[-1]
    if last.model == "power_law" and last.beta_low is not None and last.beta_high is not None:
        if last.beta_low > 1:
            return "worsening"
        if last.beta_high < 1:
            return "improving"
    if parts.changes:
        change = parts.changes[-1]
        return f"{'worse' if change.rising else 'better'} since {moment(change.date, change.hours)}"
    if result.trend.significant and not parts.bursts:
        return "may be worsening" if result.trend.laplace_u > 0 else "may be improving"
    return "no clear trend"


def moment(date: datetime | None, age_hours: float) -> str:
    return f"{date:%Y-%m-%d}" if date else f"{number(age_hours)} h"
