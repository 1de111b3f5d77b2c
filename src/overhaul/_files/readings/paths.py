"""What a unit's levels do from one reading to the next that wear does not: a slip of the pen, or a renewal.

Gauges scatter, so small steps back are left to the fit. A step is far if it is large beside the wear that a unit shows,
beside the usual step, and beside the small steps back.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from overhaul._core import counted
from overhaul._files.cells import BadRowsError, Mask
from overhaul._files.messages import Doubt, again_with, option, spelled_lines
from overhaul._files.wear_readings import Readings

_SHARE_OF_WEAR, _TIMES_USUAL, _TIMES_SCATTER = 0.25, 1.5, 10
_LONE_LEAP = 4  # times the next largest step
_FEWEST_STEPS = 10


@dataclass(frozen=True)
class Paths:
    found: Readings
    describe: Callable[[int, str], str]
    """Says what is wrong with a reading, by its place in `found`."""

    def refuse(self, rows: Mask, reason: str) -> None:
        if rows.any():
            raise BadRowsError(self.describe(int(rows.argmax()), reason), self.found.line[rows].tolist())


def checked(paths: Paths, renewals: bool) -> Readings:
    """With `renewals`, a reading that steps far back is the first of a new unit."""
    found = paths.found
    follows = np.append(False, ~found.is_last[:-1])
    steps = np.where(follows, np.diff(found.level, prepend=0), 0)
    if not steps.any():
        raise ValueError("no unit's level ever changes, so there is no wear to fit")
    steps *= np.sign(np.sign(steps).sum()) or np.sign(steps.sum()) or 1
    starts = np.flatnonzero(~follows)
    spans = np.maximum.reduceat(found.level, starts) - np.minimum.reduceat(found.level, starts)
    large = _SHARE_OF_WEAR * np.median(spans[spans > 0])
    small = -steps[(steps < 0) & (steps >= -large)]
    scatter = np.median(small) if len(small) else 0
    far = max(large, _TIMES_USUAL * np.median(abs(steps[steps != 0])), _TIMES_SCATTER * scatter)
    after = np.append(steps[1:], 0)
    # Out and back again, by about as much. Leaving it out must mend the path.
    is_stray = (np.minimum(steps, after) < -far) & (steps * after < 0) & (steps + after > -far / 4)
    is_stray &= ~(renewals & (steps > 0) & (steps < far))
    paths.refuse(is_stray, "is far from the unit's readings before and after it; check it for a slip")
    back = steps < -far
    if back.any() and not renewals:
        row = int(back.argmax())
        reason = (
            f"steps far back from {found.level[row - 1]:g} in {found.place} {found.line[row - 1]}; if that is a slip, "
            f"mend it, and if units were replaced or restored at such steps, {again_with(option('renewals', True))}"
        )
        raise ValueError(paths.describe(row, reason))
    if follows.sum() >= _FEWEST_STEPS:
        second, first = np.partition(steps, -2)[-2:]
        if first > max(_LONE_LEAP * second, far):
            reason = f"is {first:g} past the reading before, and no other step is over {second:g}"
            text = f"In {paths.describe(int(steps.argmax()), reason)}. The fit leans on it, so check it for a slip."
            unit = np.searchsorted(starts, steps.argmax(), side="right") - 1
            is_grave = first > np.max(spans - first * (np.arange(len(spans)) == unit))
            doubt = Doubt("odd_reading", text, "one step is more than all the other wear of any unit" * bool(is_grave))
            found = replace(found, doubts=(*found.doubts, doubt))
    return _renewed(found, back, ~follows | back) if back.any() else found


def _renewed(found: Readings, back: Mask, is_first: Mask) -> Readings:
    unit, old = np.cumsum(is_first) - 1, found.unit[is_first]
    is_new, lines = back[is_first], spelled_lines(found.place, sorted(set(found.line[back].tolist())))
    note = f"{counted(int(back.sum()), 'reading')} that stepped far back began a new unit: {lines}."
    return replace(
        found,
        unit=unit,
        time=found.time - np.where(is_new, found.time[is_first], 0)[unit],
        names=[found.names[place] for place in old.tolist()],
        labels=found.labels and [found.labels[place] for place in old.tolist()],
        is_aged=found.is_aged[old] & ~is_new,
        is_replaced=np.append(is_new[1:], False) | found.is_replaced[old],
        notes=(*found.notes, note),
    )
