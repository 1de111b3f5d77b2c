"""Numerical inversion of Laplace transforms.

The Bromwich integral is summed along a vertical line as a Fourier series, under a smooth window. Unlike a contour
that bends to the left, the line cannot cross a pole or a branch cut, and the window converges quickly at any t that
is not on a jump.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc

from overhaul._checks import FINITE, TOLERANCE, Array, Domain, Numbers, describe
from overhaul.results import _warn, _warn_unless

_Transform = Callable[[NDArray[np.complex128]], ArrayLike]

_TIMES = Domain("between 1e-100 and 1e100", 1e-100, 1e100)
_HALF_PERIOD = 3  # in units of t
_DAMPING = 7.0  # the line lies at this over t, which leaves exp(-42) of the next period
_FIRST_TERMS, _SEARCH_TERMS, _MOST_TERMS = 768, 3072, 1 << 18
# Times before 0, in units of t / terms, that the window keeps clear of what is at 0.
_EARLIER = np.array([160, 175, 199])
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


def _window(terms: int) -> Array:
    weights: Array = erfc(12 * (np.arange(terms) / terms - 0.5)) / 2
    weights[0] /= 2
    return weights


def _series(transform: _Transform, t: Array, abscissa: float, damping: float, terms: int) -> tuple[Array, Array]:
    """The inverse at t, and the size of the terms that were summed."""
    k = np.arange(terms)
    weights = _window(terms) * np.exp(1j * np.pi * (k % (2 * _HALF_PERIOD)) / _HALF_PERIOD)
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
    peak = _last_peak(transform, shift + span[0], 1j, *span)
    needed = 4 * _HALF_PERIOD / np.pi * flat * peak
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
    if abscissa is None and _passes_a_pole(transform, shift, flat, peak):
        _warn("invert_laplace is wrong for a function that grows while it oscillates; give its rate as abscissa")
    else:
        _warn_unless(accurate.reshape(times.shape), "invert_laplace", rtol)
    return value.reshape(times.shape) if times.ndim else float(value[0])


def _passes_a_pole(transform: _Transform, abscissa: float, times: Array, peak: float) -> bool:
    """Whether a pole lies right of the lines. That of a short time reveals fast poles, so such times are tried too."""
    shortest, longest = times.min() / 100, times.max()
    return any(
        _has_a_past(transform, abscissa, t, int(np.clip(4 * peak * t, _SEARCH_TERMS, _MOST_TERMS // 8)))
        for t in np.geomspace(shortest, longest, int(np.log2(longest / shortest)) + 2)
    )


def _has_a_past(transform: _Transform, abscissa: float, t: float, terms: int) -> bool:
    """Whether the inverse is other than 0 just before time 0, as it is for a line with poles to its right.

    What later periods leave there changes with the line, so two lines must agree.
    """
    dampings, (angles, waves) = np.array([[_DAMPING], [_DAMPING - 0.5]]), _earlier_waves(terms)
    with np.errstate(all="ignore"):
        samples = _call(transform, abscissa + (dampings + angles) / t)
        first, second = np.einsum("lk,ek->le", samples, waves).real * np.exp(-dampings * _EARLIER / terms)
        return bool(np.any((abs(first) > 1e-12 * abs(samples).sum()) & (abs(first - second) < 0.02 * abs(first))))


@lru_cache(maxsize=2)
def _earlier_waves(terms: int) -> tuple[NDArray[Any], NDArray[Any]]:
    angles = 1j * np.pi / _HALF_PERIOD * np.arange(terms)
    return angles, _window(terms) * np.exp(-np.outer(_EARLIER / terms, angles))


def _real_pole(transform: _Transform, start: float, stop: float) -> float:
    """The last pole on the positive axis, closed in on from the right; or 0."""
    high = _last_peak(transform, 0.0, 1, start, stop)
    low = 0.9 * high
    for _ in range(6 if high else 0):
        s = np.linspace(low, high, 64)
        peak = int(np.argmax(np.nan_to_num(abs(_call(transform, s)), nan=np.inf)))
        low, high = s[max(peak - 1, 0)], s[min(peak + 1, 63)]
    return float(high)
