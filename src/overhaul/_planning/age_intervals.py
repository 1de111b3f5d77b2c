"""The uncertainty that a fit leaves in the best age.

The interval is the profile-likelihood one: the range of the best age over all laws of the family whose
log-likelihood is within χ²₁(0.95) / 2 of the greatest. Unlike a standard error, this stays right where the region
reaches laws for which replacement never pays.

With two parameters, the best age rises with the scale at any shape, so its extremes lie on the contour of that region,
all of which is searched. With more, `Fit.interval` climbs to them. A climb cannot see the best age jump to another dip
of the cost, or to never, so the records are also asked whether they allow each such rival to win.
"""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from overhaul._core import Array, Optimum
from overhaul._ext.fitting.maximum import Maximum
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting import Fit
from overhaul.laws import FAMILIES, Law, Weibull
from overhaul.models import AgeReplacement

Model = Callable[[Law], AgeReplacement]

DROP = 3.841458820694124 / 2
_DIRECTIONS = 32
_REFINEMENTS = 7
_MANY = 1000  # failures
_PATIENCE = 4  # slow searches that fail
_SHARES = 1 / (1 + np.exp(-np.linspace(-12, 7, 400)))  # of units failed, at the ages where dips are looked for


class _TooExtremeError(Exception):
    """The search has met laws whose best age cannot be found, so there is no interval."""


class _Solver:
    """A climb may try absurd laws. Most are solved at once, though roughly, but some take a second and then fail."""

    def __init__(self) -> None:
        self._lost = 0

    def __call__(self, model: AgeReplacement, bounds: tuple[float, float] | None = None) -> Optimum:
        best = model.optimize(bounds=bounds and {"age": bounds})
        self._lost += best.status == "not_converged" and _is_slow(model.life)
        if self._lost > _PATIENCE:
            raise _TooExtremeError
        return best


def _is_slow(life: Any) -> bool:
    """Whether it has a part so wide and so late that an age over its scale underflows while the hazard still counts."""
    parts: list[Any] = [part for part in getattr(life, "laws", ()) if isinstance(part, Weibull)]
    return any(part.shape < 0.015 and part.scale > 1e30 for part in parts)


class Dip(NamedTuple):
    """An age at which the cost is lower than at those around it, and the humps to each side."""

    age: float
    cost_rate: float
    bounds: tuple[float, float]


def dips(model: AgeReplacement) -> list[Dip]:
    """Those that cost less than running to failure, the cheapest first."""
    life: Any = model.life
    ages = np.unique([part.ppf(_SHARES) for part in getattr(life, "laws", [life])])
    ages = ages[(ages > 0) & (ages < life.isf(1e-4))]
    steps = np.diff(np.log(model.cost_rate(ages)))
    ages, rises = ages[:-1][abs(steps) > 1e-8], steps[abs(steps) > 1e-8] > 0
    humps = [0.0, *ages[1:][rises[:-1] & ~rises[1:]].tolist(), math.inf]
    found = [(model.optimize(bounds={"age": bounds}), bounds) for bounds in pairwise(humps)]
    inner = [Dip(float(x.policy["age"]), float(x.value), bounds) for x, bounds in found if x.value < x.baseline]
    return sorted((dip for dip in inner if dip.bounds[0] < dip.age < dip.bounds[1]), key=lambda dip: dip.cost_rate)


def age_interval(fit: Fit, model: Model, at: Mapping[str, Any], estimate: float) -> tuple[float, float] | None:
    """None where the best age cannot be computed all over the likelihood region."""
    if fit.family == "exponential":
        return estimate, estimate
    if fit.family in FAMILIES and not (fit.modes or fit.coefficients or fit._basis.fixed):
        return _on_contour(fit, model, estimate)
    try:
        return _by_climbing(fit, model, at)
    except (ValueError, _TooExtremeError):
        return None


def _by_climbing(fit: Fit, model: Model, at: Mapping[str, Any]) -> tuple[float, float]:
    solve = _Solver()
    low, high = fit.interval(lambda life: solve(model(life)).policy["age"], at=at)
    if fit.family in ("weibull", "gamma", "gompertz") and not fit.modes:  # the hazard never turns, so nothing jumps
        return low, high
    found = dips(model(fit.at(**at)))
    for rival in [*found, Dip(math.inf, math.nan, (math.inf, math.inf))] if found else []:
        if not low <= rival.age <= high and _may_win(fit, model, at, rival, [x for x in found if x is not rival]):
            low, high = min(low, rival.age), max(high, rival.age)
    return low, high


def _may_win(fit: Fit, model: Model, at: Mapping[str, Any], rival: Dip, others: list[Dip]) -> bool:
    """Whether it costs least under any law that the records allow."""
    solve = _Solver()

    def ratio(life: Law) -> float:
        own = model(life)

        def cost(dip: Dip) -> float:
            return float(own.cost_rate(math.inf) if dip.age == math.inf else solve(own, dip.bounds).value)

        return min(cost(rival) / min(map(cost, others) if others else [float(own.cost_rate(math.inf))]), 1e6)

    # With many failures, Wald's interval is much the quicker, and at this confidence it is far the wider.
    given = fit._basis.lifetimes or {}
    if given["failed"] @ given["count"] > _MANY and fit.interval(ratio, 0.999999, method="wald", at=at)[0] > 1:
        return False
    return fit.interval(ratio, at=at)[0] < 1 + 1e-9


def _on_contour(fit: Fit, model: Model, estimate: float) -> tuple[float, float] | None:
    law: Any = FAMILIES[fit.family]
    maximum = Maximum(Lifetimes(**fit._basis.lifetimes or {}), law._kind)

    def best_ages(turns: Array) -> Array:
        parameters = np.empty((2, len(turns)))
        maximum.contour(DROP, turns, *parameters)
        ranges = (
            (max(rule.low, 1e-300 if rule.low > 0 else -1e300), min(rule.high, 1e300)) for rule in law._rules.values()
        )
        within = (values.clip(*limits) for values, limits in zip(parameters, ranges, strict=False))
        best = model(law(*within)).optimize()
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
