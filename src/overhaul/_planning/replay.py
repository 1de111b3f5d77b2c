"""A policy tried on the paths that were read, with straight lines between the readings. It assumes no process."""

from typing import NamedTuple

import numpy as np

from overhaul._planning.wear_fits import Wearing

_MOST_UNITS = 2000


class Replay(NamedTuple):
    units: int
    """Those that were read from new."""
    failures: int


def replay(wearing: Wearing, interval: float, margin: float) -> Replay:
    """A visit replaces a unit that is within `margin` of the failure level."""
    readings, left = wearing.readings, wearing.scale.left(wearing.readings.level)
    first, last = readings.ends
    chosen = np.flatnonzero((readings.time[first] == 0) & readings.is_aged[readings.unit[first]] & (last > first))
    chosen, failures = chosen[:: 1 + len(chosen) // _MOST_UNITS], 0
    for start, end in zip(first[chosen], last[chosen] + 1, strict=True):
        time, worn = readings.time[start:end], np.maximum.accumulate(-left[start:end])
        if worn[0] < 0 <= worn[-1]:
            due, failed = np.interp([-margin, 0], worn, time)
            failures += bool(max(np.ceil(due / interval), 1) * interval > failed)
    return Replay(len(chosen), failures)
