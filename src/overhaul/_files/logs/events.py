"""The column of events, and what happened in each row."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files.ages import holds_ages
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.headers import STATUS_KINDS, parsed
from overhaul._files.legends import answer, code
from overhaul._files.logs.meanings import (
    LISTS,
    Event,
    holds_listed,
    is_vague,
    listed_meanings,
    may_hold_events,
    worded,
)
from overhaul._files.messages import Doubt, again_with, listing, option, quote
from overhaul._files.phrases import is_missing, meanings
from overhaul._files.roles import ColumnRoles
from overhaul._files.tracks.options import Options
from overhaul._files.tracks.units import Units

Events = NDArray[np.uint8]

_WORK = Event.FAILURE | Event.OVERHAUL | Event.REPLACEMENT
_SIGNED = {"-1": Event.FAILURE, "1": Event.OVERHAUL, "0": Event.END}  # as in the VAM package of Doyen and Drouilhet
_NAMES = {
    Event.FAILURE: "a failure",
    Event.OVERHAUL: "an overhaul",
    Event.REPLACEMENT: "a replacement of the whole unit",
    Event.END: "the end of a unit's record",
    Event.START: "the start of a unit's record",
    Event.NEW: "a unit's commissioning",
    Event.OTHER: "work that changes nothing",
}
_MOST_LISTED = 12
_MOST_CODES = 5


def choose_events(roles: ColumnRoles, units: Units, options: Options) -> None:
    """By the words in a column, and failing that by its header."""
    if "event" in roles.columns or options.all_failed:
        return
    if options.listed:
        holders = [column for column in roles.unused if holds_listed(column, options)]
        roles.choose("event", [x for x in holders if roles.kinds[x] in (*STATUS_KINDS, "type")] or holders)
        if not holders:
            keyword, values = next(iter(options.listed.items()))
            raise ValueError(f"no column holds {quote(values[0])}, which was given with {option(keyword)}")
        return
    spoken = [column for column in roles.unused if may_hold_events(column, options)]
    of_work = [column for column in spoken if any(event & _WORK for event in worded(column).values())]
    whole = [x for x in of_work if len(worded(x)) == sum(not is_missing(cell) for cell in x.distinct)]
    named = [
        column
        for column in roles.free(*STATUS_KINDS, "type", "finding", "work", "reason")
        if (roles.kinds[column] in STATUS_KINDS or parsed(column.name).has("type", "finding", "status"))
        and not (roles.kinds[column] in ("type", "work") and units.is_steady(column))
        and not parsed(column.name).has("reason")
        and not (holds_ages(column) and len(column.distinct) > _MOST_CODES and units.is_steady(column))
    ]
    coded = [column for column in roles.unused if _is_coded(column) and not units.is_steady(column)]
    varied = [column for column in of_work if len(set(worded(column).values())) > 1]
    best = [column for column in whole if column in varied] or varied or whole or of_work
    roles.choose("event", best or named or spoken or coded)


def _is_coded(column: Column) -> bool:
    """Under any header, yes and no may tell failures from other work."""
    cells = list(filter(None, column.distinct[:_MOST_CODES]))
    return 1 < len(column.distinct) < _MOST_CODES and all(answer(x) is not None or code(x) in _SIGNED for x in cells)


def read_events(
    column: Column,
    units: Units,
    when: Floats,
    options: Options,
    has_stretches: bool,
    notes: list[str],
    doubts: list[Doubt],
) -> Events:
    """`when` rises with time within each unit. An empty cell is left `UNKNOWN` where that is NaN."""
    listed = listed_meanings(options.listed)
    for keyword, values in options.listed.items():
        if absent := [value for value in values if code(value) not in map(code, column.distinct)]:
            raise ValueError(f"{quote(absent[0])}, given with {option(keyword)}, is not in column {quote(column.name)}")
    for value, event in listed.items():
        if event.bit_count() > 1 and event & ~(_WORK | Event.END):
            raise ValueError(f"{quote(value)} was given two meanings that cannot both hold")
    given = {cell: listed[code(cell)] for cell in column.distinct if code(cell) in listed}
    known = worded(column) | given
    history = _Histories(column, units, ~(when < units.most(when)[units.of_row]))
    signed = _signed(history, known)
    coded = signed or _closing(history, known, has_stretches, "event" in options.named)
    known |= coded
    codes = {cell: int(known.get(cell, Event.UNKNOWN)) for cell in column.distinct}
    events = np.fromiter(map(codes.__getitem__, column.cells), np.uint8, len(column.cells))
    _refuse_unknown(history, events, known, when, not options.listed and "event" not in options.named)
    if not (events & Event.FAILURE).any():
        raise _no_failures(column, known)
    notes.append(f"In column {quote(column.name)}, {_reading(known)}.")
    doubts += _doubts(column, {cell: event for cell, event in known.items() if cell not in given}, signed)
    return events


class _Histories(NamedTuple):
    column: Column
    units: Units
    is_last: Mask

    def end_with(self, cells: list[str], most: bool = False) -> bool:
        """Whether these cells come only last in a unit's history, and if asked whether they do so in `most`."""
        rows = self.column.among(cells)
        is_usual = 2 * rows.sum() > len(self.units)
        return bool(self.is_last[rows].all() and self.units.total(rows).max() <= 1 and (is_usual or not most))


def _signed(histories: _Histories, known: dict[str, Event]) -> dict[str, Event]:
    codes = {cell: _SIGNED.get(code(cell).replace("−", "-")) for cell in histories.column.distinct if cell}
    ones = [cell for cell, event in codes.items() if event == Event.OVERHAUL and cell not in known]
    if Event.FAILURE not in codes.values() or any(not x or known.get(cell, x) != x for cell, x in codes.items()):
        return {}
    if Event.END not in codes.values() and histories.end_with(ones, most=True):
        codes |= dict.fromkeys(ones, Event.END)
    return {cell: event for cell, event in codes.items() if event and cell not in known}


def _closing(histories: _Histories, known: dict[str, Event], has_stretches: bool, is_named: bool) -> dict[str, Event]:
    """Of 0 and 1, or of a word and an empty cell, the one that comes only last in a unit's history ends it."""
    name, left = parsed(histories.column.name), [cell for cell in histories.column.distinct if cell not in known]
    if not left or any(answer(cell) is None and not is_missing(cell) for cell in left):
        return {}
    if any(event & Event.FAILURE for event in known.values()):
        return dict.fromkeys(left, Event.END) if histories.end_with(left, most=True) else {}
    if not (
        name.has("status", "type", "fail", "censor", "suspend")
        or (is_named and not name.has("reason", "work", "property"))
    ):
        return {}  # yes under "Planned" is no failure
    yes, no = [cell for cell in left if answer(cell)], [cell for cell in left if not answer(cell)]
    if name.has("censor", "suspend") and (histories.end_with(yes) or not histories.end_with(no)):
        yes, no = no, yes
    if histories.end_with(no) or (has_stretches and not name.has("censor")):
        return dict.fromkeys(yes, Event.FAILURE) | dict.fromkeys(no, Event.END)
    return {}


def _refuse_unknown(
    histories: _Histories, events: Events, known: dict[str, Event], when: Floats, may_be_all: bool
) -> None:
    column = histories.column
    if unknown := [cell for cell in column.distinct if cell not in known and not is_missing(cell)]:
        lists = ", ".join(option(f"{x}_values") for x in ("failed", "overhaul", "replaced", "end"))
        hint = f"list each word with {lists} or, for work that changes nothing, {option('other_values')}"
        if len(unknown) <= _MOST_LISTED:
            hint += _likely(histories, unknown)
        elif set(known.values()) <= {Event.FAILURE} and may_be_all:
            hint += f"; if every row is a failure, {again_with(option('all_failed', True))}"
        raise column.fault_at(unknown[0], f"is not a known event; {hint}")
    reason = f"is not an event; say what an empty cell means as with {option('other_values', [''])}"
    column.refuse((events == Event.UNKNOWN) & ~np.isnan(when), reason)


def _likely(histories: _Histories, unknown: list[str]) -> str:
    """A word that comes last in most units' histories, and nowhere else, is offered as their end."""
    ends = [cell for cell in unknown if len(histories.units) > 1 and histories.end_with([cell], most=True)]
    ends = ends if len(histories.column.distinct) > 1 else []
    said, flags = [], []
    if failures := [cell for cell in unknown if cell not in ends]:
        said.append(
            f"{'it' if len(unknown) == 1 else 'each of ' * (len(failures) > 1) + listing(failures)} is a failure"
        )
        flags.append(option("failed_values", failures))
    if ends:
        said.append(f"{listing(ends)} ends a unit's record")
        flags.append(option("end_values", ends))
    return f"; if {' and '.join(said)}, {again_with(' '.join(flags))}"


def _no_failures(column: Column, known: dict[str, Event]) -> ValueError:
    start = f"column {quote(column.name)} shows no failure, as {_reading(known)}"
    if cells := [cell for cell, event in known.items() if event & Event.REPLACEMENT]:
        again = again_with(option("failed_values", cells))
        return ValueError(f"{start}; if {listing(cells)} is the change of a part that had failed, {again}")
    return ValueError(f"{start}; list the words that mean one with {option('failed_values')}")


def _reading(known: dict[str, Event]) -> str:
    parts: list[str] = []
    for event in sorted(set(known.values())):
        cells = list({code(cell): cell for cell in reversed(known) if known[cell] == event}.values())[::-1]
        verb = "" if parts else " was read" if len(cells) == 1 else " were read"
        parts.append(f"{listing(cells)}{verb} as {' with '.join(_NAMES[each] for each in event)}")
    return "; ".join(parts)


def _doubts(column: Column, guessed: dict[str, Event], signed: dict[str, Event]) -> Iterator[Doubt]:
    """The readings that another plant could mean otherwise."""
    if signed:
        lists = {keyword: [cell for cell in signed if signed[cell] == event] for keyword, event in LISTS.items()}
        yield Doubt(
            "event_words",
            f"The codes in column {quote(column.name)} have no legend, so by a common convention {_reading(signed)}. "
            f"To confirm that, give {' '.join(option(key, cells) for key, cells in lists.items() if cells)}.",
        )
    if cells := [cell for cell, event in guessed.items() if event == Event.REPLACEMENT]:
        yield Doubt(
            "event_words",
            f"After {listing(cells)}, the unit was taken to be new. If that is the change of a part that had failed, "
            f"give {option('failed_values', cells)}. To confirm the reading, give {option('replaced_values', cells)}.",
        )
    if cells := list(filter(is_vague, guessed)):
        yield Doubt(
            "event_words",
            f"The planned work {listing(cells)} was read as an overhaul. If it is routine upkeep, give "
            f"{option('other_values', cells)}. To confirm the reading, give {option('overhaul_values', cells)}.",
        )


def void_rows(roles: ColumnRoles) -> Doubt | None:
    """An export of work orders may list those that were never carried out."""
    for column in roles.free(*STATUS_KINDS, "reason", "type"):
        if cells := [cell for cell in column.distinct[:_MOST_LISTED] if "void" in meanings("event", cell)]:
            rows = counted(int(column.among(cells).sum()), "row")
            text = f"Column {quote(column.name)} has {listing(cells)} in {rows}."
            text += " If that work was not done, take it out of the file."
            return Doubt("void_rows", text, "the log counts work that may not have been done")
    return None
