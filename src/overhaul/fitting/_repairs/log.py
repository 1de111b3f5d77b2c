"""A repair log as spells, and the lives that they stand for under a process."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array
from overhaul._ext.fitting.spells import BREAKS


@dataclass(frozen=True)
class Log:
    """The spells, unit by unit and in order of age, as spells.pyx defines them.

    A `RepairFit` keeps these fields in a plain dict, so that its pickle names no private class.
    """

    start: Array
    end: Array  # both are total ages
    failures: Array  # at the end; a spell of no length holds the ties of the one before
    repaired: Array
    overhauled: Array
    recent: Array
    repairs: Array  # since the last overhaul or replacement
    breaks: Array
    row: Array  # of the failure

    @cached_property
    def length(self) -> Array:
        return self.end - self.start

    def follows(self, *breaks: str) -> NDArray[np.bool_]:
        """Which spells come first after any of these: "watch", "overhaul", "replacement" or a new "unit"."""
        return np.asarray(self.breaks.astype(np.uint8) & sum(BREAKS[name] for name in breaks) > 0)

    def virtual_ages(self, repair_effect: float, overhaul_effect: float) -> Array:
        """At the start of each spell."""
        left = 1 - repair_effect
        if overhaul_effect == 1:
            return left * self.recent
        return (1 - overhaul_effect) * (left * self.repaired + self.overhauled) + left * self.recent

    def lifetimes(self, repair_effect: float, overhaul_effect: float) -> dict[str, Array]:
        """The arguments of `fit` that have the log's likelihood."""
        entry = self.virtual_ages(repair_effect, overhaul_effect)
        return {"time": entry + self.length, "entry": entry, **self._outcomes}

    @cached_property
    def _outcomes(self) -> dict[str, Array]:
        after = np.full(len(self.end), np.nan)
        return {"failed": np.minimum(self.failures, 1), "count": np.maximum(self.failures, 1), "after": after}


def lasts(firsts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The last of each run, given the first of each."""
    return np.append(firsts[1:], True)
