"""Numerical inversion of Laplace transforms.

The Bromwich integral is summed along a vertical line as a Fourier series, under a smooth window. Unlike a contour
that bends to the left, the line cannot cross a pole or a branch cut, and the window converges quickly at any t that
is not on a jump.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc

from overhaul._core import FINITE, TOLERANCE, Array, Domain, Numbers, noted, warn, warn_unless
from overhaul.numerics._transforms import Transform, finite_count, require_transform, sample

_TIMES = Domain("between 1e-100 and 1e100", 1e-100, 1e100)
_HALF_PERIOD = 3  # in units of t
_DAMPING = 7.0  # the line lies at this over t, which leaves exp(-42) of the next period
_LEAST_DAMPING = 2.0
_FEWEST_TERMS, _FIRST_TERMS, _SEARCH_TERMS, _MOST_TERMS = 24, 768, 3072, 1 << 18
# Times before 0, in units of t / terms, that the window keeps clear of what is at 0.
_EARLIER = np.array([160, 175, 199])
_POINTS_AT_ONCE = 1 << 19
_AVOID_OVERFLOW = "write it so that no part overflows, as with tanh(x) for sinh(x) / cosh(x)"


def _last_peak(transform: Transform, origin: float, direction: complex, start: float, stop: float) -> float:
    """How far along a ray the transform last rises to a sharp peak, which a pole beside the ray causes; or 0."""
    distance = np.geomspace(start, stop, int(100 * np.log(stop / start)))
    size = abs(sample(transform, origin + direction * distance))
    # A zero beside a point makes a dip, not a peak; the wiggles of a delay stay within a factor of their envelope.
    envelope = np.lib.stride_tricks.sliding_window_view(size, 41)
    around = np.maximum(envelope[:, :14].max(axis=1), envelope[:, -14:].max(axis=1))
    peaks = np.flatnonzero((size[20:-20] > 3 * around) & (size[20:-20] > 1e-280))
    return float(distance[peaks[-1] + 21]) if len(peaks) else 0.0


def _window(terms: int) -> Array:
    """A short one is less steep, so that it leaks no more than it cuts off."""
    weights: Array = erfc(min(12, (np.pi / _HALF_PERIOD * terms) ** 0.5) * (np.arange(terms) / terms - 0.5)) / 2
    weights[0] /= 2
    return weights


def _series(
    transform: Transform, t: Array, abscissa: float, damping: float, terms: int
) -> tuple[Array, Array, NDArray[np.intp]]:
    """The inverse at t, the size of the function, and how many terms came before any overflow."""
    k = np.arange(terms)
    weights = _window(terms) * np.exp(1j * np.pi * (k % (2 * _HALF_PERIOD)) / _HALF_PERIOD)
    value, size, finite = np.empty(len(t)), np.empty(len(t)), np.empty(len(t), np.intp)
    rows = max(1, _POINTS_AT_ONCE // terms)
    for start in range(0, len(t), rows):
        part = slice(start, start + rows)
        samples = sample(transform, abscissa + (damping + 1j * np.pi / _HALF_PERIOD * k) / t[part, None])
        factor = np.exp(abscissa * t[part]) / (_HALF_PERIOD * t[part])
        value[part] = factor * np.exp(damping) * (samples @ weights).real
        size[part], finite[part] = factor * np.linalg.norm(samples, axis=1), finite_count(samples)
    return value, size, finite


def _invert(
    transform: Transform, t: Array, abscissa: float, terms: int, rtol: float, damping: float = _DAMPING
) -> tuple[Array, NDArray[np.bool_], NDArray[np.intp]]:
    """The inverse at t, whether a rougher one agrees, and the terms used, which are fewer where they overflow."""
    # For few terms, the next period may leave as much as the window does.
    damping = min(damping, max(_LEAST_DAMPING, np.pi * terms / 84))
    fine, size, finite = _series(transform, t, abscissa, damping, terms)
    rough = _series(transform, t, abscissa, damping - 0.5, 2 * terms // 3)[0]
    accurate, used = abs(fine - rough) <= rtol * np.maximum(abs(fine), size) / 10, np.full(len(t), terms)
    accurate &= np.isfinite(fine) & np.isfinite(size)
    for i in np.flatnonzero(finite < terms):
        if finite[i] >= _FEWEST_TERMS:
            # Just before the whole formula overflows, a part of it may, and leave a wrong 0.
            retreat = int(0.95 * finite[i]), rtol, damping
        elif damping > _LEAST_DAMPING:
            retreat = terms - 1, rtol, max(0.65 * damping, _LEAST_DAMPING)
        else:
            s = abscissa + (damping + 1j * np.pi / _HALF_PERIOD * finite[i]) / t[i]
            raise ValueError(
                f"transform must be finite, but is not at s = {s:.6g}, which t = {t[i]:g} needs; {_AVOID_OVERFLOW}"
            )
        one = slice(i, i + 1)
        fine[one], accurate[one], used[one] = _invert(transform, t[one], abscissa, *retreat)
    return fine, accurate, used


def invert_laplace(transform: Transform, t: ArrayLike, *, abscissa: float | None = None, rtol: float = 1e-9) -> Numbers:
    """The values of a real function of time, from its Laplace transform.

    A formula may overflow far from 0. The series that is summed then stops short of that.

    Parameters
    ----------
    transform : callable
        The transform, as a function of s, which is per unit of time. It is called with complex arrays, and returns a
        value for each element.
    t : float or array_like
        The time, from 1e-100 to 1e100.
    abscissa : float, optional
        A rate, per unit of time, to the right of which `transform` has no singularity. By default it is 0, or the last
        real pole beyond. Give the rate of growth of a function that grows while it oscillates. For one that dies away
        as exp(-a t), `abscissa=-a` keeps the relative accuracy.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the size of the function up to `t`.

    Returns
    -------
    float or ndarray
        The value of the function at each time.

    Raises
    ------
    ValueError
        If an argument is out of its range, `transform` is not finite where it is needed, or it is not the transform of
        a real function, as exp(s) / s is not.

    Warns
    -----
    AccuracyWarning
        If the error may be above what `rtol` allows, as it is next to a jump, or if the function is seen to grow while
        it oscillates and no `abscissa` was given.

    Examples
    --------
    >>> round(invert_laplace(lambda s: 1 / (s * s + 1), 100.0), 9)  # sin 100
    -0.506365641
    """
    transform = noted("transform", transform)
    times, rtol = np.asarray(_TIMES.check("t", t)), TOLERANCE.check_scalar("rtol", rtol)
    flat = times.ravel()
    if not len(flat):
        return np.empty(times.shape)
    span = 1 / flat.max(), 1e7 / flat.min()
    shift = FINITE.check_scalar("abscissa", abscissa) if abscissa is not None else _real_pole(transform, *span)
    require_transform(transform, shift, *span)
    # The series must reach past the fastest oscillation, or it would settle, smoothly, without it.
    peak = _last_peak(transform, shift + span[0], 1j, *span)
    needed = 4 * _HALF_PERIOD / np.pi * flat * peak
    value, accurate, cut = np.zeros(len(flat)), np.zeros(len(flat), bool), np.zeros(len(flat), bool)
    terms = _FIRST_TERMS
    while terms <= _MOST_TERMS and not (accurate | cut).all():
        todo = np.flatnonzero(~(accurate | cut) & ((needed <= terms) | (2 * terms > _MOST_TERMS)))
        with np.errstate(over="ignore", invalid="ignore"):
            value[todo], agreed, used = _invert(transform, flat[todo], shift, terms, rtol)
        accurate[todo], cut[todo] = agreed & (needed[todo] <= used), used < terms
        terms *= 2
    if abscissa is None and _passes_a_pole(transform, shift, flat, peak):
        warn("invert_laplace is wrong for a function that grows while it oscillates; give its rate as abscissa")
    elif not accurate.all():
        first = np.argmin(accurate)
        why = _advice(value[first], cut[first], needed[first])
        warn_unless(accurate.reshape(times.shape), "invert_laplace", rtol, why=why)
    return value.reshape(times.shape) if times.ndim else float(value[0])


def _advice(value: float, cut: bool, needed: float) -> str:
    if not np.isfinite(value):
        return "the function leaves the range of floats; shorten t, or scale the transform"
    if cut:
        return f"transform overflows before the series settles; {_AVOID_OVERFLOW}, or loosen rtol"
    limit = f"it met the limit of {_MOST_TERMS:,} terms"
    if needed > _MOST_TERMS:
        return f"{limit}, as the function oscillates too often before t; shorten t"
    return f"{limit}; move t away from any jump, give abscissa if the function grows, or loosen rtol"


def _passes_a_pole(transform: Transform, abscissa: float, times: Array, peak: float) -> bool:
    """Whether a pole lies right of the lines. That of a short time reveals fast poles, so such times are tried too."""
    shortest, longest = times.min() / 100, times.max()
    return any(
        _has_a_past(transform, abscissa, t, int(np.clip(4 * peak * t, _SEARCH_TERMS, _MOST_TERMS // 8)))
        for t in np.geomspace(shortest, longest, int(np.log2(longest / shortest)) + 2)
    )


def _has_a_past(transform: Transform, abscissa: float, t: float, terms: int) -> bool:
    """Whether the inverse is other than 0 just before time 0, as it is for a line with poles to its right.

    What later periods leave there changes with the line, so two lines must agree.
    """
    dampings, (angles, waves) = np.array([[_DAMPING], [_DAMPING - 0.5]]), _earlier_waves(terms)
    with np.errstate(all="ignore"):
        samples = sample(transform, abscissa + (dampings + angles) / t)
        if (finite := finite_count(samples).min()) < terms:
            return finite > _FIRST_TERMS and _has_a_past(transform, abscissa, t, int(0.9 * finite))
        first, second = np.einsum("lk,ek->le", samples, waves).real * np.exp(-dampings * _EARLIER / terms)
        return bool(np.any((abs(first) > 1e-12 * abs(samples).sum()) & (abs(first - second) < 0.02 * abs(first))))


@lru_cache(maxsize=2)
def _earlier_waves(terms: int) -> tuple[NDArray[Any], NDArray[Any]]:
    angles = 1j * np.pi / _HALF_PERIOD * np.arange(terms)
    return angles, _window(terms) * np.exp(-np.outer(_EARLIER / terms, angles))


def _real_pole(transform: Transform, start: float, stop: float) -> float:
    """The last pole on the positive axis, closed in on from the right; or 0."""
    high = _last_peak(transform, 0.0, 1, start, stop)
    low = 0.9 * high
    for _ in range(6 if high else 0):
        s = np.linspace(low, high, 64)
        peak = int(np.argmax(np.nan_to_num(abs(sample(transform, s)), nan=np.inf)))
        low, high = s[max(peak - 1, 0)], s[min(peak + 1, 63)]
    if not high:
        return 0.0
    # Terms that cancel leave peaks of noise. Past a pole the size falls steadily: at once, or beyond any blur.
    size = abs(sample(transform, high * (1 + np.geomspace([1e-7, 1e-3], [1e-5, 2e-2], 16, axis=1))))
    return float(high) if (size[:, 1:] < size[:, :-1]).all(axis=1).any() else 0.0
