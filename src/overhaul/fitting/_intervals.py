"""Confidence intervals for a number that the parameters of a fit give.

The likelihood-ratio interval is the range of that number over the region in which the log-likelihood is within
χ²₁(confidence) / 2 of its maximum. Each end is found from the best of several points on the region's edge, by
sequential quadratic programming in axes that make the region a ball for large samples.
"""

from collections.abc import Callable, Iterator, Mapping
from math import copysign, exp, inf, isfinite, log, log1p

import numpy as np
from scipy.special import ndtri

from overhaul._core import Array, warn
from overhaul.fitting._basis import Basis
from overhaul.fitting._forms import Parameter

Quantity = Callable[[Mapping[str, float]], float]
"""A number, from the value of each parameter by its name."""

_STEP = 1e-3  # of a difference, in standard errors
_FAR = log(1e6)  # at the edge of what can be computed, a number that has moved by such a factor has no limit


def wald(
    quantity: Quantity,
    basis: Basis,
    values: dict[str, float],
    covariance: Array,
    confidence: float,
    own: Parameter | None,
) -> tuple[float, float]:
    """On the logarithm of a positive number, and for a parameter on its `own` link."""
    estimate, slopes = quantity(values), []
    if not isfinite(estimate):
        raise ValueError(f'Wald\'s method needs a finite estimate, got {estimate}; use method="likelihood"')
    free = {name: each for name, each in basis.parameters.items() if name not in basis.fixed}
    for (name, each), variance in zip(free.items(), np.diag(covariance), strict=True):
        slope = each.slope(values[name])
        step = _STEP * float(np.sqrt(variance)) / slope
        step = step if each.link == "plain" else min(step, _STEP / 10)
        above, below = (values | {name: each.unlinked(each.linked(values[name]) + move)} for move in (step, -step))
        slopes.append((quantity(above) - quantity(below)) / (2 * step * slope))
    scale = own or Parameter("", 0, "log" if estimate > 0 else "plain")
    with np.errstate(invalid="ignore"):
        error = float(np.sqrt(slopes @ covariance @ slopes))
    if not isfinite(error):
        raise ValueError('Wald\'s method needs a number that is finite near the estimate; use method="likelihood"')
    if error == 0:
        return estimate, estimate
    reach = float(ndtri((1 + confidence) / 2)) * error / scale.slope(estimate)
    return scale.unlinked(scale.linked(estimate) - reach), scale.unlinked(scale.linked(estimate) + reach)


class Region:
    """The parameters that the records allow. A place in it is measured from the estimate, in standard errors."""

    def __init__(self, basis: Basis, values: Mapping[str, float], confidence: float) -> None:
        self.radius = float(ndtri((1 + confidence) / 2))
        self.problems = dict(basis.problems())
        self.centres = [
            problem.point([values[prefix + each.name] for each in problem.parameters])
            for prefix, problem in self.problems.items()
        ]
        self.size = sum(len(problem.free) for problem in self.problems.values())
        self.axes, self.peak, start = np.zeros((self.size, self.size)), 0.0, 0
        self.spans, least, most = [], [], []
        for problem, centre in zip(self.problems.values(), self.centres, strict=True):
            value, information = problem.information(centre)
            span, start = slice(start, start + len(problem.free)), start + len(problem.free)
            self.axes[span, span] = np.linalg.inv(np.linalg.cholesky(information)).T
            self.peak += value
            self.spans.append(span)
            least.append(np.minimum(problem.least[problem.free] - centre[problem.free], -1e-9))
            most.append(np.maximum(problem.most[problem.free] - centre[problem.free], 1e-9))
        self.least, self.most = np.concatenate(least), np.concatenate(most)
        self._last: tuple[bytes, tuple[float, Array]] | None = None

    def _points(self, place: Array) -> Iterator[Array]:
        moves = np.clip(self.axes @ place, self.least, self.most)
        for problem, centre, span in zip(self.problems.values(), self.centres, self.spans, strict=True):
            point = centre.copy()
            point[problem.free] += moves[span]
            yield point

    def values(self, place: Array) -> dict[str, float]:
        return {
            prefix + each.name: value
            for (prefix, problem), point in zip(self.problems.items(), self._points(place), strict=True)
            for each, value in zip(problem.parameters, problem.values(point), strict=True)
        }

    def room(self, place: Array) -> tuple[float, Array]:
        """A number that is positive inside the region, with its gradient. Its logarithm tames the steep walls."""
        if self._last is None or self._last[0] != place.tobytes():
            fall, slopes = self.peak, []
            for problem, point in zip(self.problems.values(), self._points(place), strict=True):
                value, gradient, _ = problem.likelihood(point)
                fall -= value
                slopes.append(gradient[problem.free])
            gradient = np.concatenate(slopes)
            found = -1e3, -place
            if isfinite(fall) and abs(gradient).max() < 1e290:
                room = log1p(self.radius**2 / 2) - copysign(log1p(abs(fall)), fall)
                found = room, gradient @ self.axes / (1 + abs(fall))
            self._last = place.tobytes(), found
        return self._last[1]

    def edge(self, direction: Array) -> Array:
        """Where a ray from the estimate leaves the region, or meets a limit of the parameters."""
        direction = direction / np.linalg.norm(direction)
        moves = self.axes @ direction
        with np.errstate(divide="ignore"):
            furthest = float((np.where(moves > 0, self.most, -self.least) / abs(moves)).min())
        inside, outside, length = 0.0, inf, min(self.radius, furthest)
        for _ in range(100):
            room, gradient = self.room(length * direction)
            if -1e-11 < room < 1e-10 or (room > 0 and length == furthest):
                return np.asarray(length * direction)
            inside, outside = (length, outside) if room > 0 else (inside, length)
            slope = float(gradient @ direction)
            length = min(length - room / slope if slope < 0 else inf, 3 * length, furthest)
            length = length if inside < length < outside else (inside + outside) / 2
            if outside - inside < 1e-12 * inside:
                break
        return np.asarray(inside * direction)

    def at_limit(self, place: Array) -> bool:
        moves = self.axes @ place
        return bool(((moves < self.least + 1e-6) | (moves > self.most - 1e-6)).any())


def likelihood_ratio(quantity: Quantity, region: Region) -> tuple[float, float]:
    def number(place: Array) -> float:
        return quantity(region.values(place))

    centre = np.zeros(region.size)
    estimate = number(centre)
    if not region.size:
        return estimate, estimate
    directions = [*np.eye(region.size)]
    if region.size == 2:
        directions += [np.array([1.0, 1.0]), np.array([1.0, -1.0])]
    if isfinite(estimate) and np.isfinite(steepest := _gradient(number, centre)).all() and steepest.any():
        directions = [steepest / abs(steepest).max(), *directions[:8]]
    places = [centre, *(region.edge(sign * direction) for direction in directions for sign in (-1, 1))]
    numbers = [estimate, *map(number, places[1:])]
    low, high = (_extreme(number, region, places, numbers, sign) for sign in (-1, 1))
    return low, high


def _gradient(function: Callable[[Array], float], place: Array) -> Array:
    steps = _STEP / 10 * np.eye(len(place))
    return np.array([(function(place + step) - function(place - step)) / (_STEP / 5) for step in steps])


def _extreme(
    number: Callable[[Array], float], region: Region, places: list[Array], numbers: list[float], sign: int
) -> float:
    """The least number in the region, or for a `sign` of 1 the greatest, given its values at some places."""
    from scipy.optimize import minimize  # which takes as long to load as all else that a command needs

    best = int(np.argmax(sign * np.array(numbers)))
    place, found = places[best], numbers[best]
    is_positive = min(numbers) > 0

    def scaled(value: float) -> float:
        return (log(value) if value > 0 else -inf) if is_positive else value

    finite = [scaled(value) for value in numbers if isfinite(value)]
    spread = (max(finite) - min(finite)) / (2 * region.radius) if len(finite) > 1 else 1.0
    if not isfinite(found) or spread == 0:
        return found
    origin = scaled(found)

    def loss(at: Array) -> float:
        nonlocal place, found
        value = number(at)
        if sign * value > sign * found and region.room(at)[0] > -1e-9:
            place, found = at.copy(), value
        return float(np.clip(-sign * (scaled(value) - origin) / spread, -1e6, 1e6))

    limits = np.vstack([region.axes, -region.axes])
    constraints = [
        {"type": "ineq", "fun": lambda at: region.room(at)[0], "jac": lambda at: region.room(at)[1]},
        {
            "type": "ineq",
            "fun": lambda at: np.append(-region.least, region.most) + limits @ at,
            "jac": lambda _: limits,
        },
    ]
    for _ in range(6):
        before = scaled(found)
        end = minimize(
            loss,
            place,
            jac=lambda at: _gradient(loss, at),
            method="SLSQP",
            constraints=constraints,
            options={"ftol": 1e-11, "maxiter": 150},
        )
        if np.isfinite(end.x).all() and end.x.any():
            loss(region.edge(end.x))
        if not isfinite(scaled(found)) or not abs(scaled(found) - before) > (1e-2 if end.success else 1e-8) * spread:
            break
    else:
        warn("interval did not converge, and may be too narrow: the likelihood is far from regular; use a simpler law")
    if is_positive and found > 0 and region.at_limit(place) and abs(log(found) - scaled(numbers[0])) > _FAR:
        return exp(sign * inf) if isfinite(numbers[0]) else found
    return found
