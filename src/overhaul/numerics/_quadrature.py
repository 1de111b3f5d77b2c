"""Definite integrals."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    NON_NEGATIVE,
    NUMBER,
    TOLERANCE,
    Array,
    Numbers,
    common_shape,
    inner_points,
    shapes_of,
    vectorised,
    warn_unless,
)
from overhaul._ext.curves import quadrature


@dataclass(frozen=True)
class Integral:
    """An integral with its error, as `integrate` returns it.

    Attributes
    ----------
    value : float or ndarray
        The integral, in the unit of the function times that of its variable.
    error : float or ndarray
        An estimate of the absolute error of `value`, in the same unit.
    """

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
    """The integral of a function between two limits.

    A step or a peak is sure to be seen if it is as wide as a thousandth of a finite range. In any range, so is one as
    wide as a hundredth of its distance from the nearest finite limit or 0, if that distance is from 1e-6 to 1e12. A
    narrower one can be missed without a warning, unless it is among the `breakpoints`.

    Parameters
    ----------
    f : callable
        The function. It is called with an array, and returns a value for each element, or one number if it is constant.
        It may be singular (infinite) at the limits and at 0, and its mass may lie at any distance from them.
    a : float or array_like
        The limit to start from, in the unit of the function's variable. It may be infinite.
    b : float or array_like
        The limit to end at, in the same unit. It may be infinite. If it is below `a`, the sign of the integral changes.
    breakpoints : array_like, optional
        The middle of each narrow step or peak, and any other singular point, in the same unit.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the integral.
    atol : float, default 0
        The absolute error allowed, in the unit of the integral. Give it if the integral may be near 0.

    Returns
    -------
    Integral
        The value and its estimated error. They are arrays if a limit is.

    Raises
    ------
    ValueError
        If an argument is out of its range, the limits do not broadcast together, or `f` does not return a finite number
        for each point inside the range.

    Warns
    -----
    AccuracyWarning
        If the error may be above both `atol` and `rtol` times the value. An integral that cancels to about 0 is judged
        against that of the absolute value of `f`.

    Examples
    --------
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
    value, error, size = np.reshape([result[:3] for result in results], (-1, 3)).T.reshape(3, *shape)
    # An integral that cancels to nothing cannot be had to a relative accuracy.
    accurate = error <= np.maximum(np.maximum(rtol * abs(value), atol), 3e-14 * size)
    if not accurate.all():
        warn_unless(accurate, "integrate", rtol, why=_advice(*results[np.argmin(accurate)][3:]))
    return Integral(value, error) if shape else Integral(float(value), float(error))


def _advice(stop: str, place: float) -> str:
    if stop == "pieces":
        return "it met the limit of about 200,000 subintervals; split the range among several calls, or loosen rtol"
    if stop == "inside":
        return (
            f"f changes faster near {place:.15g} than floats can follow; if it is singular there, add the exact point "
            "to breakpoints or shift it to 0, and otherwise loosen rtol"
        )
    if stop == "end" and isfinite(place):
        return (
            f"floats end before the integral settles at {place:.15g}; check that it converges there, and remove the "
            "singularity by a change of variable or loosen rtol"
        )
    if stop == "end":
        return (
            f"floats end before the integral settles toward {place}; check that it converges, and use a finite limit "
            "or a change of variable"
        )
    return "rounding limits it; loosen rtol, or give atol if the integral is near 0"


def _integrate(
    f: Callable[[Array], Array], a: float, b: float, breakpoints: ArrayLike, rtol: float, atol: float
) -> tuple[float, float, float, str, float]:
    low, high = min(a, b), max(a, b)
    origins = {low, high, 0.0} if low < 0 < high else {low, high}
    edges = sorted({*origins, *inner_points(breakpoints, low, high).tolist()})
    chains: list[tuple[float, float, float, int]] = []
    for left, right in pairwise(edges):
        if isfinite(left) and isfinite(right):
            chains += [(left, 1.0, right / 2 - left / 2, -1), (right, -1.0, right / 2 - left / 2, -1)]
        else:
            anchor, sign = (left, 1.0) if right == inf else (right, -1.0)
            chains += [(anchor, sign, max(abs(anchor), 1.0), direction) for direction in (-1, 1)]
    if not chains:
        return 0.0, 0.0, 0.0, "tolerance", a
    starts = [(*chain, min(abs(chain[0] - origin) for origin in origins)) for chain in chains]
    value, error, size, stop, place = quadrature.integrate(f, starts, high / 2 - low / 2, rtol, atol)
    if stop == "not finite":
        raise ValueError(
            f"f is NaN or infinite at {place!r}; if it has an integrable singularity there, add it to breakpoints"
        )
    return value if a < b else -value, error, size, stop, place
