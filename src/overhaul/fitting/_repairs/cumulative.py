"""The mean number of failures of a unit by each age: from the log itself, and from a process that was fitted to it.

The first is the estimate of Nelson, "Confidence limits for recurrence data", with the variance of Lawless and Nadeau,
"Some simple robust methods for the analysis of recurrent events".
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array
from overhaul.fitting._repairs.log import Log, lasts

_CELLS = 200


class Watches(NamedTuple):
    """A unit is at risk after its start and through its end, and at its start too if it fails there."""

    starts: Array
    ends: Array
    firsts: NDArray[np.bool_]  # of the spells

    @classmethod
    def of(cls, log: Log) -> "Watches":
        firsts = log.follows("watch")
        starts = log.start[firsts]
        return cls(np.where(log.end[firsts] == starts, np.nextafter(starts, 0), starts), log.end[lasts(firsts)], firsts)

    def at_risk(self, ages: Array) -> Array:
        return (np.searchsorted(np.sort(self.starts), ages) - np.searchsorted(np.sort(self.ends), ages)).astype(float)


class Steps(NamedTuple):
    """Nelson's estimate at each age with a failure, and the number of units at risk there."""

    ages: Array
    mean: Array
    at_risk: Array

    def __call__(self, t: Any) -> Any:
        return np.append(0, self.mean)[np.searchsorted(self.ages, t, side="right")]


def nelson(log: Log) -> Steps:
    failed = log.failures > 0
    ages, where = np.unique(log.end[failed], return_inverse=True)
    at_risk = Watches.of(log).at_risk(ages)
    return Steps(ages, np.cumsum(np.bincount(where, log.failures[failed]) / at_risk), at_risk)


def nelson_variance(log: Log, steps: Steps) -> Array:
    """At each step. It is Σ R², where a unit's R grows by (its failures - their mean) / (units at risk).

    While a unit is at risk R is its own offset, less a drift that all share. So the sum needs only running totals of
    the offsets and of their squares, which change at the unit's own events.
    """
    watches, failed = Watches.of(log), log.failures > 0
    drift = np.append(0, np.cumsum(np.diff(steps.mean, prepend=0) / steps.at_risk))
    # The step from which each change holds.
    opened, closed = (np.searchsorted(steps.ages, ages, side="right") for ages in (watches.starts, watches.ends))
    struck = np.searchsorted(steps.ages, log.end[failed])
    changes, when = np.zeros((len(failed), 3)), np.zeros((len(failed), 3), np.intp)
    ends = lasts(watches.firsts)
    changes[watches.firsts, 0], when[watches.firsts, 0] = drift[opened], opened
    changes[failed, 1], when[failed, 1] = log.failures[failed] / steps.at_risk[struck], struck
    changes[ends, 2], when[ends, 2] = -drift[closed], closed
    new = log.follows("unit")
    totals = changes.cumsum().reshape(-1, 3)
    after = totals - (totals[:, 0] - changes[:, 0])[new][np.cumsum(new) - 1, None]
    before = after - changes
    watched = np.column_stack([after[:, 0] * watches.firsts, changes[:, 1], -before[:, 2] * ends])
    squares, offsets = (
        np.bincount(when.ravel(), x.ravel(), len(drift))[:-1].cumsum() for x in (changes * (after + before), watched)
    )
    return np.asarray(np.maximum(squares - 2 * drift[1:] * offsets + steps.at_risk * drift[1:] ** 2, 0))


def expected(log: Log, hazard: Callable[[NDArray[np.intp], Array], Array]) -> tuple[Array, Array]:
    """Ages, and the integral up to each of the fitted rate of failure, averaged over the units at risk.

    `hazard` gives the cumulative hazard of some spells, from their starts until they have run for so long. The result
    is exact if the watches start and end at few ages; otherwise each cell takes its mean number at risk.
    """
    watches = Watches.of(log)
    starts = log.start[watches.firsts]
    marks = np.unique(np.concatenate([starts, watches.ends]))
    if len(marks) > 2 * _CELLS:  # with all of the first and the last, where few are at risk
        few = _CELLS // 4
        marks = np.concatenate([marks[:few], marks[:: len(marks) // _CELLS], marks[-few:]])
    ages = np.union1d(marks, np.linspace(marks[0], marks[-1], _CELLS + 1))
    # Each spell is counted whole in the cell where it ends, less what it had reached at the edges that it crosses.
    cells = np.searchsorted(ages, log.end)
    reached = np.bincount(cells, hazard(np.arange(len(cells)), log.length), len(ages)).cumsum()
    exposure = np.bincount(cells, log.length, len(ages)).cumsum()
    edge = np.searchsorted(ages, log.start, side="right")
    spells = np.flatnonzero(edge < cells)
    edge = edge[spells]
    while len(spells):
        run = ages[edge] - log.start[spells]
        reached += np.bincount(edge, hazard(spells, run), len(ages))
        exposure += np.bincount(edge, run, len(ages))
        goes_on = edge + 1 < cells[spells]
        spells, edge = spells[goes_on], edge[goes_on] + 1
    widths = np.diff(ages)
    every = np.sort(np.append(starts, watches.ends))
    is_exact = np.searchsorted(every, ages[:-1], side="right") == np.searchsorted(every, ages[1:])
    at_risk = np.where(is_exact, watches.at_risk(ages[1:]), np.diff(exposure) / widths)
    rises = np.divide(np.diff(reached), at_risk, out=np.zeros(len(widths)), where=at_risk > 0)
    return ages, np.append(0, rises.cumsum())
