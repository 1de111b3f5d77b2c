"""From the wear of units and their costs to the best interval between visits, and the level at which to replace."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from overhaul._core import Optimum, collected_misses
from overhaul._planning.evident_state import EvidentState
from overhaul._planning.wearing import Wearing
from overhaul.models import MeasuredWear, StateDependentWear

_AT_AN_END = 1e-9  # of the wear at which a unit fails


class WearCosts(NamedTuple):
    visit: float
    preventive: float
    failure: float
    down: float | None = None
    """For each unit of time that a failure stays hidden. Without it, failures show themselves."""

    def model(self, wearing: Wearing) -> Any:
        reach = wearing.scale.reach
        if wearing.fit.process != "state":
            return MeasuredWear(
                wear=wearing.fit.wear,
                failure_level=reach,
                visit_cost=self.visit,
                preventive_cost=self.preventive,
                failure_cost=self.failure,
                down_cost_rate=self.down or 0.0,
                failure="evident" if self.down is None else "hidden",
            )
        if self.down is None:
            return EvidentState(reach, wearing.wear_rate(reach), self.visit, self.preventive, self.failure)
        return StateDependentWear(
            initial_state=reach,
            wear_rate=wearing.wear_rate(reach),
            visit_cost=self.visit,
            repair_cost=self.preventive,
            replacement_cost=self.failure,
            down_cost_rate=self.down,
        )


class WearRival(NamedTuple):
    kind: Literal["practice", "failures", "age"]
    """Visits as often as in the file, with their best limit; visits that replace only failed units; or replacement at
    an age, with no readings."""
    interval: float
    cost_rate: float


class WearPlan(NamedTuple):
    wearing: Wearing
    costs: WearCosts
    model: Any
    best: Optimum
    breakdown: dict[str, float] | None = None
    """None if there are no visits."""
    rivals: tuple[WearRival, ...] = ()

    @property
    def is_random(self) -> bool:
        return self.wearing.fit.process == "state"

    @property
    def margin(self) -> float:
        """The distance from the limit to the failure level."""
        threshold = float(self.best.policy["threshold"])
        return threshold if self.is_random else self.wearing.scale.reach - threshold

    @property
    def replaces(self) -> Literal["none", "all", "worn", "failed"]:
        """Which units a visit replaces."""
        share = self.margin / self.wearing.scale.reach
        if self.breakdown is None:
            return "none"
        return "all" if share > 1 - _AT_AN_END else "failed" if share < _AT_AN_END else "worn"

    @property
    def limit(self) -> float | None:
        """The level at which a visit replaces a unit, in the file's terms, if the reading has a say."""
        return float(self.wearing.scale.level(self.margin)) if self.replaces in ("worn", "failed") else None


def wear_plan(wearing: Wearing, costs: WearCosts) -> WearPlan:
    model = costs.model(wearing)
    with collected_misses():  # the status tells the same
        plan = WearPlan(wearing, costs, model, best := model.optimize())
        if best.policy["interval"] == math.inf or best.status == "not_converged":
            return plan
        breakdown = {key: float(value) for key, value in model.breakdown(**best.policy).items()}
        if plan.is_random:
            breakdown["planned"] = breakdown.pop("repairs")
        found = {kind: x for kind, x in _rivals(plan).items() if x.status != "not_converged"}
    rivals = [WearRival(kind, float(x.policy["interval"]), float(x.value)) for kind, x in found.items()]
    return plan._replace(breakdown=breakdown, rivals=tuple(x for x in rivals if x.interval < math.inf))


def _rivals(plan: WearPlan) -> dict[Any, Optimum]:
    readings, found = plan.wearing.readings, {}
    if plan.costs.down is not None:
        found["failures"] = plan.model.optimize(threshold=0 if plan.is_random else plan.wearing.scale.reach)
    if plan.is_random:
        return found
    gaps = np.diff(readings.time)[~readings.is_last[:-1]]
    if np.mean(abs(gaps - (usual := float(np.median(gaps)))) <= usual / 2) >= 0.75:
        found["practice"] = plan.model.optimize(interval=usual)
    if plan.costs.down is None:
        found["age"] = plan.costs._replace(visit=0.0).model(plan.wearing).optimize(threshold=0)
    return found
