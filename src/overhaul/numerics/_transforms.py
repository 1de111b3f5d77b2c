"""Calling a user's Laplace transform, and telling whether it is one."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from overhaul._core import Array, describe

Transform: TypeAlias = Callable[[NDArray[np.complex128]], ArrayLike]


def sample(transform: Transform, s: NDArray[Any]) -> NDArray[np.complex128]:
    """The transform at s, whose rows lead away from 0. Where it overflows, a value is not finite."""
    try:
        return _call(transform, s)
    except OverflowError:  # cmath raises where NumPy returns infinity
        values = np.full(s.shape, np.nan, complex)
        for points, row in zip(np.atleast_2d(s), np.atleast_2d(values), strict=True):
            if n := bisect_left(points[:, None], True, key=lambda point: _overflows(transform, point)):
                row[:n] = _call(transform, points[:n])
        return values


def _call(transform: Transform, s: NDArray[Any]) -> NDArray[np.complex128]:
    with np.errstate(all="ignore"):
        values = np.asarray(transform(s.ravel().astype(complex)))
    if values.dtype.kind not in "iufc" or values.shape not in ((), (s.size,)):
        raise ValueError(f"transform must return one number for each point, got {describe(values)}")
    return np.broadcast_to(values.astype(complex), s.size).reshape(s.shape)


def _overflows(transform: Transform, point: NDArray[Any]) -> bool:
    try:
        _call(transform, point)
    except OverflowError:
        return True
    return False


def finite_count(samples: NDArray[Any]) -> NDArray[np.intp]:
    """How many samples of each row come before the first that is not finite."""
    finite = np.isfinite(samples)
    return np.asarray(np.where(finite.all(axis=-1), samples.shape[-1], finite.argmin(axis=-1)))


def require_transform(transform: Transform, abscissa: float, start: float, stop: float) -> None:
    """Refuse what is not the transform of a real function, judging from `start` to `stop` beyond the abscissa."""
    for direction, towards in ((1, "to the right"), (1j, "away from the real axis")):
        if _grows(transform, abscissa + start, direction, start, stop):
            raise ValueError(
                f"transform is not the Laplace transform of a function, since it grows without bound {towards}; "
                "check the signs in its exponents: a delay by d is exp(-d * s)"
            )
    step = 2e-3 * start
    centres = abscissa + start * np.array([7 + 2j, 6 + 5j, 9 + 4j])
    points = np.stack([centres, centres.conj(), *(centres + step * way for way in (1, -1, 1j, -1j))])
    with np.errstate(all="ignore"):
        value, mirrored, right, left, above, below = sample(transform, points)
        along, across = right - left, (above - below) / 1j
        if (abs(along - across) > 0.1 * (abs(along) + abs(across)) + 1e-4 * abs(value) + 1e-280).all():
            raise ValueError("transform must be an analytic function of the complex s, without abs, real or conj of it")
        if (abs(mirrored - value.conj()) > 1e-6 * abs(value) + 1e-280).all():
            raise ValueError(
                "transform must be that of a real function, and so real for real s; invert the real and imaginary "
                "parts of the function apart, or give an abscissa to the right of every branch point"
            )


def _grows(transform: Transform, origin: float, direction: complex, start: float, stop: float) -> bool:
    """Whether the size rises steadily along a ray, from `stop` or before, for as far as floats can follow it."""

    def sizes(near: float, far: float, n: int) -> tuple[Array, Array]:
        distance = np.geomspace(near, far, n)
        with np.errstate(over="ignore"):
            size: Array = np.abs(sample(transform, origin + direction * distance))
        return distance[: (finite := finite_count(size))], size[:finite]

    steps = int(4 * np.log(stop / start))
    distance, size = sizes(start / 4, stop, steps)
    if len(size) < 2 or not size[-1] > 1.001 * size[-2]:
        return False
    # What is left when large terms cancel may grow too, but not steadily.
    _, close = sizes(distance[-2], distance[-1], 64)
    if not (np.diff(close) > 0).all():
        return False
    if len(size) < steps:
        return bool(size[-1] > 10 * size[-2])
    _, size = sizes(stop, 1e40 * stop, 400)
    return bool(len(size) and (np.diff(size) > 0).all() and size[-1] > 1e3 * close[0])
