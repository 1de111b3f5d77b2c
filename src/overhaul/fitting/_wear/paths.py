"""Readings unit by unit, and the changes between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array

EPSILON = 2.0**-52
_OFF_GRID = 0.02  # of a step of the gauge


@dataclass(frozen=True)
class Paths:
    """Each unit's readings in order of time, signed so that wear raises the level.

    A `WearFit` keeps these fields in a plain dict, so that its pickle names no private class.
    """

    unit: NDArray[np.intp]
    time: Array
    level: Array

    @cached_property
    def is_first(self) -> NDArray[np.bool_]:
        return np.append(True, self.unit[1:] != self.unit[:-1])

    @cached_property
    def is_last(self) -> NDArray[np.bool_]:
        return np.append(self.is_first[1:], True)

    @cached_property
    def ends(self) -> NDArray[np.intp]:
        """The reading at the end of each change."""
        return np.flatnonzero(~self.is_first)

    @cached_property
    def spans(self) -> Array:
        return self.time[self.ends] - self.time[self.ends - 1]

    @cached_property
    def changes(self) -> Array:
        """Levels that differ only in their last bits are the same."""
        after = self.level[self.ends]
        changes = after - self.level[self.ends - 1]
        return np.where(abs(changes) > 2 * EPSILON * abs(after), changes, 0.0)

    @cached_property
    def owners(self) -> NDArray[np.intp]:
        """The unit of each change, counting from 0 among those that have one."""
        return np.cumsum(self.is_first[self.ends - 1]) - 1

    @cached_property
    def lengths(self) -> Array:
        """The time from the first reading to the last, for each of those units."""
        return np.asarray(np.bincount(self.owners, self.spans), float)

    @cached_property
    def pace(self) -> float:
        """All the change over all the time. It is the best mean rate under either process."""
        return float(self.changes.sum() / self.spans.sum())

    @cached_property
    def residuals(self) -> Array:
        return self.changes - self.pace * self.spans

    @cached_property
    def resolution(self) -> float:
        """The step of which every change is a multiple, or 0 if none is found."""
        sizes = abs(self.changes[self.changes != 0])
        if not len(sizes):
            return 0.0
        least = float(sizes.min())
        gaps = np.diff(np.sort(sizes[:: 1 + len(sizes) // 1000]))
        gap = float(gaps[gaps > 1e-3 * least].min(initial=least))
        for step in (least, gap, gap / 2, gap / 3):
            if step > 1e-9 * sizes.max() and abs(sizes / step - (counts := np.rint(sizes / step))).max() < _OFF_GRID:
                return float(sizes.sum() / counts.sum())
        return 0.0

    def in_own_units(self) -> tuple["Paths", float, float]:
        """With spans and changes of order 1, and the time and the level that then count as 1. No digit changes."""
        time, level = (2.0 ** np.rint(np.log2(abs(x).mean())) for x in (self.spans, self.changes))
        return Paths(self.unit, self.time / time, self.level / level), float(time), float(level)

    def turned(self) -> "Paths":
        return replace(self, level=-self.level)

    def thinned(self, span: float) -> "Paths":
        """Each unit's first and last readings, and others about a span apart. The levels have no say in which."""
        blocks = np.maximum(np.floor(self.lengths / span), 1)[self.owners]
        starts = self.time[self.is_first & ~self.is_last][self.owners]
        before, after = (
            np.floor((self.time[at] - starts) / self.lengths[self.owners] * blocks + 1e-9)
            for at in (self.ends - 1, self.ends)
        )
        kept = self.is_first | self.is_last
        kept[self.ends[after > before]] = True
        return Paths(self.unit[kept], self.time[kept], self.level[kept])
