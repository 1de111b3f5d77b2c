"""What the order of a log's rows tells: whether its ages run on from new, and whether a stretch of it comes twice."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files.cells import Column, Floats
from overhaul._files.logs.meanings import Event
from overhaul._files.messages import Doubt, again_with, option, quote
from overhaul._files.tracks.order import RESET, changes
from overhaul._files.tracks.units import Places, Units, numbered

_FEW = 0.05  # of the steps, so that they are slips
_FEWEST_COPIES = 5


def _reset(time: Column, ages: Floats, before: Places, rows: Places) -> Doubt | None:
    """In a file that is otherwise in order, a unit's ages that drop and then rise again from there."""
    drops = (rows == before + 1) & (ages[rows] < ages[before] / 2)
    stays = (before[1:] == rows[:-1]) & (ages[rows[1:]] < ages[before[:-1]])
    if not (found := drops[:-1] & stays).any():
        return None
    where = time.describe(int(rows[:-1][found].min()), "is far below the age in the unit's row before")
    return Doubt(
        "unordered_ages",
        f"In {where}, and the ages rise again from there. They were read as total ages, which "
        f"{option('ages', 'running')} confirms. But {RESET}.",
        "a meter seems to have been reset",
    )


def repeated_rows(columns: Sequence[Column], events: NDArray[np.uint8]) -> Doubt | None:
    """Ties count, but a stretch of rows that comes twice is more likely from exports that overlap."""
    keys = numbered(list(zip(*(column.cells for column in columns), strict=True)))
    is_copy = np.append(False, keys[1:] <= np.maximum.accumulate(keys)[:-1])
    is_failure = events & Event.FAILURE > 0
    if not (copies := is_copy & is_failure).any():
        return None
    goes_on = np.append(False, is_copy[1:] & is_copy[:-1] & (np.diff(keys) == 1))
    in_stretch = np.diff(np.flatnonzero(~goes_on), append=len(keys)).max()
    counts = np.unique(keys[is_failure], return_counts=True)[1]
    if in_stretch < _FEWEST_COPIES and (len(counts) < _FEWEST_COPIES or (counts % 2).any()):
        return None
    first = columns[0]
    return Doubt(
        "repeated_rows",
        f"{counted(int(copies.sum()), 'row')} of failures, from {first.place} {first.lines[int(copies.argmax())]} on, "
        "are exact copies of others, and each was counted. If exports overlap, take the copies out of the file.",
        "the log seems to list some failures twice",
    )


def check_running(time: Column, ages: Floats, units: Units, events: NDArray[np.uint8]) -> Doubt | None:
    """With no dates, the order of the rows and the ends of the records must tell."""
    ended = events & Event.END > 0
    end, last = (units.most(ages, rows)[units.total(~ended) > 0] for rows in (ended, True))
    is_closed = bool(ended.any() and np.mean(end >= last) >= 0.8)
    is_sorted_by_event = np.count_nonzero(np.diff(events)) < len(np.unique(events))
    keys = units.of_row * 256 + events if is_sorted_by_event else units.of_row
    steps, before, rows = changes(ages, np.argsort(keys, kind="stable"), keys)
    falls, rises = steps < 0, steps > 0
    if falls.sum() <= _FEW * (falls | rises).sum():
        if (resets := falls & (events[before] & (Event.OVERHAUL | Event.REPLACEMENT) > 0)).any():
            hint = f"{RESET}; if it is the unit's total age, {again_with(option('ages', 'running'))}"
            raise time.fault(int(rows[resets].min()), f"is below the age at the work in the row before; {hint}")
        return _reset(time, ages, before, rows)
    if is_closed:
        return None
    is_newest_first = rises.sum() <= _FEW * (falls | rises).sum()
    are_together = np.count_nonzero(np.diff(units.of_row)) == len(units) - 1
    if (are_together and not is_newest_first) or np.mean(end < last) > 0.3:
        raise time.fault(
            int(rows[falls].min()),
            f"is below the age in the unit's row before; {RESET}; if these are total ages in no order, give "
            f"{option('ages', 'running')}; and if they are times between events, "
            + again_with(option("ages", "between")),
        )
    return Doubt(
        "unordered_ages",
        f"The ages in column {quote(time.name)} do not rise down the file, and were read as each unit's total age. To "
        f"confirm that, give {option('ages', 'running')}. If they are times between events, the fit is wrong: give "
        f"{option('ages', 'between')}.",
    )
