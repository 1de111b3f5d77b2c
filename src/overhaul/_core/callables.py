"""Calling a user's function on arrays."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core.checks import FINITE, NUMBER, Array, Domain, as_numbers, describe
from overhaul._ext.runtime.domains import call_on_arrays

# What Python and NumPy say when code for one number is given an array.
_FOR_ONE_NUMBER = re.compile(
    r"truth value of an array|arrays can be converted to|numpy\.ndarray|from array|array element with a sequence"
)


def vectorised(name: str, function: Any, *, domain: Domain | None = FINITE) -> Callable[..., Array]:
    """Wrap a function so that it returns one float64 for each point."""
    return partial(call_on_arrays, noted(name, function), domain or NUMBER, partial(_examine, name, domain))


def noted(name: str, function: Any) -> Callable[..., Any]:
    """Wrap a function so that its exceptions, which pass through, gain a note that names our argument."""
    if not callable(function):
        raise ValueError(f"{name} must be a function, got {describe(function)}")
    return partial(_call_noting, name, function)


def _call_noting(name: str, function: Callable[..., Any], *points: Any) -> Any:
    try:
        return function(*points)
    except Exception as error:
        note = f"This came from the function that overhaul was given as `{name}`."
        if isinstance(error, TypeError | ValueError | AttributeError) and _FOR_ONE_NUMBER.search(str(error)):
            note += (
                " It must take arrays: use NumPy's functions in place of math's and np.where in place of `if`, or "
                "wrap it in np.vectorize."
            )
        if note not in getattr(error, "__notes__", ()):
            with suppress(AttributeError, TypeError):  # an exception may be frozen
                error.add_note(note)
        raise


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
