"""From the wear of units and their costs to the best interval between visits, and the level at which to replace."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np

from overhaul._core import Optimum, collected_misses
from overhaul._files import again_with, figure, option
from overhaul._planning.evident_state import EvidentState
from overhaul._planning.replay import Replay, replay
from overhaul._planning.wear_fits import Wearing
from overhaul.models import MeasuredWear, StateDependentWear

_AT_AN_END = 1e-9  # of the wear at which a unit fails
_SELDOM = 0.001  # the share of units that a first visit keeps, if the reading has no real say
_WORTH_SAYING = 1.05  # the ratio of two costs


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
        return (EvidentState if self.down is None else StateDependentWear)(
            initial_state=reach,
            wear_rate=wearing.wear_rate(reach),
            visit_cost=self.visit,
            repair_cost=self.preventive,
            replacement_cost=self.failure,
            down_cost_rate=self.down or 0.0,
        )


class WearRival(NamedTuple):
    kind: Literal["practice", "failures", "age"]
    """Visits as often as in the file, with their best limit; visits that replace only failed units; or replacement at
    an age, with no readings."""
    interval: float
    limit: float | None
    cost_rate: float


class WearPlan(NamedTuple):
    wearing: Wearing
    costs: WearCosts
    model: Any
    best: Optimum
    breakdown: dict[str, float] | None = None
    """None if there are no visits."""
    rivals: tuple[WearRival, ...] = ()
    safer: Any = None
    """If units differ by more than the fit allows, and that matters, the `WearPlan` for wear that spreads as widely."""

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
        visits = self.breakdown["visits"] + self.breakdown["failures"] * (self.costs.down is None)
        if share > 1 - _AT_AN_END or (visits < 1 + _SELDOM and not self.is_random):
            return "all"
        return "failed" if share < _AT_AN_END else "worn"

    @property
    def limit(self) -> float | None:
        """The level at which a visit replaces a unit, in the file's terms, if the reading has a say."""
        return float(self.wearing.scale.level(self.margin)) if self.replaces in ("worn", "failed") else None

    def tried(self) -> Replay | None:
        """What the policy would have done to the units in the file, if its visits are at fixed times."""
        if self.is_random or self.breakdown is None:
            return None
        return replay(self.wearing, float(self.best.policy["interval"]), self.margin)


def _with_policy(wearing: Wearing, costs: WearCosts, **held: float) -> WearPlan:
    model = costs.model(wearing)
    plan = WearPlan(wearing, costs, model, best := model.optimize(**held))
    if best.policy["interval"] == math.inf or best.status == "not_converged":
        return plan
    breakdown = {key: float(value) for key, value in model.breakdown(**best.policy).items()}
    if plan.is_random:
        breakdown["planned"] = breakdown.pop("repairs")
    return plan._replace(breakdown=breakdown)


def _too_even(wearing: Wearing) -> ValueError:
    if wearing.fit.process == "shocks":
        shocks = wearing.scale.reach / wearing.fit.wear.damage.mean()
        return ValueError(
            f"the wear is too even for shocks, of which a life would take {shocks:,.0f}; "
            f"for steady wear, {again_with(option('process', 'gamma'))}"
        )
    life = wearing.scale.reach / wearing.fit.wear.mean_rate
    return ValueError(
        f"the wear is so even that every unit fails at an age of about {figure(life)}, and readings would tell nothing "
        "more; replace units shortly before that age, and check that the levels were measured, not calculated"
    )


def wear_plan(wearing: Wearing, costs: WearCosts) -> WearPlan:
    with collected_misses():  # the status tells the same
        try:
            plan = _with_policy(wearing, costs)
        except ValueError as error:
            if str(error).startswith(("wear.damage", "wear.variance_rate")):
                raise _too_even(wearing) from None
            raise
        if plan.breakdown is None:
            return plan
        rivals = tuple(
            WearRival(kind, float(x.best.policy["interval"]), x.limit, float(x.best.value))
            for kind, x in _rivals(plan).items()
            if x.breakdown
        )
        return plan._replace(rivals=rivals, safer=None if plan.is_random or not wearing.differs else _safer(plan))


def _safer(plan: WearPlan) -> WearPlan | None:
    found = _with_policy(plan.wearing.widened(), plan.costs)
    matters = found.breakdown and found.model.cost_rate(**plan.best.policy) > _WORTH_SAYING * found.best.value
    return found if matters else None


def _rivals(plan: WearPlan) -> dict[Any, WearPlan]:
    wearing, costs, found = plan.wearing, plan.costs, {}
    if costs.down is not None:
        found["failures"] = _with_policy(wearing, costs, threshold=0 if plan.is_random else wearing.scale.reach)
    if plan.is_random:
        return found
    gaps = np.diff(wearing.readings.time)[~wearing.readings.is_last[:-1]]
    if np.mean(abs(gaps - (usual := float(np.median(gaps)))) <= usual / 2) >= 0.75:
        found["practice"] = _with_policy(wearing, costs, interval=usual)
    if costs.down is None and not wearing.differs:
        found["age"] = _with_policy(wearing, costs._replace(visit=0.0), threshold=0)
    return found
