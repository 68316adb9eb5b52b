"""All the analyses of one unit, and the result that they add up to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ramline._models import Model
from ramline.analysis.data import UnitData
from ramline.analysis.history import History, analyze_history
from ramline.analysis.outcome import Missing, attempt, blocks_and_notes
from ramline.analysis.totals import Totals, count_totals


class UnitResult(Totals):
    """A block that could not be computed is None, and `notes` says why."""

    history: History | None = None


@dataclass(frozen=True)
class Analysis:
    """`run` takes the unit's data, then the blocks named in `needs`, and gives the block `field`."""

    field: str
    title: str
    run: Callable[..., Model]
    needs: tuple[str, ...] = ()


ANALYSES = (Analysis("history", "failure history", analyze_history),)


def assemble(data: UnitData, outcomes: Mapping[str, Model | Missing]) -> UnitResult:
    totals = count_totals(data)
    blocks, notes = blocks_and_notes(outcomes, {analysis.field: analysis.title for analysis in ANALYSES})
    return UnitResult.model_validate({**dict(totals), **blocks, "notes": totals.notes + notes})


def analyze_unit(data: UnitData) -> UnitResult:
    outcomes: dict[str, Model | Missing] = {}
    for analysis in ANALYSES:
        outcomes[analysis.field] = attempt(analysis.run, data, *(outcomes[name] for name in analysis.needs))
    return assemble(data, outcomes)


def failed_unit(unit: str, reason: str) -> UnitResult:
    """What stands in for a unit whose analysis broke: no numbers, rather than old ones."""
    return UnitResult(unit=unit, notes=[f"The analysis of this unit failed: {reason}"])
