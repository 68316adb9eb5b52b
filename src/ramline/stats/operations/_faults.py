"""Which faults cost most, and which follows which."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from numbers import Integral
from typing import Literal

from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ramline._errors import InputError, NotEnoughData
from ramline.stats._results import tail
from ramline.stats.operations._hours import hours_list


@dataclass(frozen=True)
class Share:
    """`count` out of `total`, with exact (Clopper-Pearson) bounds on the chance behind it."""

    count: int
    total: int
    probability: float
    low: float
    high: float


@dataclass(frozen=True)
class Transition:
    """Of the faults that followed one with `from_code`, the `share` that had `to_code`."""

    from_code: str
    to_code: str
    share: Share


@dataclass(frozen=True)
class FaultTotal:
    code: str
    count: int
    downtime_hours: float


def fault_transitions(codes: Sequence[str | None], confidence: float = 0.90) -> tuple[Transition, ...]:
    """The failure transition diagram of Perera et al. (2019), commonest arrow first.

    P(j | i) = transitions from i to j / transitions from i. Give the codes in order of time; None, for an
    unknown code or a gap in the log, breaks the chain.

    >>> first = fault_transitions(["fuel", "fuel", "fuel", "oil"])[0]
    >>> first.from_code, first.to_code, first.share.count, first.share.total
    ('fuel', 'fuel', 2, 3)
    """
    _check_codes([code for code in codes if code is not None])
    pairs = [(before, after) for before, after in pairwise(codes) if before is not None and after is not None]
    leaving = Counter(before for before, _ in pairs)
    ranked = sorted(Counter(pairs).items(), key=lambda item: (-item[1], item[0]))
    return tuple(Transition(*pair, _share(count, leaving[pair[0]], confidence)) for pair, count in ranked)


def fault_pareto(
    codes: Sequence[str], downtime_hours: ArrayLike, by: Literal["count", "downtime"] = "count"
) -> tuple[FaultTotal, ...]:
    """Each code's count and downtime, from the largest down. The other measure, then the code, breaks ties.

    >>> fault_pareto(["fuel", "oil", "fuel"], downtime_hours=[1, 8, 2], by="downtime")[0]
    FaultTotal(code='oil', count=1, downtime_hours=8.0)
    """
    _check_codes(codes)
    hours: defaultdict[str, list[float]] = defaultdict(list)
    for code, each in zip(
        codes, hours_list("downtime_hours", downtime_hours, len(codes)).tolist(), strict=True
    ):
        hours[code].append(each)
    totals = [FaultTotal(code, len(hours[code]), sum(hours[code])) for code in sorted(hours)]
    if by == "count":
        return tuple(sorted(totals, key=lambda total: (-total.count, -total.downtime_hours)))
    if by == "downtime":
        return tuple(sorted(totals, key=lambda total: (-total.downtime_hours, -total.count)))
    raise InputError(f"`by` is 'count' or 'downtime', not {by!r}.")


def failed_start_rate(failed: int, succeeded: int, confidence: float = 0.90) -> Share:
    """Failed starts per attempt: failed / (failed + succeeded), with Clopper-Pearson bounds.

    >>> rate = failed_start_rate(failed=0, succeeded=29)
    >>> rate.probability, round(rate.high, 3)
    (0.0, 0.098)
    """
    if not all(isinstance(count, Integral) and count >= 0 for count in (failed, succeeded)):
        raise InputError("`failed` and `succeeded` must be whole numbers, 0 or more.")
    if failed + succeeded == 0:
        raise NotEnoughData("No start was attempted.")
    return _share(int(failed), int(failed + succeeded), confidence)


@lru_cache(maxsize=4096)
def _share(count: int, total: int, confidence: float) -> Share:
    outside = tail(confidence)
    low = float(betaincinv(count, total - count + 1, outside)) if count else 0.0
    high = float(betaincinv(count + 1, total - count, 1 - outside)) if count < total else 1.0
    return Share(count, total, count / total, low, high)


def _check_codes(codes: Sequence[str]) -> None:
    if not all(isinstance(code, str) for code in codes):
        raise InputError("Give fault codes as text: as numbers, 79.100 and 79.1 would be one code.")
