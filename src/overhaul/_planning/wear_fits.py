"""The process of wear behind a file of readings, and what it expects of each unit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, collected_misses
from overhaul._files import Readings, option, quote
from overhaul._planning.estimates import Estimate
from overhaul._planning.scales import Scale
from overhaul.fitting import WearFit, fit_wear
from overhaul.fitting._internal import LogRowError, remaining_lives, wear_differs
from overhaul.laws import GammaWear
from overhaul.models import Piecewise

_RARE = 0.01


class Outlook(NamedTuple):
    """A unit at its last reading. Its life is the time from then to the failure level."""

    row: int
    life: float
    low: float
    high: float
    """Nine lives in ten lie between `low` and this."""


class Wearing(NamedTuple):
    readings: Readings
    scale: Scale
    fit: WearFit
    """Under "state", its levels are distances from the failure level."""
    confidence: float = 0.95

    def estimate(self, of: str | Callable[[Any], float]) -> Estimate:
        value = self.fit.parameters[of] if isinstance(of, str) else float(of(self.fit.wear))
        try:
            with collected_misses() as misses:
                interval = self.fit.interval(of, self.confidence)
        except ValueError:  # the readings allow wear too extreme to compute with
            return Estimate(value, None)
        return Estimate(value, None if misses else interval)

    def parameters(self) -> dict[str, Estimate]:
        return {name: self.estimate(name) for name in self.fit.parameters}

    @property
    def differs(self) -> float | None:
        """If units clearly differ by more than the process allows, the chance of that by luck."""
        chance = wear_differs(self.fit)
        return max(chance, 1e-300) if chance < _RARE else None

    def totals(self) -> tuple[NDArray[np.intp], Array, Array]:
        """The units that have several readings, with the wear and the time from the first to the last."""
        readings = self.readings
        first, last = (rows[np.not_equal(*readings.ends)] for rows in readings.ends)
        change = self.scale.sign * (readings.level[last] - readings.level[first])
        return readings.unit[last], change, readings.time[last] - readings.time[first]

    def widened(self) -> "Wearing":
        """With gamma wear that spreads the units' total changes as widely as they are."""
        _, change, time = self.totals()
        pace = change.sum() / time.sum()
        variance = np.sum((change - pace * time) ** 2) / (time.sum() - time @ time / time.sum())
        return self._replace(fit=replace(self.fit, process="gamma", wear=GammaWear(float(pace), float(variance))))

    def level_of(self, parameter: str) -> float:
        """Under "state", the level at which a parameter such as "values.2" is the rate."""
        return float(self.scale.level(self.fit.wear.states[int(parameter.partition(".")[2])]))

    def wear_rate(self, top: float) -> Piecewise:
        """That of the fit, held constant as far as the state of a new unit."""
        rate = self.fit.wear
        return rate if top <= rate.states[-1] else Piecewise([*rate.states, top], [*rate.values, rate.values[-1]])

    def _lives(self, levels: Array) -> Array:
        """Units that differ get the wider range. Under "state" the fit sees to that itself."""
        is_state = self.fit.process == "state"
        fit = self.widened().fit if not is_state and self.differs else self.fit
        fit = replace(fit, last_level=self.scale.left(levels) if is_state else levels, units=len(levels))
        return np.array(remaining_lives(fit, 0 if is_state else self.scale.failure or 0.0)).T

    def new_life(self) -> Outlook | None:
        if self.scale.failure is None or self.scale.new is None:
            return None
        return Outlook(-1, *self._lives(np.array([self.scale.new]))[0].tolist())

    def outlooks(self) -> list[Outlook]:
        """Those of the units that no other has replaced, the most urgent first."""
        readings = self.readings
        rows = np.flatnonzero(readings.is_last & ~readings.is_replaced[readings.unit])
        if self.scale.failure is None:
            return []
        rows = rows[np.argsort(self.scale.left(readings.level[rows]), kind="stable")]
        lives = self._lives(readings.level[rows]).tolist()
        return [Outlook(row, *life) for row, life in zip(rows.tolist(), lives, strict=True)]


def wearing(readings: Readings, scale: Scale, process: str, confidence: float = 0.95) -> Wearing:
    """`fit_wear`, with errors in the file's own terms."""
    if process == "state" and scale.failure is None:
        raise ValueError(
            f"the state of a unit is its distance from the failure level, so give {option('failure_level')}"
        )
    try:
        level = scale.left(readings.level) if process == "state" else readings.level
        return Wearing(readings, scale, fit_wear(readings.unit, readings.time, level, process), confidence)
    except LogRowError as error:
        row, reason = error.index, error.reason
        if "steps back" in reason:
            reason = (
                f"the level steps back from {readings.level[row - 1]:g} to {readings.level[row]:g}, too far for a "
                "gauge's scatter; if that is a slip, mend it, and if the unit was repaired, give its later readings "
                "another name"
            )
        name = readings.names[readings.unit[row]]
        unit = f"unit {quote(name)}, " * bool(name)
        raise ValueError(f"{unit}{readings.place} {readings.line[row]}: {reason}") from None
    except ValueError as error:
        raise ValueError("the " * str(error).startswith("level ") + str(error)) from None
