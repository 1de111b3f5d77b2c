"""Definite integrals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, inf, isfinite, log, log1p

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    NON_NEGATIVE,
    NUMBER,
    TOLERANCE,
    Array,
    Numbers,
    Table,
    Tabular,
    common_shape,
    inner_points,
    shapes_of,
    vectorised,
    warn_unless,
)
from overhaul._ext.curves import quadrature
from overhaul._ext.curves.running_integral import running_integral

_MANY = 4  # integrals with one limit in common, from which on they share their work
_STEP = 1 / 112  # the widest piece, as a share of its distance from that limit; no two nodes are 0.105 of it apart


@dataclass(frozen=True)
class Integral(Tabular):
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

    def _table(self) -> Table:
        return Table.of(self._values(), "integral")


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
    narrower one can be missed without a warning, unless it is among the `breakpoints`. Integrals that have one limit
    in common share their work, and then the distance counts only from that limit and from 0.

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
    lows, highs = (np.broadcast_to(limit, shape).ravel() for limit in limits.values())
    results = np.full((3, len(lows)), np.nan)
    if len(lows) >= _MANY and (lows == lows[0]).all():
        _share(function, lows[0], highs, breakpoints, rtol, results)
    elif len(lows) >= _MANY and (highs == highs[0]).all():
        _share(function, highs[0], lows, breakpoints, rtol, results)
        results[0] *= -1
    alone = np.flatnonzero(~(results[1] <= np.maximum(0.1 * rtol * abs(results[0]), 0.1 * atol)))
    stops = {}
    for i in alone.tolist():
        *results[:, i], stop, place = _integrate(function, float(lows[i]), float(highs[i]), breakpoints, rtol, atol)
        stops[i] = stop, place
    value, error, size = results.reshape(3, *shape)
    # An integral that cancels to nothing cannot be had to a relative accuracy.
    accurate = error <= np.maximum(np.maximum(rtol * abs(value), atol), 3e-14 * size)
    if not accurate.all():
        warn_unless(accurate, "integrate", rtol, why=_advice(*stops[int(np.argmin(accurate))]))
    return Integral(value, error) if shape else Integral(float(value), float(error))


def _share(
    f: Callable[[Array], Array], common: float, others: Array, breakpoints: ArrayLike, rtol: float, results: Array
) -> None:
    """Fill in what one curve gives of the integrals from a common limit: values, errors and the integrals of |f|.

    It runs across the other limits, which lie on one side of 0, and the nearest has an integral of its own.
    """
    for sign in (1.0, -1.0):
        ends, start = sign * others, sign * common
        chosen = np.flatnonzero((ends > start) & (ends < inf) & ((ends > 0) == (start >= 0)) & (ends != 0))
        chosen = chosen[np.argsort(ends[chosen])]
        ends = ends[chosen]
        if len(chosen) < _MANY:
            continue
        first, last = float(ends[0]), float(ends[-1])
        if not (first - start > 1e-100 and last - start < 1e100) or first == last:
            continue
        edges = _steps(first, last, start, _STEP)
        if last < 0:  # toward 0, which is an origin too
            edges = np.union1d(edges, -_steps(-last, -first, 0.0, 10 * _STEP))
        if np.size(breakpoints):
            edges = np.union1d(edges, inner_points(sign * np.asarray(breakpoints), first, last))
        head = np.array(_integrate(f, common, sign * first, breakpoints, max(rtol / 20, 1e-14), 0.0)[:3])
        rest = running_integral(f if sign > 0 else lambda t: f(-t), edges, ends, rtol)
        rest[0] *= sign
        results[:, chosen] = head[:, None] + rest


def _steps(first: float, last: float, origin: float, share: float) -> Array:
    """Edges from first to last, each no further on than a share of its distance from the origin."""
    span = log((last - origin) / (first - origin))
    count = ceil(span / log1p(share)) or 1
    edges = origin + (first - origin) * np.exp(np.arange(count + 1) * (span / count))
    return np.concatenate([[first], np.unique(edges[(first < edges) & (edges < last)]), [last]])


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
