"""What tells a burst from a change of regime."""

import math
from dataclasses import dataclass

import numpy as np

from ramline.stats.segmentation._scans import MIN_CLUSTER
from ramline.stats.segmentation._stretch import Stretch, Window

MIN_RATE_RATIO = 3.0
# As shares of the history's length. A rise that has not been seen to end becomes a regime sooner.
LONGEST = 0.10
LONGEST_IN_PROGRESS = 0.05
# A burst is over once what followed is 20 times as likely at the usual rate as at the burst's.
EVIDENCE_OF_END = math.log(20)


@dataclass(frozen=True)
class Burst:
    """Failures on (start_hours, end_hours] that are set aside. A window fixed by hand has no p-value.

    `expected_failures` is how many the rate around the burst would have put there.
    """

    start_hours: float
    end_hours: float
    failures: int
    expected_failures: float | None = None
    p_value: float | None = None
    in_progress: bool = False


def as_burst(whole: Stretch, segment: Stretch, window: Window) -> Window | None:
    """The span of the window's failures, if they are many, brief and far above the segment's rate."""
    first, last = np.searchsorted(segment.ages, window, side="right")
    if last - first < MIN_CLUSTER:
        return None
    span = float(max(segment.before[first], window[0])), float(segment.ages[last - 1])
    share = (span[1] - span[0]) / (whole.end - whole.start)
    if share > LONGEST or not segment.part(segment.start, segment.end, [span]).starts.size:
        return None
    burst = describe_burst(whole, segment, span, None)
    crowded = burst.failures - 1 >= MIN_RATE_RATIO * (burst.expected_failures or 0.0)
    return span if crowded and (share <= LONGEST_IN_PROGRESS or not burst.in_progress) else None


def describe_burst(whole: Stretch, segment: Stretch, span: Window, p_value: float | None) -> Burst:
    """Set the span against the rest of `segment`, which includes it."""
    start, end = span
    failures = whole.count(start, end)
    rest = segment.part(segment.start, segment.end, [span])
    # A trend is carried into the span only where enough failures stand behind it.
    share = segment.share(start, end, rest.trend[0] if rest.failures >= 20 else 1.0)
    expected = rest.failures * share / max(1 - share, 1e-15)
    rate, usual = (failures - 1) / (end - start), max(expected, share) / (end - start)
    evidence = (rate - usual) * (whole.end - end) - whole.count(end, whole.end) * math.log(rate / usual)
    recent = whole.end - end <= LONGEST_IN_PROGRESS * (whole.end - whole.start)
    return Burst(start, end, failures, expected, p_value, recent and evidence < EVIDENCE_OF_END)
