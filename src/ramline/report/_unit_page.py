"""A unit's page. It is made once for each version of the unit, and every run that uses it links to it."""

import json

from ramline._hashing import method_version
from ramline.analysis.data import UnitData
from ramline.analysis.unit import UnitResult
from ramline.analysis.verdict import course
from ramline.report._columns import Tables
from ramline.report._rendering import render
from ramline.report._unit_tables import MOST_SPANS_DRAWN, unit_tables
from ramline.report._verdict import certainty_sentence, state_sentences, tone
from ramline.store import Files, ResultsFolder, UnitVersion, unit_slug
from ramline.store._upkeep import assets_path

PAGE = "index.html"
# From a unit's page, and from a run's pages, up to the results folder.
ROOT = "../../.."


def unit_page_files(data: UnitData, result: UnitResult) -> Files:
    failures = data.timeline.failures if data.has_timeline else None
    still_open = failures["start"].filter(failures["still_open"]) if failures is not None else None
    page = render(
        "unit.html",
        root=ROOT,
        assets=assets_path(method_version()),
        slug=unit_slug(result.unit),
        unit=result,
        settings=data.settings,
        tone=tone(course(result)),
        state=state_sentences(result),
        certainty=certainty_sentence(result, data.settings.confidence),
        down_since=data.local_time(still_open.to_physical()[0])
        if still_open is not None and len(still_open)
        else None,
        by_day=data.has_timeline and data.timeline.spans.height > MOST_SPANS_DRAWN,
        tables=unit_tables(data, result),
    )
    return {PAGE: page}


def unit_address(unit: str, version: UnitVersion, run_id: str) -> str:
    """Within the results folder. The fragment tells the page whose forecast and findings to show."""
    return f"units/{unit_slug(unit)}/{version.id}/{PAGE}#run={run_id}"


def stored_tables(folder: ResultsFolder, unit: str, version: UnitVersion) -> Tables:
    """The chart data that the unit's page carries."""
    page = (folder.unit(unit, version) / PAGE).read_text(encoding="utf-8")
    tables: Tables = json.loads(page.partition(' id="tables">')[2].partition("</script>")[0])
    return tables
