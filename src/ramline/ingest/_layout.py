"""Which column plays which role, and so what kind of table a sheet is."""

import json
import re
from dataclasses import dataclass, replace
from typing import Literal

from ramline._errors import InputError
from ramline.ingest._headers import hours_in, roles_of
from ramline.ingest._kinds import kinds_of_words, known_share
from ramline.ingest._sheet import Notes, Sheet, listing, plain, squash
from ramline.ingest._times import is_clock
from ramline.settings._reading import ReadingOptions

TableKind = Literal["events", "states", "ages", "durations"]

_DETAILS = (
    "code",
    "description",
    "counter_hours",
    "derate_percent",
    "derate_fraction",
    "derate_mw",
    "capacity_mw",
)
_ROLES: dict[TableKind, tuple[str, ...]] = {
    "events": ("unit", "start", "end", "duration", "kind", *_DETAILS),
    "states": ("unit", "time", "kind", *_DETAILS),
    "ages": ("unit", "hours", "kind"),
    "durations": ("unit", "ttf", "ttr", "censored", "kind"),
}
_NAMES = {
    "events": "an event log",
    "states": "a state log",
    "ages": "a table of failure ages",
    "durations": "a table of durations",
}


class NoTable(InputError):
    """A sheet's header is not that of any table, which is no fault in a workbook's other sheets."""


@dataclass(frozen=True)
class Layout:
    table: TableKind
    columns: dict[str, tuple[int, ...]]


def absorb_units_row(sheet: Sheet, notes: Notes) -> Sheet:
    """Move a row of units, such as 'h' or '[min]', from under the header into it."""
    if sheet.cells.is_empty():
        return sheet
    units = [plain(str(cell or "")).strip("()[] ") for cell in sheet.cells.row(0)[: len(sheet.header)]]
    filled = [cell for cell in map(str, filter(None, sheet.cells.row(0))) if cell.strip()]
    marks_only = bool(filled) and all(re.fullmatch(r"[(\[].*[)\]]|[-%]+|MW", cell.strip()) for cell in filled)
    if any(re.search(r"\d", unit) for unit in units) or not (marks_only or any(map(hours_in, units))):
        return sheet
    notes.decide(f"Row {sheet.rows[0]} gives the columns' units.")
    header = tuple(
        f"{name} ({unit})" if hours_in(unit) else name for name, unit in zip(sheet.header, units, strict=True)
    )
    return replace(sheet, header=header, cells=sheet.cells.slice(1), rows=sheet.rows.slice(1))


def find_layout(sheet: Sheet, options: ReadingOptions, notes: Notes) -> Layout:
    named = _named_columns(sheet, options, notes)
    taken = {position for positions in named.values() for position in positions}
    candidates = _candidates(sheet, taken) | {role: list(found) for role, found in named.items()}
    candidates = {role: found for role, found in candidates.items() if found}
    table = _table_kind(sheet, candidates, named)
    if table == "events":
        _complete_event_columns(sheet, candidates, named)
        if "end" in candidates and "duration" in candidates:
            # Beside an end a duration is only a cross-check, so any one will do.
            candidates["duration"] = candidates["duration"][:1]
    if (
        table != "durations"
        and "kind" not in {*candidates, *named}
        and not (options.default_kind or options.rules)
    ):
        # Under any header, a column that holds nothing but kinds is the kind.
        free = [p for p, name in enumerate(sheet.header) if p not in taken and not roles_of(name)]
        if worded := [p for p in free if known_share(sheet.sample(p).head(200), options) > 0.9]:
            candidates["kind"] = worded
    columns = {
        role: named.get(role) or _choose(sheet, role, candidates[role], options, notes)
        for role in _ROLES[table]
        if role in candidates
    }
    columns = {role: found for role, found in columns.items() if found}
    if "unit" in columns and "unit" not in named:
        columns["unit"] = _qualified_unit(sheet, columns["unit"], candidates)
    roles = "; ".join(f"{role} is {sheet.label(*found)}" for role, found in columns.items())
    notes.decide(f"This is {_NAMES[table]}: {roles}.")
    used = {position for found in columns.values() for position in found}
    if others := [repr(name) for position, name in enumerate(sheet.header) if name and position not in used]:
        notes.decide(f"Columns with no role: {listing(others)}.")
    return Layout(table, columns)


def positions_of(sheet: Sheet, name: str) -> list[int]:
    """Where a header named in the settings stands: as typed, or else in any case and spacing."""
    exact = [position for position, header in enumerate(sheet.header) if header == name]
    return exact or [
        position for position, header in enumerate(sheet.header) if squash(header) == squash(name)
    ]


def ask_for_columns(sheet: Sheet, cause: str, *roles: str) -> str:
    """A refusal that lists the headers and ends in settings to start from."""
    headers = listing((repr(name[:60]) for name in sheet.header if name), most=40)
    lines = "".join(f'\n{role} = "..."' for role in roles)
    return f"{sheet.file}: {cause}. Its columns are {headers}. Name them in the settings:\n[columns]{lines}"


def _named_columns(sheet: Sheet, options: ReadingOptions, notes: Notes) -> dict[str, tuple[int, ...]]:
    wanted = options.columns.named()
    found = {name: positions_of(sheet, name) for names in wanted.values() for name in names}
    if found and not any(found.values()) and any("unit" in roles_of(name) for name in sheet.header):
        notes.doubt(
            "columns", "The file has none of the columns named under [columns], so its own headers were used."
        )
        return {}
    named = {}
    for role, names in wanted.items():
        if not any(found[name] for name in names) and names and positions_of(sheet, role):
            notes.decide(f"There is no column {names[0]!r}, so the column {role!r} is used.")
            continue
        for name in names:
            if len(found[name]) != 1:
                cause = (
                    f"has {len(found[name]) or 'no'} columns headed {name!r}, which the settings "
                    f"give as `{role}`"
                )
                raise NoTable(ask_for_columns(sheet, cause, role))
        named[role] = tuple(found[name][0] for name in names)
    return named


def _candidates(sheet: Sheet, taken: set[int]) -> dict[str, list[int]]:
    """For each role, the columns whose headers name it most surely."""
    ranks: dict[str, dict[int, int]] = {}
    for position, header in enumerate(sheet.header):
        roles = {} if position in taken else roles_of(header)
        for role, rank in roles.items():
            if role != "time" or roles.keys() == {"time"}:
                ranks.setdefault(role, {})[position] = rank
    best = {
        role: [p for p, rank in found.items() if rank == min(found.values())] for role, found in ranks.items()
    }
    for role in ("start", "end", "time"):
        # 'Start' may hold only the date or only the time, with the rest under a looser name.
        if len(best.get(role, ())) == 1:
            clock = is_clock(sheet, best[role][0])
            best[role] += [p for p in ranks[role] if is_clock(sheet, p) != clock][:1]
        if len(best.get(role, ())) == 1 and _clock_follows(sheet, best[role][0], taken):
            best[role].append(best[role][0] + 1)
    return best


def _clock_follows(sheet: Sheet, position: int, taken: set[int]) -> bool:
    """Whether bare dates have their times in the next column, headed just 'Time' or not at all."""
    after = position + 1
    if after in taken or after == len(sheet.header):
        return False
    unnamed = re.fullmatch(r"(time|hora|horario|unnamed)?\d*", squash(sheet.header[after]))
    return (
        bool(unnamed)
        and is_clock(sheet, after)
        and not sheet.sample(position).str.contains(r":0?[1-9]").any()
    )


def _table_kind(
    sheet: Sheet, candidates: dict[str, list[int]], named: dict[str, tuple[int, ...]]
) -> TableKind:
    for roles in ({role for role in named if named[role]}, set(candidates)):
        has_event = any(squash(sheet.header[p]) in ("event", "evento") for p in candidates.get("kind", ()))
        if "start" in roles:
            return "events"
        if "hours" in roles and ("time" not in roles or has_event) and not roles & {"ttf", "ttr", "end"}:
            return "ages"
        if "ttf" in roles or ("ttr" in roles and not {"time", "kind"} <= roles):
            return "durations"
        if "time" in roles:
            return "events" if candidates.keys() & {"end", "duration"} and "time" not in named else "states"
    cause = "no header was found with a start or time (logs), hours (failure ages), or ttf or ttr (durations)"
    raise NoTable(ask_for_columns(sheet, cause, "unit", "start", "end", "kind"))


def _complete_event_columns(
    sheet: Sheet, candidates: dict[str, list[int]], named: dict[str, tuple[int, ...]]
) -> None:
    times = candidates.get("time", [])
    start = candidates.setdefault("start", times)
    if (
        "start" not in named
        and len(start) == 1
        and len(times) == 1
        and start != times
        and is_clock(sheet, start[0])
    ):
        candidates["start"] = times + start
    if candidates.keys() & {"end", "duration"} or "end" in named:
        return
    # Beside a start, a stop's own time is its end; and plain 'hours' are its length, unless they add up.
    stops = [
        p
        for p, name in enumerate(sheet.header)
        if re.fullmatch(r"stop(date|time)*|(date|time)+off", squash(name))
    ]
    if stops:
        candidates["end"] = stops
    for position in candidates.get("hours", ()):
        hours = sheet.sample(position).cast(float, strict=False).drop_nulls()
        if squash(sheet.header[position]) in ("hours", "hrs", "horas") and (hours.diff() > 0).sum() <= max(
            3, 0.8 * hours.len()
        ):
            candidates["duration"] = [position]


def _choose(
    sheet: Sheet, role: str, found: list[int], options: ReadingOptions, notes: Notes
) -> tuple[int, ...]:
    """The one column, or the date and time, that play a role. Rivals that matter are refused."""
    if role == "kind":
        found = _kind_columns(sheet, found, options, notes)
    if len(found) > 1:
        found = [position for position in found if sheet.sample(position).len()] or found[:1]
    if len(found) == 2 and role in ("start", "end", "time"):
        date, clock = sorted(found, key=lambda position: is_clock(sheet, position))
        if is_clock(sheet, clock) and not is_clock(sheet, date):
            return date, clock
    if len(found) > 1 and role == "unit":
        # An id and a name that go together name the same units.
        pairs = sheet.cells[:, found].drop_nulls().unique()
        if all(column.n_unique() == pairs.height for column in pairs):
            found = [
                min(
                    found,
                    key=lambda p: (not re.search("name|nome", squash(sheet.header[p])), sheet.header[p]),
                )
            ]
    harmless = role in ("description", "code")
    if not harmless and not all(sheet.text(position).equals(sheet.text(found[0])) for position in found[1:]):
        rivals = " or ".join(sheet.label(position) for position in found)
        raise InputError(ask_for_columns(sheet, f"the {role} could be {rivals}", role))
    return tuple(sorted(found, key=lambda position: sheet.header[position])[:1])


def _kind_columns(sheet: Sheet, found: list[int], options: ReadingOptions, notes: Notes) -> list[int]:
    """'Type' and 'Status' head all sorts of things, so the cells decide."""
    shares = {position: known_share(sheet.sample(position), options) for position in found}
    best = max(found, key=shares.__getitem__)
    if shares[best] < 0.2 and options.default_kind and squash(sheet.header[best]) != "kind":
        notes.doubt(
            "default_kind",
            f"{sheet.label(best)} does not hold known kinds, so `default_kind` was used. If it is the "
            "kind, name it under [columns].",
        )
        return []
    if (
        options.default_kind
        and squash(sheet.header[best]) != "kind"
        and options.default_kind not in kinds_of_words(sheet.text(best), options)
    ):
        notes.doubt(
            "default_kind",
            f"The kinds were taken from {sheet.label(best)}, so `default_kind` was not used. "
            "If that column is not the kind, set `kind = []` under [columns].",
        )
    return [position for position in found if position == best or shares[position] > 0.9]


def _qualified_unit(sheet: Sheet, unit: tuple[int, ...], candidates: dict[str, list[int]]) -> tuple[int, ...]:
    """Unit 1 of one station is not unit 1 of the next."""
    if "utility" in candidates and squash(sheet.header[unit[0]]) == "unitcode":
        return candidates["utility"][0], *unit
    for position in candidates.get("plant", []) + candidates.get("utility", []):
        pairs = (
            sheet.text(*unit).to_frame("unit").with_columns(plant=sheet.text(position)).drop_nulls().unique()
        )
        if (shared := pairs.filter(pairs["unit"].is_duplicated())["unit"].sort()).len():
            both = [sheet.header[position], sheet.header[unit[0]]]
            raise InputError(
                f"{sheet.file}: the unit {shared[0]!r} appears under more than one {both[0]!r}. Under "
                "[columns], set "
                f"`unit = {json.dumps(both, ensure_ascii=False)}` if these are different machines, "
                f"or `unit = {json.dumps(both[1], ensure_ascii=False)}` if they are one."
            )
    return unit
