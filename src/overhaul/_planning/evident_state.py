"""`StateDependentWear` for failures that show themselves, and are replaced at once.

In that model a failed unit waits for the next visit. Visits are Poisson, so cutting those waits out of its history
leaves the history of a unit that never waits. Each wait ends in one visit, which is then not paid for. With c the cost
of a cycle less that visit, and u its working time, the cost rate is c / u.

Its minimum g is where the least of c - g u is 0. The model finds that least if downtime costs g, so a few solutions
give g, by the method of Dinkelbach, "On nonlinear fractional programming".
"""

import math
from typing import Any

import numpy as np

from overhaul._core import Optimum
from overhaul.models import Piecewise, StateDependentWear

_MOST_STEPS = 40
_SETTLED = 1e-9


class EvidentState:
    """It has as much of a model's interface as a plan and its picture need."""

    def __init__(self, state: float, rate: Piecewise, visit: float, preventive: float, failure: float) -> None:
        self._costs = visit, preventive, failure
        self._arguments: dict[str, Any] = {"initial_state": state, "wear_rate": rate}
        self._arguments |= {"visit_cost": visit, "repair_cost": preventive, "replacement_cost": max(failure - visit, 0)}
        self._model = StateDependentWear(**self._arguments)
        self._life = float(self._model.mean_life(math.inf, 0))

    def breakdown(self, interval: Any, threshold: Any) -> dict[str, Any]:
        found = self._model.breakdown(interval, threshold)
        return found | {
            "cycle": found["cycle"] * (1 - found["down"]),
            "down": 0.0,
            "visits": found["visits"] - found["failures"],
        }

    def cost_rate(self, interval: Any, threshold: Any) -> Any:
        found = self.breakdown(interval, threshold)
        return np.tensordot(self._costs, [found[key] for key in ("visits", "repairs", "failures")], 1) / found["cycle"]

    def optimize(self) -> Optimum:
        visit, _, failure = self._costs
        baseline = failure / self._life
        best = Optimum({"interval": math.inf, "threshold": 0.0}, baseline, baseline, 0.0, "never")
        for _ in range(_MOST_STEPS if visit < failure else 0):
            found = StateDependentWear(**self._arguments, down_cost_rate=best.value).optimize()
            if found.status == "never":
                break
            value = float(self.cost_rate(**found.policy))
            if (gain := best.value - value) > 0:
                best = Optimum(found.policy, value, baseline, gain, found.status)
            if gain <= _SETTLED * value:
                break
        return best
