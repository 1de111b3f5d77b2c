"""Whether the ages of a unit run on from new, or are the times from one row to the next.

Rows may come in any order, so the two look alike. Read as running ages, the times between failures crowd all of a
unit's failures into its youth.
"""

import numpy as np

from overhaul._files import dates
from overhaul._files.cells import Column, Floats
from overhaul._files.headers import parsed
from overhaul._files.messages import again_with, option, quote
from overhaul._files.tracks.options import Options
from overhaul._files.tracks.timeline import Timeline, read_days
from overhaul._files.tracks.units import Places, Units

RESET = "if a meter was reset, add its last reading to the later ones"


def make_running(
    time: Column, timeline: Timeline, units: Units, beside: Column | None, options: Options, notes: list[str]
) -> bool:
    """Add up the timeline's ages if they are times between rows, and return whether they were."""
    if are_gaps := not timeline.is_dated and _are_gaps(time, options):
        timeline.values["time"] = _summed(time, timeline.values["time"], units, beside, options, notes)
    elif beside and not options.ages:
        _refuse_falls(time, timeline.values["time"], units, beside)
    return are_gaps


def _are_gaps(time: Column, options: Options) -> bool:
    if options.ages or not parsed(time.name).has("between"):
        return options.ages == "between"
    if parsed(time.name).has("since overhaul"):
        raise ValueError(
            f"column {quote(time.name)} starts again at each overhaul; give the unit's total age in its place, or only "
            f"if the log has no overhauls, {again_with(option('ages', 'running'))}"
        )
    return True


def _summed(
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


def changes(ages: Floats, order: Places, keys: Places) -> tuple[Floats, Places, Places]:
    """The change in age from each row to the next with the same key, and the two rows."""
    order = order[~np.isnan(ages[order])]
    same = np.diff(keys[order]) == 0
    return np.diff(ages[order])[same], order[:-1][same], order[1:][same]


def _refuse_falls(time: Column, ages: Floats, units: Units, beside: Column) -> None:
    """An age cannot fall from one date to a later one."""
    falls = []
    for days in dates.rough_days(beside):
        if not np.isnan(days).all():
            known = np.where(np.isnan(days), np.nan, ages)
            steps, _, rows = changes(known, np.lexsort((ages, days, units.of_row)), units.of_row)
            falls.append(rows[steps < 0])
    if falls and len(rows := min(falls, key=len)):
        raise time.fault(
            int(rows.min()),
            f"is below the unit's age on an earlier date; {RESET}; if these are times between events, give "
            f"{option('ages', 'between')}; and if they are not ages at all, "
            + again_with(option("time_column", beside.name)),
        )
