"""Whether the ages in a log with no dates run on from new, as far as the order of its rows can tell."""

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Column, Floats
from overhaul._files.logs.meanings import Event
from overhaul._files.messages import Doubt, again_with, option, quote
from overhaul._files.tracks.order import RESET, changes
from overhaul._files.tracks.units import Units

_FEW = 0.05  # of the steps, so that they are slips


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
        return None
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
