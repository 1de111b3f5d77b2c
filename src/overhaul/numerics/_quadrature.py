"""Definite integrals."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from overhaul._checks import NON_NEGATIVE, NUMBER, TOLERANCE, Array, Numbers, common_shape, shapes_of
from overhaul._ext import quadrature
from overhaul.numerics._callables import inner_points, vectorised
from overhaul.results import _warn_unless


@dataclass(frozen=True)
class Integral:
    """An integral, and an estimate of its absolute error."""

    value: Numbers
    error: Numbers


def integrate(
    f: Callable[[Array], ArrayLike],
    a: ArrayLike,
    b: ArrayLike,
    *,
    breakpoints: ArrayLike = (),
    rtol: float = 1e-9,
    atol: float = 0.0,
) -> Integral:
    """The integral of f, which is called with arrays, from a to b. Either limit may be infinite, or an array.

    f may be singular at the ends and at 0, and its mass may lie at any distance from them. Name other singular
    points, and peaks narrower than a hundredth of their distance from an end, in `breakpoints`. An
    `AccuracyWarning` says that the error is above both `atol` and `rtol` times the value.

    >>> import numpy as np
    >>> round(integrate(lambda t: np.exp(-t) / np.sqrt(t), 0, np.inf).value ** 2, 9)
    3.141592654
    """
    function = vectorised("f", f, domain=None)
    limits = {"a": NUMBER.check("a", a), "b": NUMBER.check("b", b)}
    rtol, atol = TOLERANCE.check_scalar("rtol", rtol), NON_NEGATIVE.check_scalar("atol", atol)
    shape = common_shape(shapes_of(limits))
    results = [
        _integrate(function, float(low), float(high), breakpoints, rtol, atol)
        for low, high in np.broadcast(*limits.values())
    ]
    value, error, size = np.reshape(results, (-1, 3)).T.reshape(3, *shape)
    # An integral that cancels to nothing cannot be had to a relative accuracy.
    _warn_unless(error <= np.maximum(np.maximum(rtol * abs(value), atol), 3e-14 * size), "integrate", rtol)
    return Integral(value, error) if shape else Integral(float(value), float(error))


def _integrate(
    f: Callable[[Array], Array], a: float, b: float, breakpoints: ArrayLike, rtol: float, atol: float
) -> tuple[float, float, float]:
    low, high = min(a, b), max(a, b)
    edges = sorted({low, high, *inner_points(breakpoints, low, high).tolist(), *inner_points(0.0, low, high).tolist()})
    chains: list[tuple[float, float, float, int]] = []
    for left, right in pairwise(edges):
        if isfinite(left) and isfinite(right):
            chains += [(left, 1.0, right / 2 - left / 2, -1), (right, -1.0, right / 2 - left / 2, -1)]
        else:
            anchor, sign = (left, 1.0) if right == inf else (right, -1.0)
            chains += [(anchor, sign, max(abs(anchor), 1.0), direction) for direction in (-1, 1)]
    if not chains:
        return 0.0, 0.0, 0.0
    value, error, size, bad_point = quadrature.integrate(f, chains, rtol, atol)
    if bad_point is not None:
        raise ValueError(
            f"f is NaN or infinite at {bad_point!r}; if it has an integrable singularity there, add it to breakpoints"
        )
    return value if a < b else -value, error, size
