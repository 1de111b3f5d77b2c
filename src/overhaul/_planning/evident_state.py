"""`StateDependentWear` for failures that show themselves, and are replaced at once.

In that model a failed unit waits for the next visit. Visits are Poisson, so cutting those waits out of its history
leaves the history of a unit that never waits. Each wait ends in one visit, which is then not paid for. With c the cost
of a cycle less that visit, and u its working time, the cost rate is c / u.

Its minimum g is where the least of c - g u is 0. The model finds that least if downtime costs g, so a few solutions
give g, by the method of Dinkelbach, "On nonlinear fractional programming".
"""

import math
from typing import Any

from overhaul._core import Optimum
from overhaul.models import StateDependentWear

_MOST_STEPS = 40
_SETTLED = 1e-9


class EvidentState(StateDependentWear):
    """Only the methods that a plan and its picture need are changed. Its repairs restore the unit."""

    def breakdown(self, interval: Any, threshold: Any, *, workers: int = 1) -> dict[str, Any]:
        found = super().breakdown(interval, threshold, workers=workers)
        cycle, visits = found["cycle"] * (1 - found["down"]), found["visits"] - found["failures"]
        return found | {"cycle": cycle, "down": 0.0, "visits": visits}

    def cost_rate(self, interval: Any, threshold: Any, *, workers: int = 1) -> Any:
        found = self.breakdown(interval, threshold, workers=workers)
        costs = {"visits": self.visit_cost, "repairs": self.repair_cost, "failures": self.replacement_cost}
        return sum(cost * found[key] for key, cost in costs.items()) / found["cycle"]

    def optimize(self) -> Optimum:  # type: ignore[override]
        arguments: dict[str, Any] = {name: getattr(self, name) for name in self._rules}
        baseline = float(self.replacement_cost / self.mean_life(math.inf, 0))
        best = Optimum({"interval": math.inf, "threshold": 0.0}, baseline, baseline, 0.0, "never")
        arguments["replacement_cost"] -= self.visit_cost
        # A visit that costs as much as a failure cannot pay.
        for _ in range(_MOST_STEPS if arguments["replacement_cost"] > 0 else 0):
            found = StateDependentWear(**arguments | {"down_cost_rate": best.value}).optimize()
            if found.status == "never":
                break
            value = float(self.cost_rate(**found.policy))
            if (gain := best.value - value) > 0:
                best = Optimum(found.policy, value, baseline, gain, found.status)
            if gain <= _SETTLED * value:
                break
        return best
