"""Whether the ages of a unit run on from new, or are the times from one row to the next.

Rows may come in any order, so the two look alike. Read as running ages, the times between failures crowd all of a
unit's failures into its youth.
"""

import numpy as np
from numpy.typing import NDArray

from overhaul._files import dates
from overhaul._files.cells import Column, Floats
from overhaul._files.headers import parsed
from overhaul._files.logs.meanings import Event
from overhaul._files.logs.options import Options
from overhaul._files.logs.timeline import read_days
from overhaul._files.logs.units import Places, Units
from overhaul._files.messages import Doubt, again_with, option, quote

_FEW = 0.05  # of the steps, so that they are slips
_RESET = "if a meter was reset, add its last reading to the later ones"


def are_gaps(time: Column, options: Options) -> bool:
    if options.ages or not parsed(time.name).has("between"):
        return options.ages == "between"
    if parsed(time.name).has("since overhaul"):
        raise ValueError(
            f"column {quote(time.name)} starts again at each overhaul; give the unit's total age in its place, or only "
            f"if the log has no overhauls, {again_with(option('ages', 'running'))}"
        )
    return True


def summed(
    time: Column, gaps: Floats, units: Units, beside: Column | None, options: Options, notes: list[str]
) -> Floats:
    """The running ages, from times between the rows of a unit in the order of their dates or of the file."""
    time.refuse(np.isnan(gaps), "is not a number")
    days = np.zeros(len(gaps))
    if beside:
        days = read_days({"time": beside}, options, notes)["time"]
        beside.refuse(np.isnan(days), "is not a date, so the row has no place among the others")
    order = np.lexsort((days, units.of_row))
    ages = np.empty(len(gaps))
    for rows in np.split(order, np.flatnonzero(np.diff(units.of_row[order])) + 1):
        ages[rows] = np.cumsum(gaps[rows])
    notes.append(
        f"Column {quote(time.name)} was read as the time since the unit's row before, or since new, in the order of "
        f"{f'column {quote(beside.name)}' if beside else 'the file'}."
    )
    return ages


def _steps(ages: Floats, order: Places, keys: Places) -> tuple[Floats, Places, Places]:
    """The change in age from each row to the next with the same key, and the two rows."""
    order = order[~np.isnan(ages[order])]
    same = np.diff(keys[order]) == 0
    return np.diff(ages[order])[same], order[:-1][same], order[1:][same]


def refuse_falls(time: Column, ages: Floats, units: Units, beside: Column) -> None:
    """An age cannot fall from one date to a later one."""
    falls = []
    for days in dates.rough_days(beside):
        if not np.isnan(days).all():
            known = np.where(np.isnan(days), np.nan, ages)
            steps, _, rows = _steps(known, np.lexsort((ages, days, units.of_row)), units.of_row)
            falls.append(rows[steps < 0])
    if falls and len(rows := min(falls, key=len)):
        raise time.fault(
            int(rows.min()),
            f"is below the unit's age on an earlier date; {_RESET}; if these are times between events, give "
            f"{option('ages', 'between')}; and if they are not ages at all, "
            + again_with(option("time_column", beside.name)),
        )


def check_running(time: Column, ages: Floats, units: Units, events: NDArray[np.uint8]) -> Doubt | None:
    """With no dates, the order of the rows and the ends of the records must tell."""
    ended = events & Event.END > 0
    end, last = (units.most(ages, rows)[units.total(~ended) > 0] for rows in (ended, True))
    is_closed = bool(ended.any() and np.mean(end >= last) >= 0.8)
    is_sorted_by_event = np.count_nonzero(np.diff(events)) < len(np.unique(events))
    keys = units.of_row * 256 + events if is_sorted_by_event else units.of_row
    steps, before, rows = _steps(ages, np.argsort(keys, kind="stable"), keys)
    falls, rises = steps < 0, steps > 0
    if falls.sum() <= _FEW * (falls | rises).sum():
        if (resets := falls & (events[before] & (Event.OVERHAUL | Event.REPLACEMENT) > 0)).any():
            hint = f"{_RESET}; if it is the unit's total age, {again_with(option('ages', 'running'))}"
            raise time.fault(int(rows[resets].min()), f"is below the age at the work in the row before; {hint}")
        return None
    if is_closed:
        return None
    is_newest_first = rises.sum() <= _FEW * (falls | rises).sum()
    are_together = np.count_nonzero(np.diff(units.of_row)) == len(units) - 1
    if (are_together and not is_newest_first) or np.mean(end < last) > 0.3:
        raise time.fault(
            int(rows[falls].min()),
            f"is below the age in the unit's row before; {_RESET}; if these are total ages in no order, give "
            f"{option('ages', 'running')}; and if they are times between events, "
            + again_with(option("ages", "between")),
        )
    return Doubt(
        "unordered_ages",
        f"The ages in column {quote(time.name)} do not rise down the file, and were read as each unit's total age. To "
        f"confirm that, give {option('ages', 'running')}. If they are times between events, the fit is wrong: give "
        f"{option('ages', 'between')}.",
    )
