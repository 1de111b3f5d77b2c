"""The range of a number over a `Region`.

Each end is found by sequential quadratic programming, from the best of several places on the region's edge. A region
that is far from a ball may bend, fork or have islands, so more places are tried there.
"""

from collections.abc import Callable
from math import exp, inf, isclose, isfinite, isnan, log, nan

import numpy as np

from overhaul._core import Array, quietly, warn
from overhaul.fitting._region import Region

Number = Callable[[Array], float]
"""Of a place. It is NaN where it cannot be computed."""

_STEP = 1e-4  # of a difference, in standard errors
_FAR = log(1e6)  # at a limit of the parameters, a number that has moved by such a factor has no bound
_MOST_ROUNDS = 25
_MOST_CORNERS = 10  # parameters that are taken to their own extremes


def extremes(function: Number, region: Region) -> tuple[float, float]:
    """The function may raise an error, away from the estimate."""
    centre, failures = np.zeros(region.size), []
    estimate = function(centre)
    if not region.size:
        return estimate, estimate

    def number(place: Array) -> float:
        try:
            return function(place)
        except (ArithmeticError, ValueError) as error:
            if region.holds(place):
                failures.append((place.copy(), error))
            return nan

    groups = _starts(number, region, estimate)
    low, high = (_bound(number, region, groups, estimate, sign) for sign in (-1, 1))
    # A failure harms the bound toward which the number was moving, unless that is open already.
    for place, error in failures[:: 1 + len(failures) // 8]:
        near = next((x for share in (0.99, 0.9, 0.5, 0.1) if not isnan(x := number(share * place))), estimate)
        if (near <= estimate and low not in (0, -inf)) or (near >= estimate and high != inf):
            warn(f"interval may be too narrow, as its function failed for some laws that the records allow: {error}")
            break
    return low, high


def _starts(number: Number, region: Region, estimate: float) -> list[list[Array]]:
    """Groups of places. A search starts from the best of each."""
    directions = [*np.eye(region.size)[:8]]
    if region.size == 2:
        directions += [np.array([1.0, 1.0]), np.array([1.0, -1.0])]
    steepest = _gradient(number, np.zeros(region.size))
    if is_smooth := isfinite(estimate) and np.isfinite(steepest).all() and steepest.any():
        directions.append(steepest / abs(steepest).max())
    rays = [region.edge(sign * direction) for direction in directions for sign in (-1, 1)]
    groups = [[np.zeros(region.size), *rays], *([place] for place in region.islands())]
    is_round = all(0.8 < np.linalg.norm(ray) / region.radius < 1.25 for ray in rays)
    is_simple = all(problem.is_simple for problem in region.problems.values())
    if region.size > 1 and not (is_smooth and is_round and is_simple):
        corners = []
        for row in region.axes[:_MOST_CORNERS]:
            for way in (row, -row):
                start = max([*rays, region.edge(way)], key=way.__matmul__)
                unit = way / np.linalg.norm(way)
                corners.append(_climb(unit.__matmul__, region, start, unit, 1e-5)[0])
        groups += [corners] if is_simple else [corners[::2], corners[1::2], rays[-2:]]
    return groups


def _gradient(function: Number, place: Array) -> Array:
    steps = _STEP * np.eye(len(place))
    return np.array([(function(place + step) - function(place - step)) / (2 * _STEP) for step in steps])


def _bound(number: Number, region: Region, groups: list[list[Array]], estimate: float, sign: int) -> float:
    """The least number in the region, or for a `sign` of 1 the greatest."""
    known = [[(x, place) for place in group if not isnan(x := number(place))] for group in groups]
    starts = [max(group, key=lambda pair: sign * pair[0]) for group in known if group]
    if sign * (best := max((x for x, _ in starts), key=lambda x: sign * x)) == inf:
        return best
    if min(x for group in known for x, _ in group) > 0:
        found = _search(number, region, known[0], starts, estimate, sign, is_positive=True)
        if found >= 0:
            return found
    return _search(number, region, known[0], starts, estimate, sign, is_positive=False)


def _search(
    number: Number,
    region: Region,
    rays: list[tuple[float, Array]],
    starts: list[tuple[float, Array]],
    estimate: float,
    sign: int,
    *,
    is_positive: bool,
) -> float:
    """On the logarithm of a number that `is_positive` as far as is known."""

    def scaled(value: float) -> float:
        return sign * ((-inf if value <= 0 else log(value)) if is_positive else value)

    finite = [scaled(value) for value, _ in rays + starts if isfinite(value)]
    # The median is not swayed by a far end of the region.
    gaps = [gap for value in finite if (gap := abs(value - finite[0])) > 0]
    spread = float(np.median(gaps)) if gaps else abs(finite[0]) if finite else 0.0

    def height(place: Array) -> float:
        return scaled(number(place)) / spread

    if not spread:
        return max((value for value, _ in starts), key=lambda value: sign * value)
    place, is_settled = max((_climb(height, region, start) for _, start in starts), key=lambda end: height(end[0]))
    found = number(place)
    if not isfinite(scaled(found)):
        return found
    for value, ideal in region.ideals(place):
        if isclose(value, found, rel_tol=1e-12):
            return ideal
    endless = exp(sign * inf) if is_positive else sign * inf
    is_far = is_positive and _FAR < scaled(found) - scaled(estimate) < inf and (sign < 0 or found > 1)  # not a chance
    if is_far and region.touched(place).any():
        return endless
    if region.stretches[region.touched(place)].any():
        # Each doubling of the limits gains less than the last only if the number has a bound.
        half, quarter = (
            spread * height(_within(height, region.narrowed(factor), place * factor)) for factor in (0.5, 0.25)
        )
        first, second = half - quarter, scaled(found) - half
        if min(first, second) > 1e-4 * spread:
            if second > 0.85 * first:
                return endless
            rest = sign * second**2 / (first - second)
            return found * exp(rest) if is_positive else found + rest
    if not is_settled:
        warn("interval did not converge, and may be too narrow: the likelihood is far from regular; use a simpler law")
    return found


def _within(height: Number, region: Region, near: Array) -> Array:
    start = region.entered(near)
    return _climb(height, region, start if region.holds(start) else region.edge(near))[0]


def _climb(
    height: Number, region: Region, start: Array, slope: Array | None = None, tolerance: float = 1e-11
) -> tuple[Array, bool]:
    """The highest place of the region that is found from a start within it, and whether the search settled."""
    from scipy.optimize import minimize  # which takes as long to load as all else that a command needs

    place, best = start, height(start)
    if not isfinite(origin := best):
        return place, True

    def loss(at: Array) -> float:
        nonlocal place, best
        value = height(at)
        if value > best and region.holds(at):
            place, best = at.copy(), value
        return 1e6 if isnan(value) else float(np.clip((origin - value) / unit, -1e6, 1e6))

    rows, gaps = np.vstack([region.axes, -region.axes]), abs(region.limits).ravel()
    constraints = [
        {"type": "ineq", "fun": lambda at: region.room(at)[0], "jac": lambda at: region.room(at)[1]},
        {"type": "ineq", "fun": lambda at: gaps + rows @ at, "jac": lambda _: rows},
    ]
    reach = inf  # of a round; a search that has gone astray is tried again on a shorter rein
    for _ in range(_MOST_ROUNDS):
        start, origin, unit = place, best, 1.0
        if slope is None and 1 < (steepness := float(np.linalg.norm(_gradient(height, place)))) < inf:
            unit = steepness
        with quietly():  # an older SciPy warns if it steps a rounding past the rein; the end is checked below
            end = minimize(
                loss,
                start,
                jac=lambda at: _gradient(loss, at) if slope is None else -slope,
                method="SLSQP",
                bounds=[(x - reach, x + reach) for x in start],
                constraints=constraints,
                options={"ftol": max(tolerance, region.noise / 10), "maxiter": 60},
            )
        is_sound = False
        if np.isfinite(end.x).all():
            last = region.entered(end.x)
            is_sound = loss(last) < (origin - best) / unit + 1e5 * tolerance and region.holds(last) and end.success
            if not is_sound and end.x.any():
                loss(region.edge(end.x))
        gain, is_reined = (best - origin) / unit, abs(place - start).max() > 0.9 * reach
        if not isfinite(best) or (is_sound and gain < 1e-2 and not is_reined) or reach < 1e-2:
            return place, True
        if is_reined:
            reach *= 3
        elif not is_sound and gain < 1e-2:
            reach = min(reach / 4, max(1, abs(place).max() / 2))
    return place, False
