"""The pointwise confidence band of a fitted law.

Each end of a likelihood-ratio interval is reached by one law that the records allow, and the whole curve of that law
lies inside the band. So the outline of the laws from a few intervals is exact at their knots, and a little narrow
between them. Each new knot goes between the two neighbours whose laws differ most.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import inf, sqrt
from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul.fitting import Fit
from overhaul.laws import Law
from overhaul.plots._curves import age_at, hazard_since

_FEWEST_KNOTS, _MOST_KNOTS, _WALD_KNOTS = 3, 14, 60
_CLOSE = 0.05
"""Of the band's width. If neighbours' laws differ by less, the outline between them errs by about a quarter of it."""
_WORK = 200_000
"""About a second's worth. One interval takes the number of records times the square of the number of parameters."""
_MOST_WORK = 20 * _WORK
_AMPLE_FAILURES = 25
"""Times the square of the number of parameters. With so many failures the two methods nearly agree."""
_MOST_PARAMETERS = 12
_MOST_TRIALS = 25_000
"""No knot is added once so many laws have been tried, as they soon are if the likelihood is far from regular."""

_Quantity = Callable[[Law, float], float]
"""The number that is bounded at a knot."""
_Bounds = tuple[Array, Array, list[Law]]
"""The knots, a row of two bounds for each, and the laws that reach those."""


@dataclass(frozen=True)
class Band:
    """Bounds on the cumulative hazard at each age."""

    low: Array
    high: Array
    method: str


def band(fit: Fit, at: Mapping[str, Any], start: float, ages: Array, shares: Array, confidence: float) -> Band | None:
    """Of the units that reach the age `start`, on paper that shows these `shares`. None if nothing is uncertain."""
    law = fit.at(**at)
    hazards = hazard_since(law, start, ages)
    spans = ages[(hazards > 0) & (hazards < 1e100)] - start
    if not len(fit.covariance) or not spans.size:
        return None
    # Before its location a law has no hazard to bound, so its intervals run along the axis of age.
    sideways = fit.family == "weibull3"
    first, last = -np.log1p(-np.array([shares.min(), shares.max()])) * (0.4, 2) if sideways else spans[[0, -1]]

    def quantity(law: Law, knot: float) -> float:
        value = float(age_at(law, start, knot) if sideways else hazard_since(law, start, start + knot))
        return inf if np.isnan(value) else value

    most = _affordable_knots(fit)
    if most:
        knots, bounds, laws = _likelihood_ratio(fit, at, quantity, confidence, (first, last), most)
    else:
        knots, bounds, laws = _wald(fit, at, quantity, confidence, (first, last))
    below = (bounds[:, 1], knots) if sideways else (start + knots, bounds[:, 0])
    above = (bounds[:, 0], knots) if sideways else (start + knots, bounds[:, 1])
    curves = [hazards, *(hazard_since(each, start, ages) for each in laws)]
    # No law reaches an open end. But a cumulative hazard never falls, so a bound also tells of the ages to one side.
    lows = [np.where(ages <= age, hazard, np.nan) for age, hazard in zip(*below, strict=True)]
    highs = [np.where(ages >= age, hazard, np.nan) for age, hazard in zip(*above, strict=True)]
    if not most:
        lows, highs = [_through(ages, start, *below, left=-inf)], [_through(ages, start, *above, right=inf)]
    return Band(np.fmin.reduce(curves + lows), np.fmax.reduce(curves + highs), "likelihood" if most else "wald")


def _affordable_knots(fit: Fit) -> int:
    """The most likelihood-ratio intervals to find, or 0 for Wald's method."""
    lifetimes, free = fit._basis.lifetimes, len(fit.covariance)
    if lifetimes is None or free > _MOST_PARAMETERS:
        return 0
    work = len(lifetimes["time"]) * free**2
    is_ample = lifetimes["failed"] @ lifetimes["count"] >= _AMPLE_FAILURES * free**2
    if work > _MOST_WORK or (is_ample and work * _MOST_KNOTS > _WORK):
        return 0
    return int(np.clip(_WORK // work, _FEWEST_KNOTS + 1, _MOST_KNOTS))


def _wald(
    fit: Fit, at: Mapping[str, Any], quantity: _Quantity, confidence: float, ends: tuple[float, float]
) -> _Bounds:
    def interval(knot: float) -> tuple[float, float]:
        return fit.interval(lambda law: quantity(law, knot), confidence, method="wald", at=at)

    knots = np.geomspace(*ends, _WALD_KNOTS)
    return knots, np.array([interval(knot) for knot in knots]), []


def _likelihood_ratio(
    fit: Fit, at: Mapping[str, Any], quantity: _Quantity, confidence: float, ends: tuple[float, float], most: int
) -> _Bounds:
    trials = 0

    @cache
    def interval(knot: float) -> tuple[tuple[float, float], dict[int, Law]]:
        tried: dict[float, Law] = {}

        def noting(law: Law) -> float:
            nonlocal trials
            trials += 1
            value = quantity(law, knot)
            tried[value] = law
            return value

        bounds = fit.interval(noting, confidence, at=at)
        return bounds, {side: tried[end] for side, end in enumerate(bounds) if 0 < end < inf and end in tried}

    @cache
    def shortfall(knot: float, other: float) -> float:
        """How far the laws of one knot are from the bounds at the other, as a share of the width there."""
        bounds, laws = interval(other)[0], interval(knot)[1]
        if len(laws) < 2 or not 0 < bounds[0] < bounds[1] < inf:
            return 0.5 * (bounds[0] < bounds[1])
        logs = np.log(bounds)
        reached = np.log(np.clip([quantity(law, other) for law in laws.values()], *bounds))
        return float(abs(reached - logs).max() / max(logs[1] - logs[0], 1e-9))

    knots = sorted(set(np.geomspace(*ends, _FEWEST_KNOTS).tolist()))
    while 1 < len(knots) < most:
        gap, left, right = max((shortfall(a, b) + shortfall(b, a), a, b) for a, b in pairwise(knots))
        if gap < 2 * _CLOSE or trials > _MOST_TRIALS:
            break
        knots = sorted([*knots, sqrt(left) * sqrt(right)])
    found = [interval(knot) for knot in knots]
    return np.array(knots), np.array([each[0] for each in found]), [law for each in found for law in each[1].values()]


def _through(ages: Array, start: float, knot_ages: Array, knot_hazards: Array, **beyond: Any) -> Array:
    """Straight between the knots on Weibull paper."""
    spans, knot_spans, heights = (
        np.log(x.clip(1e-300, 1e300)) for x in (ages - start, knot_ages - start, knot_hazards)
    )
    knot_spans = np.maximum.accumulate(knot_spans)
    knot_spans[[0, -1]] += -1e-9, 1e-9
    return np.asarray(np.exp(np.interp(spans, knot_spans, heights, **beyond)))
