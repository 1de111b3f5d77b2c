"""Ages that start again where a unit was replaced under the same name.

Rows may come in any order, so the readings of its two lives would be shuffled into one path, and pass for a poor gauge.
"""

from dataclasses import replace

import numpy as np

from overhaul._core import counted
from overhaul._files import dates
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.messages import again_with, option, spelled_lines
from overhaul._files.tracks.order import changes
from overhaul._files.tracks.units import Places, Units

_MOST_FALLS = 0.2  # of the steps in a file that is in order
_FEWEST_STEPS = 6  # fewer may be in order by luck


def restarts(ages: Floats, level: Floats, units: Units, beside: Column | None) -> tuple[Places, Mask]:
    """The rows in the order in which they were read, and those at which both the age and the wear go far back."""
    known = [x for x in dates.rough_days(beside) if not np.isnan(x).any()] if beside else []
    ages = np.where(np.isnan(level), np.nan, ages)
    places = np.arange(len(ages))
    orders = [np.lexsort((ages, when, units.of_row)) for when in known or (places, -places)]
    order = min(orders, key=lambda rows: np.count_nonzero(changes(ages, rows, units.of_row)[0] < 0))
    steps, before, rows = changes(ages, order, units.of_row)
    found = np.zeros(len(ages), np.bool_)
    if len(steps) < _FEWEST_STEPS or not 0 < np.count_nonzero(steps < 0) <= _MOST_FALLS * len(steps):
        return order, found
    wear = level[rows] - level[before]
    sign = np.sign(wear[steps > 0].sum())
    found[rows] = (ages[rows] < ages[before] / 2) & (sign * wear < 0)
    if not known:  # a row that was only added late fits into its unit's path
        by_age, earlier, later = changes(ages, np.lexsort((ages, units.of_row)), units.of_row)
        is_odd = np.zeros(len(ages))
        is_odd[later] = (by_age == 0) | (sign * (level[later] - level[earlier]) < 0)
        runs_on = np.zeros(len(ages), np.bool_)
        runs_on[before] = steps > 0
        found &= runs_on & (units.total(is_odd) > 0)[units.of_row]
    return order, found


def with_restarts(
    time: Column, units: Units, order: Places, found: Mask, renewals: bool, notes: list[str]
) -> tuple[Units, Mask]:
    """A unit for each life, and which of them were replaced."""
    if not renewals:
        raise time.fault(
            int(found.argmax()),
            f"is far below the age in the unit's reading before, and the level goes back too; if the rows are "
            f"only out of order, give {option('ages', 'running')}; and if the unit was replaced, "
            + again_with(option("renewals", True)),
        )
    is_first = found[order] | (np.diff(units.of_row[order], prepend=-1) != 0)
    of_row = np.empty_like(units.of_row)
    of_row[order] = np.cumsum(is_first) - 1
    old = units.of_row[order[is_first]].tolist()
    lines = spelled_lines(time.place, np.asarray(time.lines)[found].tolist())
    notes.append(f"{counted(int(found.sum()), 'age')} that started again began a new unit: {lines}.")
    names, groups = [units.names[unit] for unit in old], units.groups and [units.groups[unit] for unit in old]
    return replace(units, of_row=of_row, names=names, groups=groups), np.append(np.diff(old) == 0, False)
