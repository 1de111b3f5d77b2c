"""Numerical inversion of Laplace transforms.

The Bromwich integral is summed along a vertical line as a Fourier series, under a smooth window. Unlike a contour
that bends to the left, the line cannot cross a pole or a branch cut, and the window converges quickly at any t that
is not on a jump.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc

from overhaul._checks import FINITE, TOLERANCE, Array, Domain, Numbers, describe
from overhaul.results import _warn_unless

_Transform = Callable[[NDArray[np.complex128]], ArrayLike]

_TIMES = Domain("between 1e-100 and 1e100", 1e-100, 1e100)
_HALF_PERIOD = 3  # in units of t
_DAMPING = 7.0  # the line lies at this over t, which leaves exp(-42) of the next period
_FIRST_TERMS, _MOST_TERMS = 768, 1 << 18
_POINTS_AT_ONCE = 1 << 19


def _call(transform: _Transform, s: NDArray[Any]) -> NDArray[np.complex128]:
    with np.errstate(all="ignore"):
        values = np.asarray(transform(s.ravel().astype(complex)))
    if values.dtype.kind not in "iufc" or values.shape not in ((), (s.size,)):
        raise ValueError(f"transform must return one number for each point, got {describe(values)}")
    return np.broadcast_to(values.astype(complex), s.size).reshape(s.shape)


def _last_peak(transform: _Transform, origin: float, direction: complex, start: float, stop: float) -> float:
    """How far along a ray the transform last rises to a sharp peak, which a pole beside the ray causes; or 0."""
    distance = np.geomspace(start, stop, int(100 * np.log(stop / start)))
    size = abs(_call(transform, origin + direction * distance))
    # A zero beside a point makes a dip, not a peak; the wiggles of a delay stay within a factor of their envelope.
    envelope = np.lib.stride_tricks.sliding_window_view(size, 41)
    around = np.maximum(envelope[:, :14].max(axis=1), envelope[:, -14:].max(axis=1))
    peaks = np.flatnonzero((size[20:-20] > 3 * around) & (size[20:-20] > 1e-280))
    return float(distance[peaks[-1] + 21]) if len(peaks) else 0.0


def _series(transform: _Transform, t: Array, abscissa: float, damping: float, terms: int) -> tuple[Array, Array]:
    """The inverse at t, and the size of the terms that were summed."""
    k = np.arange(terms)
    weights = erfc(12 * (k / terms - 0.5)) / 2 * np.exp(1j * np.pi * (k % (2 * _HALF_PERIOD)) / _HALF_PERIOD)
    weights[0] /= 2
    value, size = np.empty(len(t)), np.empty(len(t))
    rows = max(1, _POINTS_AT_ONCE // terms)
    for start in range(0, len(t), rows):
        part = slice(start, start + rows)
        s = abscissa + (damping + 1j * np.pi / _HALF_PERIOD * k) / t[part, None]
        samples = _call(transform, s)
        if not np.isfinite(samples).all():
            raise ValueError(f"transform must be finite, but is not at s = {s[~np.isfinite(samples)][0]:.6g}")
        factor = np.exp(abscissa * t[part] + damping) / (_HALF_PERIOD * t[part])
        value[part], size[part] = factor * (samples @ weights).real, factor * np.linalg.norm(samples, axis=1)
    return value, size


def invert_laplace(
    transform: _Transform, t: ArrayLike, *, abscissa: float | None = None, rtol: float = 1e-9
) -> Numbers:
    """The real function whose Laplace transform is `transform`, at times t > 0.

    `transform` is called with complex arrays, to the right of `abscissa`, where it must have no singularity. By
    default that is 0, or the last real pole beyond. The error is below `rtol` times the size of the function up to
    t, or an `AccuracyWarning` says otherwise, as it does next to a jump. For a function that dies away as exp(-a t),
    `abscissa=-a` keeps the relative accuracy.

    >>> round(invert_laplace(lambda s: 1 / (s * s + 1), 100.0), 9)  # sin 100
    -0.506365641
    """
    if not callable(transform):
        raise ValueError(f"transform must be a function, got {describe(transform)}")
    times, rtol = np.asarray(_TIMES.check("t", t)), TOLERANCE.check_scalar("rtol", rtol)
    flat = times.ravel()
    if not len(flat):
        return np.empty(times.shape)
    span = 1 / flat.max(), 1e7 / flat.min()
    shift = FINITE.check_scalar("abscissa", abscissa) if abscissa is not None else _real_pole(transform, *span)
    # The series must reach past the fastest oscillation, or it would settle, smoothly, without it.
    needed = 4 * _HALF_PERIOD / np.pi * flat * _last_peak(transform, shift + span[0], 1j, *span)
    value, accurate = np.zeros(len(flat)), np.zeros(len(flat), bool)
    terms = _FIRST_TERMS
    while terms <= _MOST_TERMS and not accurate.all():
        todo = np.flatnonzero(~accurate & ((needed <= terms) | (2 * terms > _MOST_TERMS)))
        with np.errstate(over="ignore", invalid="ignore"):
            fine, size = _series(transform, flat[todo], shift, _DAMPING, terms)
            rough, _ = _series(transform, flat[todo], shift, _DAMPING - 0.5, 2 * terms // 3)
            allowed = rtol * np.maximum(abs(fine), size * np.exp(-_DAMPING))
            value[todo], accurate[todo] = fine, (abs(fine - rough) <= allowed / 10) & (needed[todo] <= terms)
        terms *= 2
    _warn_unless(accurate.reshape(times.shape), "invert_laplace", rtol)
    return value.reshape(times.shape) if times.ndim else float(value[0])


def _real_pole(transform: _Transform, start: float, stop: float) -> float:
    """The last pole on the positive axis, closed in on from the right; or 0."""
    high = _last_peak(transform, 0.0, 1, start, stop)
    low = 0.9 * high
    for _ in range(6 if high else 0):
        s = np.linspace(low, high, 64)
        peak = int(np.argmax(np.nan_to_num(abs(_call(transform, s)), nan=np.inf)))
        low, high = s[max(peak - 1, 0)], s[min(peak + 1, 63)]
    return float(high)
