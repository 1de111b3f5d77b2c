"""One likelihood: a form of law, its covariates and its records, with the parameters that the kernel holds."""

from collections.abc import Mapping, Sequence

import numpy as np

from overhaul._core import Array
from overhaul._ext.fitting.likelihood import Likelihood
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting._covariates import Term
from overhaul.fitting._forms import Form, Parameter

MOST_PART_SHAPE = 50.0
"""A part of a law that is narrower than this is a spike on a few failures."""


class Problem:
    """Values are the law's parameters and then the coefficients. A point is the kernel's vector for them.

    `least` and `most` bound the points that can be told from a limit. They are equal where a parameter is held.
    """

    def __init__(
        self, form: Form, terms: Sequence[Term], lifetimes: dict[str, Array], matrix: Array, fixed: Mapping[str, float]
    ) -> None:
        self.form, self.terms, self.lifetimes, self.matrix, self.fixed = form, terms, lifetimes, matrix, fixed
        self.sample = Lifetimes(**lifetimes)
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

    @property
    def first_failure(self) -> float:
        """As the kernel would hold a location there."""
        given = self.lifetimes
        counts = (given["failed"] == 1) & (given["count"] > 0)
        return float(np.log(given["time"][counts].min())) - self.sample.log_reference

    def _limits(self) -> tuple[Array, Array]:
        least, most = np.zeros((2, self.likelihood.size))
        least[self.free], most[self.free] = -100, 100
        shapes = self.free[np.isin(self.free, (0, 2) if self.form.has_parts else ())]
        least[shapes], most[shapes] = np.log(0.01), np.log(MOST_PART_SHAPE)
        if 0 in self.free and not self.form.has_parts:
            most[0] = np.log(1e7)
        if self.form.joining == "mixed" and 4 in self.free:
            least[4], most[4] = -20, 20
        if self.form.joining == "located" and 2 in self.free:
            least[2] = self.first_failure - 20
            most[2] = 100 if self.matrix.shape[1] else self.first_failure - 1e-9
        return least, most

    def held(self, point: Array) -> Array:
        """The point, with the fixed parameters at their values."""
        point = point.copy()
        for i in np.flatnonzero(~self.is_free):
            each = self.parameters[i]
            point[each.place] = self._factor[i] * each.linked(self.fixed[each.name]) - self._origin[i]
        return point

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
        value, _, hessian = self.likelihood(point)
        return value, -hessian[np.ix_(self.free, self.free)]

    def covariance(self, point: Array, information: Array) -> Array:
        """Of the free values."""
        slopes = [each.slope(value) for each, value in zip(self.parameters, self.values(point), strict=True)]
        scales = (slopes / self._factor)[self.is_free]
        inverse = np.linalg.inv(information)
        with np.errstate(over="ignore"):
            return np.asarray((inverse + inverse.T) / 2 * np.outer(scales, scales))
