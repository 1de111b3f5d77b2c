"""Calling a user's function on arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._checks import FINITE, Array, as_numbers, describe


def vectorised(name: str, function: Any, *, finite: bool = True) -> Callable[..., Array]:
    """Wrap a function so that it returns one float64 for each point. Its own exceptions pass through."""
    if not callable(function):
        raise ValueError(f"{name} must be a function, got {describe(function)}")

    def call(*points: Array) -> Array:
        with np.errstate(all="ignore"):
            returned = function(*[point.copy() for point in points])
        values = as_numbers(f"what {name} returns", returned)
        if isinstance(values, float):
            values = np.full(points[0].shape, values)
        if values.shape != points[0].shape:
            raise ValueError(f"{name} must return one value for each point: got {values.shape} for {points[0].shape}")
        if finite and not np.isfinite(values).all():
            first = np.argmin(np.isfinite(values))
            place = ", ".join(repr(float(point[first])) for point in points)
            raise ValueError(f"{name} must be finite, but {name}({place}) returned {values[first]}")
        return np.asarray(values)

    return call


def inner_points(breakpoints: ArrayLike, a: float, b: float) -> Array:
    """The breakpoints that lie strictly between a and b, in order."""
    points = np.unique(FINITE.check("breakpoints", breakpoints))
    return np.asarray(points[(a < points) & (points < b)])
