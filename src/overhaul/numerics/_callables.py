"""Calling a user's function on arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._checks import FINITE, NUMBER, Array, Domain, as_numbers, describe
from overhaul._ext.domains import call_on_arrays


def vectorised(name: str, function: Any, *, domain: Domain | None = FINITE) -> Callable[..., Array]:
    """Wrap a function so that it returns one float64 for each point. Its own exceptions pass through."""
    if not callable(function):
        raise ValueError(f"{name} must be a function, got {describe(function)}")
    return partial(call_on_arrays, function, domain or NUMBER, partial(_examine, name, domain))


def _examine(name: str, domain: Domain | None, returned: Any, points: tuple[Array, ...]) -> Array:
    values = as_numbers(f"what {name} returns", returned)
    if isinstance(values, float):
        values = np.full(points[0].shape, values)
    if values.shape != points[0].shape:
        raise ValueError(f"{name} must return one value for each point: got {values.shape} for {points[0].shape}")
    for rule in () if domain is None else (FINITE, domain):
        if not (inside := rule.admits(values)).all():
            first = np.argmin(inside)
            place = ", ".join(repr(float(point[first])) for point in points)
            raise ValueError(f"{name} must be {rule.rule}, but {name}({place}) returned {values[first]}")
    return np.asarray(values)


def inner_points(breakpoints: ArrayLike, a: float, b: float) -> Array:
    """The breakpoints that lie strictly between a and b, in order."""
    points = np.unique(FINITE.check("breakpoints", breakpoints))
    return np.asarray(points[(a < points) & (points < b)])
