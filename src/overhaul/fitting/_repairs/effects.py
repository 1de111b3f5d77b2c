"""The search for the effects of the virtual-age process.

For given effects a log is a list of truncated lives, whose best law is quick to find. That profile is taken on a grid,
since it can have several maxima, and each of its peaks is then climbed in all the parameters at once.

A tied failure comes at the virtual age that the repair before it left. Where that nears 0 a hazard may be infinite,
and the likelihood rises without limit. That end of the grid counts as infinite, so no peak lies on the slope toward it.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import inf, pi

import numpy as np

from overhaul._core import Array
from overhaul._ext.fitting.maximum import Maximum
from overhaul._ext.fitting.sample import Lifetimes
from overhaul._ext.fitting.virtual_age import VirtualAge
from overhaul.fitting._forms import FORMS, Parameter
from overhaul.fitting._problem import Problem
from overhaul.fitting._repairs.lives import fit_lives
from overhaul.fitting._repairs.log import Log

EFFECTS = (Parameter("repair_effect", 2, "angle"), Parameter("overhaul_effect", 3, "angle"))

_SHARES = (1.0, 0.85, 0.7, 0.55, 0.4, 0.27, 0.17, 0.1)  # that an effect leaves; thirds follow
_MOST_STEPS = 20
_AT_AN_END = 1e-12
_UNBOUNDED = "a law with every failure at one virtual age fits best"


class Effects(Problem):
    """The likelihood of a log in its law and its effects, of which those in `fixed` are held."""

    def __init__(self, family: str, log: Log, fixed: Mapping[str, float]) -> None:
        first = [fixed.get(each.name, 0.5) for each in EFFECTS]
        super().__init__(FORMS[family], [], log.lifetimes(*first), np.empty((len(log.end), 0)), fixed)
        self.family, self.log, self.likelihood = family, log, self._kernel(log, by_angles=True)
        self.parameters = (*self.parameters, *EFFECTS)
        self.places = np.array([each.place for each in self.parameters])
        self._origin, self._factor = np.concatenate([[self._origin, self._factor], [[0, 0], [1, 1]]], axis=1)
        self.is_free = np.array([each.name not in fixed for each in self.parameters])
        self.free = self.places[self.is_free]
        self.least, self.most = self._limits()
        self.estimated = " and ".join(each.name for each in EFFECTS if each.name not in fixed)
        self.has_ties = "repair_effect" not in fixed and bool((log.start == log.end).any())

    def _kernel(self, log: Log, *, by_angles: bool) -> VirtualAge:
        columns = (log.length, log.failures, log.repaired, log.overhauled, log.recent)
        arrays = tuple(x if x.flags.aligned else x.copy() for x in columns)  # as they may not be in a pickle's buffer
        return VirtualAge(arrays, self.form.family._kind, self.sample.log_reference, by_angles)

    @cached_property
    def grid(self) -> list[list[float]]:
        """The values of each effect. A small share counts where a long history lies behind a short spell."""
        log, axes = self.log, []
        spell = float(log.length.sum() / log.failures.sum())
        for each, behind in zip(EFFECTS, (log.repaired + log.recent, log.repaired + log.overhauled), strict=True):
            least = 1e-6 if self.has_ties and each is EFFECTS[0] else 0.02 * spell / max(float(behind.max()), spell)
            shares = list(_SHARES)
            while shares[-1] > max(least, 1e-9):
                shares.append(shares[-1] / 3)
            axes.append([self.fixed[each.name]] if each.name in self.fixed else [1 - x for x in (*shares, 0)])
        return axes

    def profile(self, *effects: float) -> tuple[float, list[float]]:
        """The highest log-likelihood for these effects, and the values there. It is infinite if there are none."""
        if self.has_ties and effects[0] == 1:
            return inf, []
        maximum = Maximum(Lifetimes(**self.log.lifetimes(*effects)), self.form.family._kind)
        if maximum.outcome in ("one_age", "high_boundary"):
            raise self.too_thin(_UNBOUNDED)
        if maximum.outcome != "found":
            return -inf, []
        values, height, _ = maximum.estimate()
        return height, [*values, *effects]

    @cached_property
    def survey(self) -> tuple[Array, list[list[list[float]]]]:
        """The profile on the grid."""
        found = [[self.profile(repair, overhaul) for overhaul in self.grid[1]] for repair in self.grid[0]]
        return np.array([[x for x, _ in row] for row in found]), [[values for _, values in row] for row in found]

    def too_thin(self, reason: str) -> ValueError:
        return ValueError(f"this log is too thin to estimate {self.estimated}: {reason}; fix it at a value instead")

    @cached_property
    def summits(self) -> list[tuple[float, list[float]]]:
        """The log-likelihood and the values at each maximum, the highest first."""
        heights = self.survey[0]
        around = np.full((len(heights) + 2, len(heights[0]) + 2), -inf)
        around[1:-1, 1:-1] = heights
        sides = np.maximum.reduce([around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]])
        is_known = np.isfinite(heights)
        found = [end for at in np.argwhere(is_known & (heights >= sides)) for end in self._climbs(*at, is_peak=True)]
        if not found and self.has_ties:  # a low hump on the slope may lie between two nodes
            rows = np.flatnonzero(is_known.any(axis=1))[: len(_SHARES)]
            found = [end for i in rows for end in self._climbs(i, int(heights[i].argmax()), is_peak=False)]
        return sorted(found, key=lambda end: -end[0])

    def _climbs(self, i: int, j: int, *, is_peak: bool) -> Iterator[tuple[float, list[float]]]:
        """From a node. An angle has no slope at an end, so there it is both held, and moved a little way in."""
        start = self.point(self.survey[1][i][j])
        starts: list[tuple[Array, list[int]]] = [(start, [])]
        for each, axis, node in zip(EFFECTS, self.grid, (i, j), strict=True):
            if len(axis) > 1 and node in (0, len(axis) - 1):
                step = (each.linked(axis[1 if node == 0 else -2]) - start[each.place]) / 4 * np.eye(4)[each.place]
                moved = [(point + step, held) for point, held in starts]
                starts = moved + [(point, [*held, each.place]) for point, held in starts if is_peak]
        for point, held in starts:
            least = self.least.copy()
            least[held] = self.most[held]
            ending, end = self.likelihood.climb(point, least, self.most, _MOST_STEPS)
            is_found = ending == "summit" and not self._is_tied_end(end)
            if is_peak and not is_found:
                if ending == "outside" and end[0] > start[0] > 0:
                    raise self.too_thin(_UNBOUNDED)
                end = self._along_ridge(point, least)
                is_found = not self._is_tied_end(end)
            if is_found:
                values = self.values(end)
                values[2:] = [
                    x if each.name in self.fixed or _AT_AN_END < x < 1 - _AT_AN_END else float(round(x))
                    for each, x in zip(EFFECTS, values[2:], strict=True)
                ]
                yield self.likelihood(end)[0], values

    def _is_tied_end(self, point: Array) -> bool:
        return self.has_ties and EFFECTS[0].unlinked(point[2]) > 1 - 1e-8

    def _along_ridge(self, start: Array, least: Array) -> Array:
        """A search on the profile. In long histories the scale and an effect trade along a narrow, curved ridge."""
        from scipy.optimize import minimize

        moving, point = 2 + np.flatnonzero(least[2:] < self.most[2:]), start.copy()

        def at(angles: Array) -> tuple[float, list[float]]:
            point[moving] = angles
            return self.profile(*self.values(point)[2:])

        def loss(angles: Array) -> float:
            return float(np.nan_to_num(-at(angles)[0], posinf=1e300, neginf=-1e300))

        angles = start[moving]
        if len(moving):
            options = {"xatol": 1e-4, "fatol": 1e-8 * (self.sample.failures + 100)}
            if not (found := minimize(loss, angles, method="Nelder-Mead", options=options)).success:
                raise self.too_thin("the search for a maximum does not settle")
            angles = found.x
        if not (values := at(angles)[1]):
            return point
        ending, end = self.likelihood.climb(self.point(values), least, self.most, _MOST_STEPS // 4)
        return end if ending == "summit" else self.point(values)

    def estimate(self) -> tuple[float, list[float]]:
        """The highest maximum. An end is preferred to a point beside it that is higher only by rounding."""
        if not self.summits:
            if not np.isfinite(self.survey[0]).any():  # the law is at fault, and its own fit says how
                fit_lives(self.log, self.family, self.grid[0][0], self.grid[1][0])
            raise self.too_thin(
                "its tied failures make the likelihood rise all the way to a repair_effect of 1, where it has no limit"
                if self.has_ties
                else "the likelihood has no maximum at which the law is finite"
            )
        top = self.summits[0][0]
        best = [end for end in self.summits if end[0] > top - 1e-13 * (abs(top) + 100)]
        return max(best, key=lambda end: sum(x in (0, 1) for x in end[1][2:]))

    def spread(self, values: list[float]) -> Array:
        """The covariance of the free values. It is NaN for an effect at an end that has no curvature there."""
        point = self.point(values)
        point[2:] = 1 - values[2], 1 - values[3]
        information = -self._kernel(self.log, by_angles=False)(point)[2]
        slopes = [each.slope(x) for each, x in zip(self.parameters[:2], values, strict=False)]
        scales, free = np.array([*slopes, -1, -1]) / self._factor, self.free.tolist()
        for ends in ((1,), (0, 1)):
            kept = [i for i, place in enumerate(free) if place < 2 or values[place] not in ends]
            places = self.free[kept]
            if (inverse := _inverse(information[places][:, places])) is not None:
                covariance, scales = np.full((len(free), len(free)), np.nan), scales[self.is_free][kept]
                with np.errstate(over="ignore"):
                    covariance[np.ix_(kept, kept)] = inverse * scales * scales[:, None]
                return covariance
        raise self.too_thin("the likelihood is too flat")

    def reach(self, centre: Array) -> tuple[Array, Array]:
        """An angle may pass an end, beyond which the likelihood is mirrored, but not climb the slope that ties make."""
        moves, stretches = super().reach(centre)
        for column, place in enumerate(self.free[2:], 2):
            least = EFFECTS[0].linked(self.trough(centre)) if self.has_ties and place == 2 else -pi / 2
            moves[:, column] = min(least - centre[place], -1e-9), pi - max(least, 0) - centre[place]
            stretches[:, column] = 0
        return moves, stretches

    def trough(self, centre: Array) -> float:
        """The node of the repair effect from which ties make the profile rise to the end."""
        heights, axis = self.survey[0].max(axis=1), self.grid[0]
        node, estimate = len(axis) - 1, self.values(centre)[2]
        while node > 0 and axis[node - 1] > estimate and heights[node - 1] < heights[node]:
            node -= 1
        return axis[min(node, len(axis) - 2)]

    def ideal(self, index: int, is_most: bool) -> float:
        return 1.0 if index >= 2 else super().ideal(index, is_most)


def _inverse(matrix: Array) -> Array | None:
    """None unless the matrix is positive definite beyond rounding."""
    if not np.isfinite(matrix).all() or not (sizes := matrix.diagonal()).min() > 0:
        return None
    sizes = np.sqrt(sizes)
    roots, vectors = np.linalg.eigh(matrix / sizes / sizes[:, None])
    if not roots[0] > 1e-12:
        return None
    half = vectors / np.sqrt(roots) / sizes[:, None]
    return np.asarray(half @ half.T)
