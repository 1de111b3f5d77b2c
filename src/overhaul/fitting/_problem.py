"""One likelihood: a form of law, its covariates and its records, with the parameters that the kernel holds."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array
from overhaul._ext.fitting.likelihood import Likelihood
from overhaul._ext.fitting.newton import Landscape
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting._covariates import Term
from overhaul.fitting._forms import Form, Parameter
from overhaul.laws import Gamma, Gompertz

MOST_PART_SHAPE = 50.0
"""A part of a law that is narrower than this is a spike on a few failures."""

_FAR = 100.0  # in a logarithm, as good as infinite
# Gompertz's shape is exp(-mode / scale), and so tiny for a narrow law. Gamma takes none below 1e-8.
_LEAST_LOG_SHAPES = {Gompertz: -705.0, Gamma: -18.0}


class Surface(ABC):
    """A likelihood as a `Region` sees it. A point is the kernel's vector for the values of the parameters."""

    likelihood: Landscape
    parameters: tuple[Parameter, ...]
    fixed: Mapping[str, float]
    places: NDArray[np.intp]
    is_free: NDArray[np.bool_]
    free: NDArray[np.intp]
    _origin: Array
    _factor: Array
    is_simple = True  # its regions do not fork
    _last: tuple[Array, tuple[float, Array, Array]] | None = None  # a summit is asked about twice

    @abstractmethod
    def reach(self, centre: Array) -> tuple[Array, Array]:
        """The least and the most moves of the free parameters from an estimate, and the stretch of each."""

    def ideal(self, index: int, is_most: bool) -> float:
        """The end of a parameter's range for which one of its limits stands."""
        each = self.parameters[index]
        return each.unlinked(np.inf * each.sign * (1 if is_most else -1))

    def point(self, values: Sequence[float]) -> Array:
        point = np.zeros(self.likelihood.size)
        linked = [each.linked(value) for each, value in zip(self.parameters, values, strict=True)]
        point[self.places] = self._factor * linked - self._origin
        return point

    def values(self, point: Array) -> list[float]:
        linked = (point[self.places] + self._origin) / self._factor
        return [self.fixed.get(each.name, each.unlinked(z)) for each, z in zip(self.parameters, linked, strict=True)]

    def information(self, point: Array) -> tuple[float, Array]:
        """The log-likelihood, and minus its second derivatives in the free parameters."""
        if self._last is None or not np.array_equal(point, self._last[0]):
            self._last = point.copy(), self.likelihood(point)
        value, _, hessian = self._last[1]
        return value, -hessian[np.ix_(self.free, self.free)]

    def covariance(self, point: Array, information: Array) -> Array:
        """Of the free values."""
        slopes = [each.slope(value) for each, value in zip(self.parameters, self.values(point), strict=True)]
        scales = (slopes / self._factor)[self.is_free]
        inverse = np.linalg.inv(information)
        with np.errstate(over="ignore"):
            return np.asarray((inverse + inverse.T) / 2 * np.outer(scales, scales))


class Problem(Surface):
    """Values are the law's parameters and then the coefficients.

    `least` and `most` bound the points that can be told from a limit. They are equal where a parameter is held.
    """

    def __init__(
        self,
        form: Form,
        terms: Sequence[Term],
        lifetimes: dict[str, Array],
        matrix: Array,
        fixed: Mapping[str, float],
        sample: Lifetimes | None = None,
    ) -> None:
        self.form, self.terms, self.lifetimes, self.matrix, self.fixed = form, terms, lifetimes, matrix, fixed
        self.sample = Lifetimes(**lifetimes) if sample is None else sample
        self.likelihood = Likelihood(self.sample, form.family._kind, form.joining, matrix)
        fitted = [term for term in terms if term.spread]
        own = self.likelihood.size - len(fitted)
        self.parameters = (*form.parameters, *(Parameter(term.name, own + i, "plain") for i, term in enumerate(fitted)))
        self.places = np.array([each.place for each in self.parameters])
        self._origin = np.array([self.sample.log_reference * each.is_time for each in self.parameters])
        self._factor = np.array([each.sign for each in form.parameters] + [term.spread for term in fitted], float)
        self.is_free = np.array([each.name not in fixed for each in self.parameters])
        self.free = self.places[self.is_free]
        self.least, self.most = self._limits()
        self.is_simple = form.joining == "alone"

    @property
    def first_age(self) -> float:
        """At a failure, in the records' unit."""
        given = self.lifetimes
        return float(given["time"][(given["failed"] == 1) & (given["count"] > 0)].min())

    @property
    def first_failure(self) -> float:
        """As the kernel would hold a location there."""
        return float(np.log(self.first_age)) - self.sample.log_reference

    def _limits(self) -> tuple[Array, Array]:
        least, most = np.zeros((2, self.likelihood.size))
        least[self.free], most[self.free] = -_FAR, _FAR
        if self.form.has_parts:
            shapes = self.free[np.isin(self.free, (0, 2))]
            least[shapes], most[shapes] = np.log(0.01), np.log(MOST_PART_SHAPE)
        elif 0 in self.free:
            most[0] = np.log(1e7)
            least[0] = _LEAST_LOG_SHAPES.get(self.form.family, -_FAR)
        if self.form.joining == "mixed" and 4 in self.free:
            least[4], most[4] = -20, 20
        if self.form.joining == "located" and 2 in self.free:
            least[2] = self.first_failure - 20
            most[2] = _FAR if self.matrix.shape[1] else self.first_failure - 1e-9
        return least, most

    def reach(self, centre: Array) -> tuple[Array, Array]:
        """The least and the most moves of the free parameters from an estimate, and the stretch of each.

        A limit that stands for infinity lies that stretch from the middle of the records, or from an estimate that is
        itself far out. For any other the stretch is 0.
        """
        limits = np.array([self.least, self.most])
        is_near, is_endless = abs(centre) < 0.75 * _FAR, abs(limits) == _FAR
        stretches = limits * is_endless * np.where(is_near, np.maximum(1, 8 * abs(centre) / _FAR), 1)
        moves = np.where(is_endless, stretches - centre * is_near, limits - centre)
        if not self.form.has_parts:  # the search of two parameters may end beyond these limits
            moves[1, 0] = max(moves[1, 0], 5)
        if self.form.joining == "located":
            moves[0, 2] = min(moves[0, 2], -15)
        moves = np.array([np.minimum(moves[0], -1e-9), np.maximum(moves[1], 1e-9)])
        return moves[:, self.free], stretches[:, self.free]

    def ideal(self, index: int, is_most: bool) -> float:
        if self.form.joining == "located" and index == 2 and is_most and not self.matrix.shape[1]:
            return self.first_age
        return super().ideal(index, is_most)

    def held(self, point: Array) -> Array:
        """The point, with the fixed parameters at their values."""
        point = point.copy()
        for i in np.flatnonzero(~self.is_free):
            each = self.parameters[i]
            point[each.place] = self._factor[i] * each.linked(self.fixed[each.name]) - self._origin[i]
        return point
