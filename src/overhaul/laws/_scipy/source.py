"""One face for SciPy's frozen and new-style laws, so that a whole fleet of them is sampled in each call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, Numbers

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Source:
    """Asset i has the law loc + scale * X[index[i]]. Assets that differ only in loc and scale share an X."""

    method: Callable[[str, Array, Indices], Any]
    low: Array
    high: Array
    index: Indices
    loc: Array
    scale: Array
    family: Any = None  # has methods that take points and shapes, as an rv_continuous does
    shapes: Array = field(default_factory=lambda: np.empty((0, 0)))  # and a row of them for each X
    finish: "Callable[[Source], Source] | None" = None  # supplies the methods that the family lacks
    has_density: bool = True
    regular: bool = False  # one of SciPy's own families, whose far tail holds no surprise
    neglected: float = 0.0  # the most mass that a law has lost below zero

    def __call__(self, name: str, x: Array, which: Indices) -> Array:
        """A method of the frozen laws, by name, for X[which] at x; both are flat."""
        return np.asarray(self.method(name, x, which), dtype=float) if x.size else np.empty(0)

    def relatives(self, shapes: Array) -> "Source":
        """The laws of the same family that have these rows of shapes."""
        return replace(members(self.family, shapes), regular=self.regular).finished(self.finish)

    def finished(self, finish: "Callable[[Source], Source] | None") -> "Source":
        return finish(replace(self, finish=finish)) if finish else self


def unfold(u: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """x and dx / du, where u = log(x - low) - log(high - x), without the term of an infinite end.

    On the whole line, x = sinh u.
    """
    if np.isinf(low).any():
        down = np.where(np.isinf(high), (np.sinh(u), np.cosh(u)), (high - np.exp(-u), np.exp(-u)))
        x, rate = np.where(np.isinf(low), down, unfold(u, np.nan_to_num(low, neginf=0), high))
        return x, rate
    bounded, z = np.isfinite(high), np.exp(u)
    rest = np.where(bounded, 1 / (1 + z), 1.0)
    z *= np.where(bounded, high - low, 1.0) * rest
    return low + z, z * rest


def fold(x: Array, low: Array, high: Array) -> Array:
    """The inverse of `unfold`."""
    u = np.where(np.isinf(low), 0, np.log(x - low)) - np.where(np.isinf(high), 0, np.log(high - x))
    return np.where(np.isinf(low) & np.isinf(high), np.arcsinh(x), u)


def open_family(family: Any, shapes: Sequence[Numbers], loc: Numbers, scale: Numbers) -> Source:
    """The source for a fleet, in which each distinct row of shapes is one X."""
    distinct, index = np.empty((1, 0)), np.zeros((), np.intp)
    if len(shapes) == 1:  # which sorts much faster than rows do
        distinct, index = np.unique(np.ravel(shapes[0]), return_inverse=True)
        distinct, index = distinct[:, None], index.reshape(np.shape(shapes[0]))
    elif shapes:
        stacked = np.stack(np.broadcast_arrays(*shapes), axis=-1)
        distinct, index = np.unique(stacked.reshape(-1, len(shapes)), axis=0, return_inverse=True)
        index = index.reshape(stacked.shape[:-1])
    return replace(members(family, distinct), index=index, loc=np.asarray(loc), scale=np.asarray(scale))


def members(family: Any, shapes: Array) -> Source:
    """The laws of a family that have these rows of shapes."""

    def method(name: str, x: Array, which: Indices) -> Any:
        return getattr(family, name)(x, *shapes[which if len(shapes) > 1 else 0].T)

    low, high = (np.broadcast_to(end, len(shapes)).astype(float) for end in family.support(*shapes.T))
    return Source(method, low, high, np.arange(len(shapes)), np.zeros(()), np.ones(()), family, shapes)
