"""From failure records and two costs to a replacement age, with the uncertainty that the fit leaves in it.

The interval is the profile-likelihood one: the range of the best age over all laws of the family whose
log-likelihood is within χ²₁(0.95) / 2 of the greatest. The best age rises with the scale at any shape, so its
extremes lie on the contour of that region. Unlike a standard error, this stays right where the region reaches laws
for which replacement never pays.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from overhaul._core import Array, collected_misses
from overhaul._ext.fitting.maximum import Maximum
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import checked_lifetimes, fit_each
from overhaul.laws import FAMILIES, Law
from overhaul.models import AgeReplacement

_DROP = 3.841458820694124 / 2
_DIRECTIONS = 32
_REFINEMENTS = 7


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
    fit: Fit
    age: float
    age_interval: tuple[float, float] | None
    """None where the best age could not be computed all over the likelihood region."""
    cost_rate: float
    baseline: float
    status: str
    compared: tuple["Plan", ...] = ()
    """Where the family was chosen, the plan under each one, the lowest AIC first."""

    @property
    def saving(self) -> float:
        return 1 - self.cost_rate / self.baseline

    def allows(self, other: "Plan") -> bool:
        """Whether a family's best law is within the same drop of the greatest likelihood as the interval's laws are."""
        return other.fit.log_likelihood >= max(plan.fit.log_likelihood for plan in self.compared) - _DROP

    @property
    def any_family_interval(self) -> tuple[float, float] | None:
        """The span of the intervals of the families that the records allow."""
        intervals = [other.age_interval for other in self.compared if self.allows(other) and other.age_interval]
        return (min(low for low, _ in intervals), max(high for _, high in intervals)) if intervals else None


def plan(records: Records, costs: Costs, family: str) -> Plan:
    arrays = {name: getattr(records, name) for name in ("time", "failed", "entry", "count", "after")}
    with collected_misses():  # the status tells the same
        plans = [_under(fit, costs) for fit in fit_each(checked_lifetimes(**arrays), family)]
    if family != "best":
        return plans[0]
    chosen = replace(plans[0], compared=tuple(plans))
    # To choose a law with no wear must not rule out the wear that the records allow.
    if chosen.age_interval and chosen.age_interval[0] == math.inf:
        return replace(chosen, age_interval=chosen.any_family_interval)
    return chosen


def _under(fit: Fit, costs: Costs) -> Plan:
    best = costs.model(fit.distribution).optimize()
    age = float(best.policy["age"])
    interval = (age, age) if len(fit.covariance) == 1 else _age_interval(fit, costs, age)
    return Plan(fit, age, interval, float(best.value), float(best.baseline), str(best.status))


def _age_interval(fit: Fit, costs: Costs, estimate: float) -> tuple[float, float] | None:
    law: Any = FAMILIES.get(fit.family)
    if law is None:
        return fit.interval(lambda life: costs.model(life).optimize().policy["age"])
    maximum = Maximum(Lifetimes(**fit._basis.lifetimes or {}), law._kind)

    def best_ages(turns: Array) -> Array:
        parameters = np.empty((2, len(turns)))
        maximum.contour(_DROP, turns, *parameters)
        ranges = (
            (max(rule.low, 1e-300 if rule.low > 0 else -1e300), min(rule.high, 1e300)) for rule in law._rules.values()
        )
        within = (values.clip(*limits) for values, limits in zip(parameters, ranges, strict=False))
        best = costs.model(law(*within)).optimize()
        return np.where(best.status == "not_converged", np.nan, best.policy["age"])

    turns = np.arange(_DIRECTIONS, dtype=np.float64) / _DIRECTIONS
    ages = best_ages(turns)
    low = _least(best_ages, turns, ages)
    high = -_least(lambda turns: -best_ages(turns), turns, -ages)
    return None if np.isnan(low) or np.isnan(high) else (min(low, estimate), max(high, estimate))


def _least(function: Callable[[Array], Array], turns: Array, values: Array) -> float:
    """Refine the least value on an even grid by halving the step, which a jump to infinity does not upset."""
    step = turns[1] - turns[0]
    for _ in range(_REFINEMENTS):
        best = values.argmin()
        if not np.isfinite(values[best]):
            break
        step /= 2
        turns = turns[best] + step * np.array([0.0, -1.0, 1.0])
        values = np.append(values[best], function(turns[1:]))
    return float(values.min())
