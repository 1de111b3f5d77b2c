"""Both tails of laws that give only a density.

SciPy would run a quadrature from the start of the support for every point, which is slow and can miss the mass. Here
the density is integrated once, panel by panel, in the variable u of `unfold`. A tail is then a sum of whole panels and
a part of one, and keeps its relative accuracy.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import roots_legendre

from overhaul._core import Array
from overhaul.laws._scipy.series import EPSILON, NODES, TO_SERIES, locate, series_tail
from overhaul.laws._scipy.source import Indices, Source, fold, unfold

_POINTS, _WEIGHTS = roots_legendre(16)
_REACH, _CORE = 320.0, 24.0  # of u: all of it, and the part that is searched closely for a narrow law
_MOST_FAILURES = 4000  # for one law in one round
_MOST_MISSING = 5e-10  # of the mass


class _Panels(NamedTuple):
    which: Indices
    a: Array
    b: Array
    mass: Array
    error: Array


class _Sums(NamedTuple):
    """The first axis of `beyond` and of `decay` runs over the lower and the upper tail."""

    panels: _Panels
    beyond: Array  # the mass outside each panel
    decay: Array  # the rate in u at which each law's density falls outside all its panels
    total: Array


class DensityIntegral:
    """The integrals of the densities of a source, which are found when they are first asked for."""

    def __init__(self, name: str, source: Source) -> None:
        self._name, self._source = name, source
        low, high = source.low, source.high
        unit = np.where(np.isfinite(high - low), high - low, 1.0)
        # Closer to an end than this, the rounding of x would show in a density that has a pole there.
        first, last = (np.where(np.isfinite(end), -np.log(1e-9 * abs(end) / unit), _REACH) for end in (low, high))
        self._first, self._last = -np.clip(first, 2, _REACH), np.clip(last, 2, _REACH)

    def tail(self, upper: bool, x: Array, which: Indices) -> Array:
        """S(x) if `upper`, and F(x) otherwise."""
        panels, beyond, decay, total = self._sums
        low, high = self._source.low[which], self._source.high[which]
        u = fold(np.clip(x, low, high), low, high)
        inside = np.clip(u, self._first[which], self._last[which])
        at = locate(panels.which, panels.a, which, inside)
        ends = (inside, panels.b[at]) if upper else (panels.a[at], inside)
        outside = np.maximum(u - inside if upper else inside - u, 0)
        mass = (beyond[int(upper), at] + self._mass(which, *ends)) * np.exp(-decay[int(upper), which] * outside)
        return np.asarray(mass / total[which])

    def _density(self, u: Array, which: Indices) -> Array:
        """In u, at a row of points for each law in `which`. A formula that overflows far out counts as 0 there."""
        laws = np.repeat(which, u.shape[1])
        x, rate = unfold(u.ravel(), self._source.low[laws], self._source.high[laws])
        density = np.exp(self._source("logpdf", x, laws) + np.log(rate))
        return np.asarray(np.nan_to_num(density, posinf=0).reshape(u.shape))

    def _mass(self, which: Indices, a: Array, b: Array) -> Array:
        half = (b - a) / 2
        return np.asarray(self._density(a[:, None] + np.outer(half, _POINTS + 1), which) @ _WEIGHTS * half)

    @cached_property
    def _sums(self) -> _Sums:
        laws = np.arange(len(self._first))
        inward = self._density(np.stack([self._first, self._first + 1, self._last, self._last - 1], axis=1), laws).T
        decay = np.log(inward[1::2] / inward[::2])
        decay = np.where((decay > 0) & (decay < np.inf), decay, 1.0)
        rest = inward[::2] / decay
        for step in (1 / 2, 1 / 64):
            panels = self._refine(step)
            total = np.bincount(panels.which, panels.mass) + rest.sum(axis=0)
            if (total > 1 - _MOST_MISSING).all():
                break
        missing = abs(total - 1) + np.bincount(panels.which, panels.error)
        if not (missing < _MOST_MISSING).all():
            raise ValueError(
                f"{self._name} has no cdf of its own, so its pdf must integrate to 1 to ten digits, but gives "
                f"{total[np.argmax(missing)]:.12g}: check its constant and its support, or give it a _cdf"
            )
        parts = np.split(panels.mass, np.searchsorted(panels.which, laws[1:]))
        below = [np.cumsum(np.append(end, part[:-1])) for end, part in zip(rest[0], parts, strict=True)]
        above = [np.cumsum(np.append(end, part[:0:-1]))[::-1] for end, part in zip(rest[1], parts, strict=True)]
        return _Sums(panels, np.stack([np.concatenate(below), np.concatenate(above)]), decay, total)

    def _refine(self, step: float) -> _Panels:
        """Halve panels until the density has converged on each, relative to its size there."""
        edges = np.union1d(np.arange(-_REACH, _REACH + 1, 16 * step), np.arange(-_CORE, _CORE, step))
        edges = np.clip(edges, self._first[:, None], self._last[:, None])
        which, place = np.nonzero(np.diff(edges) > 0)
        a, b, done = edges[which, place], edges[which, place + 1], []
        while len(which):
            density = self._density(a[:, None] + np.outer(b - a, NODES + 1) / 2, which)
            size, error, middle = density.max(axis=1), series_tail(density @ TO_SERIES), (a + b) / 2
            x, rate = unfold(middle, self._source.low[which], self._source.high[which])
            rounding = EPSILON * (abs(x) / rate + abs(middle) + 1)
            noise = 4 * rounding * (np.ptp(density, axis=1) / (b - a) + size)
            # Far out only the decay needs following, which Gauss's rule does over many more e-folds than a series.
            far = (size < 1e-30) & (density.min(axis=1) > 1e-5 * size) | (size < 1e-300)
            failed = (error > 1e-12 * size + noise) & ~far
            failed &= np.bincount(which, failed)[which] < _MOST_FAILURES
            kept, mass = ~failed, np.zeros(len(which))
            mass[kept & (size > 0)] = self._mass(*(column[kept & (size > 0)] for column in (which, a, b)))
            done.append([column[kept] for column in (which, a, b, mass, error * (b - a))])
            which, a, b = (
                np.tile(which[failed], 2),
                *(np.append(left[failed], right[failed]) for left, right in ((a, middle), (middle, b))),
            )
        columns = [np.concatenate(column) for column in zip(*done, strict=True)]
        order = np.lexsort((columns[1], columns[0]))
        return _Panels(*(column[order] for column in columns))
