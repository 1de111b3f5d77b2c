"""From failure records and two costs to a replacement age, with the uncertainty that the fit leaves in it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from overhaul._core import collected_misses
from overhaul._planning.age_intervals import DROP, age_interval
from overhaul._planning.fits import FittedLaw, fits
from overhaul.fitting import Fit, Records
from overhaul.laws import Law
from overhaul.models import AgeReplacement


@dataclass(frozen=True)
class Costs:
    preventive_cost: float
    failure_cost: float
    discount_rate: float = 0

    def model(self, life: Law) -> AgeReplacement:
        return AgeReplacement(
            life=life,
            preventive_cost=self.preventive_cost,
            failure_cost=self.failure_cost,
            discount_rate=self.discount_rate,
        )


@dataclass(frozen=True)
class Plan:
    fitted: FittedLaw
    age: float
    age_interval: tuple[float, float] | None
    """None where the best age could not be computed all over the likelihood region."""
    cost_rate: float
    baseline: float
    status: str
    is_rough: bool = False
    """Whether the search for an end of the interval did not converge."""
    compared: tuple["Plan", ...] = ()
    """Where the family was chosen, the plan under each one, the lowest AIC first."""

    @property
    def fit(self) -> Fit:
        return self.fitted.fit

    @property
    def saving(self) -> float:
        return 1 - self.cost_rate / self.baseline

    def allows(self, other: "Plan") -> bool:
        """Whether a family's best law is within the same drop of the greatest likelihood as the interval's laws are."""
        return other.fit.log_likelihood >= max(plan.fit.log_likelihood for plan in self.compared) - DROP

    @property
    def any_family_interval(self) -> tuple[float, float] | None:
        """The span of the intervals of the families that the records allow."""
        intervals = [other.age_interval for other in self.compared if self.allows(other) and other.age_interval]
        return (min(low for low, _ in intervals), max(high for _, high in intervals)) if intervals else None


def plan(
    records: Records,
    costs: Costs,
    family: str,
    fixed: Mapping[str, float] | None = None,
    at: Mapping[str, Any] | None = None,
) -> Plan:
    plans = [_under(FittedLaw(fit, at or {}), costs) for fit in fits(records, family, fixed)]
    if family != "best" or plans[0].fit.modes:  # each mode has its own best family, so there is one fit
        return plans[0]
    chosen = replace(plans[0], compared=tuple(plans))
    # To choose a law with no wear must not rule out the wear that the records allow.
    if chosen.age_interval and chosen.age_interval[0] == math.inf:
        return replace(chosen, age_interval=chosen.any_family_interval)
    return chosen


def _under(fitted: FittedLaw, costs: Costs) -> Plan:
    with collected_misses():  # the status tells the same
        best = costs.model(fitted.law).optimize()
    age = float(best.policy["age"])
    with collected_misses() as misses:
        interval = age_interval(fitted.fit, costs.model, fitted.at, age)
    is_rough = any(miss.startswith("interval") for miss in misses)
    return Plan(fitted, age, interval, float(best.value), float(best.baseline), str(best.status), is_rough)
