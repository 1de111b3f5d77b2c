"""One face for SciPy's frozen and new-style laws, so that a whole fleet of them is sampled in each call."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._checks import FINITE, NUMBER, POSITIVE, Array, Numbers, common_shape, describe, require, shapes_of

Indices = NDArray[np.intp]
_NEW_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf"}


@dataclass(frozen=True)
class Source:
    """Asset i has the law loc + scale * X[index[i]]. Assets that differ only in loc and scale share an X."""

    method: Callable[[str, Array, Indices], Any]
    low: Array
    high: Array
    index: Indices
    loc: Array
    scale: Array

    def __call__(self, name: str, x: Array, which: Indices) -> Array:
        """A method of the frozen laws, by name, for X[which] at x; both are flat."""
        return np.asarray(self.method(name, x, which), dtype=float) if x.size else np.empty(0)


def open_scipy_law(name: str, law: Any) -> Source:
    """Check that `law` is a continuous SciPy law on the non-negative numbers."""
    if hasattr(law, "freeze") and hasattr(law, "pdf"):
        if law.numargs:
            raise ValueError(f"{name} must be given its parameters, as in stats.{law.name}({law.shapes})")
        law = law.freeze()
    kinds = {kind.__name__ for kind in type(law).__mro__}
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        if "rv_continuous_frozen" in kinds:
            source = _open_frozen(name, law)
        elif "_ProbabilityDistribution" in kinds and "DiscreteDistribution" not in kinds:
            source = _open_new_style(law)
        else:
            raise ValueError(
                f"{name} must be a law such as overhaul.Weibull or a continuous SciPy law, got {describe(law)}"
            )
    start = source.loc + source.scale * source.low[source.index]
    require(~np.isnan(start), name, "a SciPy law with valid parameters, whose support starts at a number", start)
    # A law cut off at 0 through loc and scale may start a rounding error below it.
    require(
        start >= -1e-15 * abs(source.loc),
        name,
        "a law without mass below zero, whose support starts at 0 or later",
        start,
    )
    loc = np.where(start < 0, -source.scale * source.low[source.index], source.loc)
    return Source(source.method, source.low, source.high, source.index, loc, source.scale)


def frozen_parameters(name: str, law: Any) -> list[Numbers]:
    """The shapes of a frozen law, and then its loc and scale."""
    family = law.dist
    shape_names = family.shapes.replace(",", " ").split() if family.shapes else []
    given = {"loc": 0.0, "scale": 1.0} | dict(zip([*shape_names, "loc", "scale"], law.args, strict=False)) | law.kwds
    domains = dict.fromkeys(shape_names, NUMBER) | {"loc": FINITE, "scale": POSITIVE}
    values = {f"{name}.{key}": domain.check(f"{name}.{key}", given[key], True) for key, domain in domains.items()}
    common_shape(shapes_of(values))
    return list(values.values())


def _open_frozen(name: str, law: Any) -> Source:
    family = law.dist
    *shapes, loc, scale = frozen_parameters(name, law)
    distinct, index = np.empty((1, 0)), np.zeros((), np.intp)
    if len(shapes) == 1:  # which sorts much faster than rows do
        distinct, index = np.unique(np.ravel(shapes[0]), return_inverse=True)
        distinct, index = distinct[:, None], index.reshape(np.shape(shapes[0]))
    elif shapes:
        stacked = np.stack(np.broadcast_arrays(*shapes), axis=-1)
        distinct, index = np.unique(stacked.reshape(-1, len(shapes)), axis=0, return_inverse=True)
        index = index.reshape(stacked.shape[:-1])

    def method(name: str, x: Array, which: Indices) -> Any:
        return getattr(family, name)(x, *distinct[which if len(distinct) > 1 else 0].T)

    low, high = (np.broadcast_to(end, len(distinct)).astype(float) for end in family.support(*distinct.T))
    return Source(method, low, high, index, np.asarray(loc), np.asarray(scale))


def _open_new_style(law: Any) -> Source:
    middle = np.asarray(law.median(), dtype=float)
    low, high = (np.broadcast_to(end, middle.shape).astype(float).ravel() for end in law.support())

    def method(name: str, x: Array, which: Indices) -> Any:
        function = getattr(law, _NEW_NAMES.get(name, name))
        if middle.ndim == 0:
            return function(x)
        # Such a law cannot be indexed, so each one's points are stacked along a new axis, and the gaps padded.
        order = np.argsort(which, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(which)) - np.searchsorted(which[order], which[order])
        padded = np.tile(np.full(middle.size, 0.5) if name == "ppf" else middle.ravel(), (rank.max() + 1, 1))
        padded[rank, which] = x
        return function(padded.reshape(-1, *middle.shape)).reshape(padded.shape)[rank, which]

    return Source(method, low, high, np.arange(middle.size).reshape(middle.shape), np.zeros(()), np.ones(()))
