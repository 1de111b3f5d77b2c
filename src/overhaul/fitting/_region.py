"""The parameters that a likelihood-ratio test does not reject, in axes that make them a ball for large samples."""

from collections.abc import Iterator, Mapping
from copy import copy
from math import copysign, inf, isfinite, log1p

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from overhaul._core import Array
from overhaul.fitting._problem import Problem, Surface
from overhaul.fitting._summits import rivals


class Region:
    """A place is measured from the estimate, in standard errors. A move is the same in the kernel's parameters.

    `limits` has a row for the least moves and one for the most. Those that have `stretches` stand for infinity.
    """

    def __init__(self, problems: Mapping[str, Surface], values: Mapping[str, float], confidence: float) -> None:
        self.radius = float(ndtri((1 + confidence) / 2))
        self.problems = problems
        self.size = sum(len(problem.free) for problem in self.problems.values())
        self.axes, self.peak, start = np.zeros((self.size, self.size)), 0.0, 0
        self.centres, self.spans, limits, stretches = [], [], [], []
        for prefix, problem in self.problems.items():
            centre = problem.point([values[prefix + each.name] for each in problem.parameters])
            value, information = problem.information(centre)
            span, start = slice(start, start + len(problem.free)), start + len(problem.free)
            self.axes[span, span] = self._axes(information, problem.likelihood(centre)[1][problem.free])
            self.peak += value
            self.centres.append(centre)
            self.spans.append(span)
            moves, stretch = problem.reach(centre)
            limits.append(moves)
            stretches.append(stretch)
        self.limits, self.stretches = np.hstack(limits), np.hstack(stretches)
        self.noise = 1e-10 + 2e-15 * abs(self.peak)  # of `room`
        self._last: tuple[bytes, tuple[float, Array]] | None = None

    def _axes(self, information: Array, gradient: Array) -> Array:
        try:
            axes = np.linalg.inv(np.linalg.cholesky(information)).T
        except np.linalg.LinAlgError:
            axes = np.full_like(information, np.nan)
        if not np.linalg.norm(gradient @ axes) < 0.01:
            raise ValueError("a likelihood-ratio interval needs the law that was fitted, and this fit has another")
        return axes

    def narrowed(self, factor: float) -> "Region":
        """With the limits that stand for infinity drawn in."""
        other = copy(self)
        other.limits, other._last = self.limits - (1 - factor) * self.stretches, None
        return other

    def _place(self, moves: Array) -> Array:
        return np.asarray(np.linalg.solve(self.axes, moves), float)

    def _points(self, place: Array) -> Iterator[Array]:
        moves = np.clip(self.axes @ place, *self.limits)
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

    def holds(self, place: Array) -> bool:
        return self.room(place)[0] > -10 * self.noise

    def edge(self, direction: Array) -> Array:
        """Where a ray from the estimate leaves the region, or meets a limit of the parameters."""
        direction = direction / np.linalg.norm(direction)
        moves = self.axes @ direction
        furthest = float(abs(np.where(moves > 0, self.limits[1], self.limits[0]) / moves).min())
        inside, outside, length = 0.0, inf, min(self.radius, furthest)
        for _ in range(100):
            room, gradient = self.room(length * direction)
            if abs(room) < self.noise or (room > 0 and length == furthest):
                return np.asarray(length * direction)
            inside, outside = (length, outside) if room > 0 else (inside, length)
            slope = float(gradient @ direction)
            length = min(length - room / slope if slope < 0 else inf, 3 * length, furthest)
            length = length if inside < length < outside else (inside + outside) / 2
            if outside - inside < 1e-12 * inside:
                break
        return np.asarray(inside * direction)

    def entered(self, place: Array) -> Array:
        """A place of the region that is near one just outside it. A ray from the estimate may miss a curved region."""
        for _ in range(12):
            place = self._place(np.clip(self.axes @ place, *self.limits))
            room, gradient = self.room(place)
            if self.holds(place) or not gradient @ gradient > 0:
                break
            place = place - room * gradient / (gradient @ gradient)
        return place

    def touched(self, place: Array) -> NDArray[np.bool_]:
        """Which of the `limits` a place has reached."""
        return np.asarray(self.axes @ place / self.limits > 1 - 1e-3)

    def ideals(self, place: Array) -> Iterator[tuple[float, float]]:
        """The value of each parameter that is at a limit, with the end of its range for which that limit stands."""
        touched = self.touched(place)
        for problem, point, span in zip(self.problems.values(), self._points(place), self.spans, strict=True):
            for side, column in np.argwhere(touched[:, span]):
                index = int(np.flatnonzero(problem.is_free)[column])
                yield problem.values(point)[index], problem.ideal(index, bool(side))

    def islands(self) -> Iterator[Array]:
        """The other maxima of the likelihood that are high enough to lie in the region."""
        for problem, centre, span in zip(self.problems.values(), self.centres, self.spans, strict=True):
            for point in rivals(problem) if isinstance(problem, Problem) else ():
                moves = np.zeros(self.size)
                moves[span] = (point - centre)[problem.free]
                if np.linalg.norm(place := self._place(moves)) > 0.01 and self.holds(place):
                    yield place
