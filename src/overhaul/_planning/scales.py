"""Between the levels in a file, which may rise or fall from anywhere, and wear, which rises from 0."""

import math
from typing import Any, NamedTuple

import numpy as np

from overhaul._core import counted
from overhaul._files import Readings, again_with, option

_ALIKE, _YOUNG = 0.1, 0.25  # of the way from new to failure


class Scale(NamedTuple):
    sign: int
    """1 if wear makes the levels rise, and -1 if it makes them fall."""
    new: float | None
    failure: float | None
    source: str = ""
    """Where the level of a new unit came from, if the user did not give it."""
    is_inferred: bool = False
    """Whether that level is only the likeliest one, since no reading is known to be of a new unit."""

    @property
    def reach(self) -> float:
        """The wear at which a unit fails."""
        return float(self.left(self.new))

    @property
    def verb(self) -> str:
        return "rise" if self.sign > 0 else "fall"

    @property
    def onward(self) -> str:
        return "above" if self.sign > 0 else "below"

    def left(self, level: Any) -> Any:
        """The distance to the failure level, which is negative past it."""
        return self.sign * (self.failure - level)

    def level(self, left: Any) -> Any:
        return self.failure - self.sign * left


def scale_of(readings: Readings, failure: float | None, new: float | None, needs_new: bool) -> Scale:
    """The level of a new unit comes from the user, from readings at age 0, or if it is needed from the first ones."""
    readings.require_changes()
    if not readings.change:
        raise ValueError("the levels neither rise nor fall on the whole, so there is no wear to fit")
    found = Scale(1 if readings.change > 0 else -1, new, failure)
    if new is None and len(fresh := readings.when_new):
        low, high, count = fresh.min(), fresh.max(), counted(len(fresh), "reading")
        source = f"as in the {count} at age 0"
        if low < high:
            source = f"the median of {count} at age 0, which run from {low:g} to {high:g}"
        found = found._replace(new=float(np.median(fresh)), source=source)
    if failure is not None:
        _check_side(readings, found, failure, new)
    if found.new is None and needs_new:
        return _from_first_readings(readings, found)
    return found


def _from_first_readings(readings: Readings, scale: Scale) -> Scale:
    """Young units are traced back to age 0. Units of unknown ages pass for new if they all begin alike."""
    first, last = readings.ends
    aged = readings.is_aged[readings.unit[first]] & (last > first)
    if not aged.any():
        starts = readings.level[first]
        new = float(np.median(starts))
        if np.ptp(starts) <= _ALIKE * scale.left(new) and (len(starts) > 1 or new == 0):
            return scale._replace(new=new, source="as at the units' first readings", is_inferred=bool(new))
        raise _no_new_level(readings, scale)
    first, last = first[aged], last[aged]
    pace = (readings.level[last] - readings.level[first]).sum() / (readings.time[last] - readings.time[first]).sum()
    young = first[readings.time[first] <= 2 * readings.time[first].min()]
    worn = float(pace * readings.time[young].mean())
    new = float(readings.level[young].mean()) - worn
    if scale.sign > 0 and abs(new) <= min(worn / 2, _ALIKE * scale.left(new)):
        return scale._replace(new=0.0, source="since the paths lead back to about that at age 0")
    if scale.sign > 0 and new < 0 <= readings.level.min():
        return scale._replace(new=0.0, source="since the paths lead back to below that", is_inferred=True)
    if not 0 < scale.sign * worn <= _YOUNG * scale.left(new):
        raise _no_new_level(readings, scale)
    new = round(new, 2 - math.floor(math.log10(scale.left(new))))
    return scale._replace(new=new, source="where the paths lead back to at age 0", is_inferred=True)


def _check_side(readings: Readings, scale: Scale, failure: float, new: float | None) -> None:
    first = float(np.median(readings.level[readings.ends[0]]))
    start = first if scale.new is None else scale.new
    if scale.left(start) <= 0:
        where = f"from about {start:g}" if new is None else f"from {option('new_level', new)}"
        raise ValueError(
            f"{option('failure_level', failure)} is on the wrong side: the levels {scale.verb} {where}, so it "
            f"must be {scale.onward} that. Give it as the gauge would read it, and not as an amount of wear"
        )
    if scale.left(readings.level).max() <= 0:
        raise ValueError(f"every reading is past {option('failure_level', failure)}; give it in their unit")


def _no_new_level(readings: Readings, scale: Scale) -> ValueError:
    least = float(readings.level.min() if scale.sign > 0 else readings.level.max())
    start = (
        f"no reading is known to be of a new unit, so the file does not show how far one has to wear. The least worn "
        f"reading is {least:g}; give the level of a new unit with {option('new_level')}"
    )
    if scale.sign > 0 and least >= 0:
        return ValueError(f"{start}. If that is 0, {again_with(option('new_level', 0.0))}")
    return ValueError(start)
