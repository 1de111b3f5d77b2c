"""What the word or the code of an event means."""

from collections.abc import Mapping, Sequence
from enum import IntFlag
from functools import lru_cache

from overhaul._files.cells import Column
from overhaul._files.legends import code, explanations
from overhaul._files.phrases import meanings, status, terms
from overhaul._files.tracks.options import Options


class Event(IntFlag):
    """A row may have several, as a failure that led to a replacement has."""

    UNKNOWN = 0
    FAILURE = 1
    OVERHAUL = 2
    REPLACEMENT = 4
    END = 8
    START = 16
    NEW = 32
    OTHER = 64
    """It leaves the unit as it was, but shows that the unit was watched until then."""


LISTS = {
    "failed_values": Event.FAILURE,
    "overhaul_values": Event.OVERHAUL,
    "replaced_values": Event.REPLACEMENT,
    "end_values": Event.END,
    "start_values": Event.START,
    "new_values": Event.NEW,
    "other_values": Event.OTHER,
}
_FAILED = frozenset({"failure", "failed", "corrective", "repair"})
_PLANNED = frozenset({"preventive", "upkeep"})
_PLAIN = {name.lower(): Event[name] for name in ("OVERHAUL", "REPLACEMENT", "END", "START", "NEW", "OTHER")}
_LONGEST = 60
_JUDGED = 1000


@lru_cache(maxsize=4096)
def _said(cell: str) -> frozenset[str]:
    """The meanings of all the words of a cell, or none if it has a word that could change them."""
    if len(cell) > _LONGEST or any(map(str.isdigit, cell)) or "?" in cell:
        return frozenset()
    if whole := meanings("event", cell) - {"filler"}:
        return whole | (meanings("status", cell) & {"corrective"})
    said: set[str] = set()
    for term in terms(cell, "event", "status", ""):
        if "not" in term:
            return status(cell) & {"running", "corrective"}
        known = term & (_FAILED | _PLANNED | {"overhaul", "replacement", "other"})
        if not known and term.isdisjoint(("filler", "thing", "part")):
            return status(cell)
        said |= known or term & {"part"}
    return frozenset(said) or status(cell)


def meaning(cell: str) -> Event:
    said = _said(cell)
    if not said.isdisjoint(_FAILED):
        is_mixed = not said.isdisjoint((*_PLANNED, *_PLAIN))  # a "planned repair", or an "unplanned overhaul"
        return Event.UNKNOWN if is_mixed else Event.FAILURE
    if "part" in said:  # a new seal makes no new pump
        return Event.UNKNOWN
    if named := [event for name, event in _PLAIN.items() if name in said]:
        return named[0] if len(named) == 1 else Event.UNKNOWN
    if not said.isdisjoint(_PLANNED):
        return Event.OVERHAUL
    return Event.END if "running" in said or "right" in said else Event.UNKNOWN


def is_vague(cell: str) -> bool:
    """Whether a word says only that the work was planned, which may be an overhaul or a greasing."""
    return meaning(cell) == Event.OVERHAUL and "overhaul" not in _said(cell)


def listed_meanings(listed: Mapping[str, Sequence[str]]) -> dict[str, Event]:
    """By the `code` of each word."""
    found: dict[str, Event] = {}
    for keyword, values in listed.items():
        for value in map(code, values):
            found[value] = found.get(value, Event.UNKNOWN) | LISTS[keyword]
    return found


def worded(column: Column) -> dict[str, Event]:
    """The cells that say what they mean, or that a legend explains."""
    legend = explanations(column, lambda text: bool(meaning(text)))
    found = {cell: meaning(legend.get(code(cell), cell)) for cell in column.distinct[:_JUDGED]}
    return {cell: event for cell, event in found.items() if event}


def holds_listed(column: Column, options: Options) -> bool:
    return bool(options.listed) and not listed_meanings(options.listed).keys().isdisjoint(map(code, column.distinct))


def may_hold_events(column: Column, options: Options) -> bool:
    """Single letters such as C and F, among others, are more likely names."""
    known = worded(column)
    is_plain = any(len(cell) > 1 for cell in known) or len(known) == len(column.distinct)
    return is_plain or (holds_listed(column, options) and len(column.distinct) <= len(LISTS))
