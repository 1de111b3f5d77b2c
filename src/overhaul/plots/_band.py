"""The pointwise confidence band of a fitted law.

Each end of a likelihood-ratio interval is reached by one law that the records allow, and the whole curve of that law
lies inside the band. So the outline of the laws from a few intervals is exact at those, and a little narrow between.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul.fitting import Fit
from overhaul.laws import Law
from overhaul.plots._curves import age_at, hazard_since

_KNOTS, _FEWEST_KNOTS, _WALD_KNOTS = 9, 4, 40
_QUICK_RECORDS = 3000
_AMPLE_FAILURES = 50
"""For each free parameter. With so many, the two methods differ by a few hundredths of the band's width."""
_MOST_PARAMETERS = 12


@dataclass(frozen=True)
class Band:
    """Bounds on the cumulative hazard at each age."""

    low: Array
    high: Array
    method: str


def band(fit: Fit, at: Mapping[str, Any], start: float, ages: Array, confidence: float) -> Band:
    """Of the units that reach the age `start`."""
    method, count = _effort(fit)
    law = fit.at(**at)
    hazards = hazard_since(law, start, ages)
    seen = (hazards > 0) & (hazards < 30)
    # Before its location a law has no hazard to bound, so there the intervals run along the axis of age.
    sideways = fit.family == "weibull3" and seen.any()
    knots = np.geomspace(*(hazards[seen] if sideways else ages)[[0, -1]], count)
    if start and not sideways and ages[0] > start:
        knots = start + np.geomspace(ages[0] - start, ages[-1] - start, count)
    quantities = [partial(_number, age_at if sideways else hazard_since, start, knot) for knot in knots]
    laws = [law]
    if method == "wald":
        bounds = np.array([fit.interval(each, confidence, method=method, at=at) for each in quantities])
    else:
        bounds = np.array([_interval(fit, each, confidence, at, laws) for each in quantities])
    below, above = (
        ((bounds[:, 1], knots), (bounds[:, 0], knots)) if sideways else ((knots, bounds[:, 0]), (knots, bounds[:, 1]))
    )
    if method == "wald":
        # A hazard never falls, so a bound at one age also binds those to one side of it.
        low = np.maximum.accumulate(_through(ages, *below, left=0.0))
        high = np.minimum.accumulate(_through(ages, *above, right=inf)[::-1])[::-1]
        return Band(np.minimum(low, hazards), np.maximum(high, hazards), method)
    curves = [hazard_since(each, start, ages) for each in laws]
    # No law reaches an end that is open.
    lows = [np.where(ages <= age, hazard, np.nan) for age, hazard in zip(*below, strict=True)]
    highs = [np.where(ages >= age, hazard, np.nan) for age, hazard in zip(*above, strict=True)]
    return Band(np.fmin.reduce(curves + lows), np.fmax.reduce(curves + highs), method)


def _effort(fit: Fit) -> tuple[str, int]:
    """The method, and the number of intervals."""
    lifetimes, free = fit._basis.lifetimes, len(fit.covariance)
    if lifetimes is None or free > _MOST_PARAMETERS:
        return "wald", _WALD_KNOTS
    if len(lifetimes["time"]) <= _QUICK_RECORDS:
        return "likelihood", _KNOTS
    if lifetimes["failed"] @ lifetimes["count"] >= _AMPLE_FAILURES * free:
        return "wald", _WALD_KNOTS
    return "likelihood", _FEWEST_KNOTS


def _number(function: Callable[[Law, float, Any], Array], start: float, knot: float, law: Law) -> float:
    return float(np.nan_to_num(function(law, start, knot), nan=inf, posinf=inf))


def _interval(
    fit: Fit, quantity: Callable[[Law], float], confidence: float, at: Mapping[str, Any], laws: list[Law]
) -> tuple[float, float]:
    """Also add to `laws` those that reach its ends."""
    tried: dict[float, Law] = {}

    def noting(law: Law) -> float:
        value = quantity(law)
        tried[value] = law
        return value

    ends = fit.interval(noting, confidence, at=at)
    laws += [tried[end] for end in ends if 0 < end < inf and end in tried]
    return ends


def _through(ages: Array, knot_ages: Array, knot_hazards: Array, **beyond: Any) -> Array:
    """Straight between the knots on Weibull paper."""
    x, y = np.log(np.clip([knot_ages, knot_hazards], 1e-300, 1e300))
    with np.errstate(divide="ignore"):
        outside = {side: np.log(value) for side, value in beyond.items()}
    x = np.maximum.accumulate(x)
    x[[0, -1]] += -1e-12, 1e-12
    return np.asarray(np.exp(np.interp(np.log(ages), x, y, **outside)))
