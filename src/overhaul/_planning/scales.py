"""Between the levels in a file, which may rise or fall from anywhere, and wear, which rises from 0."""

from typing import Any, NamedTuple

import numpy as np

from overhaul._core import counted
from overhaul._files import Readings, again_with, option


class Scale(NamedTuple):
    sign: int
    """1 if wear makes the levels rise, and -1 if it makes them fall."""
    new: float | None
    failure: float | None
    source: str = ""
    """Where the level of a new unit came from, if the user did not give it."""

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
    """The level of a new unit comes from the user or from readings at age 0, and is never guessed."""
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
        raise _no_new_level(readings, found)
    return found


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
