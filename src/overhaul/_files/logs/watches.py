"""Rows to events in order, with the ages between which each unit was watched."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.logs.events import Events
from overhaul._files.logs.meanings import Event
from overhaul._files.messages import again_with, option, quote
from overhaul._files.tracks.units import Places, Units

ORDER = (Event.START, Event.FAILURE, Event.OVERHAUL, Event.REPLACEMENT, Event.OTHER, Event.END)
"""That of the events at one age."""
_RANKS = np.zeros(max(ORDER) + 1, np.uint8)
_RANKS[list(ORDER)] = range(len(ORDER))


class History(NamedTuple):
    """An element for each event, which is one of `ORDER`."""

    unit: Places
    age: Floats
    event: Events
    row: Places
    """The row that tells of it."""

    def where(self, chosen: Mask | Places) -> "History":
        return History._make(values[chosen] for values in self)

    def plus(self, unit: Places, age: Floats, event: Event, row: Places) -> "History":
        """With more events, of which those with no age are left out."""
        more = History(unit, age, np.full(len(age), event, np.uint8), row).where(~np.isnan(age))
        return History._make(np.append(self[i], more[i]) for i in range(len(self)))

    def in_order(self) -> "History":
        return self.where(np.lexsort((_RANKS[self.event], self.age, self.unit)))

    @property
    def words(self) -> NDArray[np.str_]:
        return np.array([str(event.name).lower() for event in ORDER])[_RANKS[self.event]]

    @property
    def is_first(self) -> Mask:
        return np.asarray(np.diff(self.unit, prepend=-1) != 0)

    @property
    def is_last(self) -> Mask:
        return np.asarray(np.diff(self.unit, append=-1) != 0)


def history(units: Units, ages: Floats, events: Events, counts: Places) -> History:
    """`counts` is the number of failures in each row that has any."""
    rows = np.arange(len(ages))
    found = History(rows[:0], ages[:0], events[:0], rows[:0])
    for event in ORDER:
        chosen = np.repeat(rows, (events & event > 0) * (counts if event == Event.FAILURE else 1))
        found = found.plus(units.of_row[chosen], ages[chosen], event, chosen)
    return found


def stretches(found: History, units: Units, entry: Floats, ages: Floats, column: Column) -> History:
    """Add the starts that a column gives: one for each unit, or one for the stretch that each row ends."""
    column.refuse(entry > ages, "is past the row's own age or date, so the unit was not watched then")
    rows = np.lexsort((ages, units.of_row))
    unit, start, end = units.of_row[rows], entry[rows], ages[rows]
    is_first = np.diff(unit, prepend=-1) != 0
    before = np.roll(end, 1)
    ended = np.isin(np.roll(rows, 1), found.row[found.event == Event.END])
    resumes = ~is_first & ((start > before) | ((start == before) & ended))
    found = found.plus(unit, np.where(is_first, units.least(entry)[unit], np.nan), Event.START, rows)
    found = found.plus(unit, np.where(resumes, before, np.nan), Event.END, np.roll(rows, 1))
    return found.plus(unit, np.where(resumes, start, np.nan), Event.START, rows)


def checked(found: History, time: Column, event: Column | None) -> History:
    """In order, and refused unless every event lies within a watch."""
    found = found.in_order()
    twice = (np.diff(found.unit) == 0) & (np.diff(found.age) == 0) & (np.diff(found.event) == 0)
    found = found.where(~(np.append(False, twice) & np.isin(found.event, (Event.START, Event.END, Event.OTHER))))
    found = _without_pauses(found)
    places = np.arange(len(found.unit))
    is_mark = np.isin(found.event, (Event.START, Event.END))
    latest = np.append(-1, np.maximum.accumulate(np.where(is_mark, places, -1))[:-1])
    mark = np.where((latest >= 0) & (found.unit[latest] == found.unit), found.event[latest], Event.UNKNOWN)
    starts = found.event == Event.START

    def refuse(faulty: Mask, others: Places, reason: str) -> None:
        if faulty.any():
            rows = np.isin(np.arange(len(time.cells)), found.row[faulty])
            other = found.row[others[np.flatnonzero(faulty & (found.row == rows.argmax()))[0]]]
            time.refuse(rows, reason.format(f"{time.place} {time.lines[other]}"))

    is_after = (mark == Event.END) & ~starts
    if event and is_after.sum() > max(2, len(np.unique(found.unit)) / 2):  # too many for slips
        row, end = found.row[is_after][0], found.row[latest[is_after][0]]
        raise time.fault(
            int(row),
            f"is after the unit's end, on {time.place} {time.lines[end]}; if {quote(event.cells[end])} only shows that "
            f"the unit was working, {again_with(option('other_values', [event.cells[end]]))}",
        )
    refuse(is_after, latest, "is after the unit's end, on {}")
    refuse((mark == Event.START) & starts, latest, "starts a record that has had no end since its start on {}")
    late = starts & (mark == Event.UNKNOWN) & ~found.is_first
    refuse(np.roll(late, -1), places + 1, "is before the start of the unit's record, on {}")
    return found


def _without_pauses(found: History) -> History:
    """A record that ends and starts again at one age just goes on."""
    marks = np.flatnonzero(np.isin(found.event, (Event.START, Event.END)))
    start, end = marks[:-1], marks[1:]
    is_pair = (found.event[start] == Event.START) & (found.unit[start] == found.unit[end])
    is_pair &= (found.event[end] == Event.END) & (found.age[start] == found.age[end]) & ~found.is_first[start]
    is_pair &= found.event[start - 1] != Event.END
    kept = np.ones(len(found.unit), np.bool_)
    kept[start[is_pair]] = kept[end[is_pair]] = False
    return found.where(kept)


def closed(found: History, ends: Floats) -> tuple[History, Mask]:
    """End each open record at its age in `ends`, or else at its last row. The mask marks the units of those."""
    last = found.where(found.is_last & (found.event != Event.END))
    unsaid = np.zeros(len(ends), np.bool_)
    unsaid[last.unit] = np.isnan(ends[last.unit])
    found = found.plus(last.unit, np.fmax(ends[last.unit], last.age), Event.END, last.row)
    says_nothing = (found.event == Event.OTHER) | ((found.event == Event.START) & (found.age == 0))
    return found.where(~says_nothing).in_order(), unsaid
