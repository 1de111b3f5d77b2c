"""Samples of a SciPy law's cumulative hazard H, accurate in both tails.

The variable is u = log z with z = (x - start) / width, or u = log(z / (1 - z)) for a bounded law. In it log H is a
straight line for a Weibull law and a gentle curve for most others, over hundreds of orders of magnitude.

Many SciPy laws compute one tail as 1 minus the other, which leaves no digits far out. The density is nearly always
sound, so such a tail is replaced by the integral of the density. A law without a density keeps the noise of such a
tail, and its table ends sooner.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_laguerre

from overhaul._core import Array
from overhaul.laws._scipy.series import EPSILON
from overhaul.laws._scipy.source import Indices, Source

_TAIL = 1e-3


def _rule_pair(fine: int, rough: int) -> tuple[Array, Array]:
    """The nodes of two rules, and a row of weights for each."""
    (x, w), (rough_x, rough_w) = roots_laguerre(fine), roots_laguerre(rough)
    return np.append(x, rough_x), np.array([np.pad(w, (0, rough)), np.pad(rough_w, (fine, 0))])


_RULES = _rule_pair(22, 16), _rule_pair(4, 1)  # the second is for where the density is below exp(-500)


@dataclass(frozen=True)
class Samples:
    """y = log H, its slope in u, and the noise that rounding leaves in y and, relative, in the slope."""

    y: Array
    slope: Array
    y_noise: Array
    slope_noise: Array


class Sampler:
    """Samples the laws of a source, between the given ends of their supports."""

    def __init__(self, source: Source, start: Array, end: Array) -> None:
        self.source, self.start, self.end = source, start, end
        self.bounded = np.isfinite(end)
        laws = np.arange(len(start))
        lower, median, upper = (source("ppf", np.full(len(laws), q), laws) for q in (0.25, 0.5, 0.75))
        self.width = np.where(self.bounded, end, median) - start
        self.centre = self._variable(median, laws)
        self.quartile_range = self._variable(upper, laws) - self._variable(lower, laws)
        self.spread = np.minimum(self.quartile_range, 1.0)
        self._noisy = np.zeros((2, len(laws)), bool)  # in the lower and the upper tail
        self._least_logpdf = np.full(len(laws), -680.0)  # below it, log(pdf) is the noise of an underflow

    def _variable(self, x: Array, which: Indices) -> Array:
        room = np.where(self.bounded[which], self.end[which] - x, self.width[which])
        return np.asarray(np.log((x - self.start[which]) / room))

    def position(self, u: Array, which: Indices) -> tuple[Array, Array]:
        """x, and dx / du."""
        z = np.exp(u)
        if not self.bounded.any():
            z *= self.width[which]
            return self.start[which] + z, z
        rest = np.where(self.bounded[which], 1 / (1 + z), 1.0)
        z *= self.width[which] * rest
        return self.start[which] + z, z * rest

    def resolution(self, u: Array, which: Indices) -> Array:
        """How far u moves when x is rounded."""
        x, rate = self.position(u, which)
        size = np.maximum(abs(x), abs(self.start[which]))
        if not self.source.has_density:  # a formula for the upper tail may begin with end - x
            size = np.maximum(
                size, np.where(self._noisy[0] & np.isfinite(self.source.high), abs(self.source.high), 0)[which]
            )
        return np.asarray(EPSILON * (size / rate + abs(u)))

    def log_density(self, u: Array, which: Indices) -> Array:
        x, rate = self.position(u, which)
        return np.asarray(self.source("logpdf", x, which) + np.log(rate))

    def underflows(self, u: Array, which: Indices) -> NDArray[np.bool_]:
        """Where the density is too small for a law that has no logarithm of its own for it."""
        logpdf = self.source("logpdf", self.position(u, which)[0], which)
        self._least_logpdf[which[np.isfinite(logpdf) & (logpdf < -750)]] = -np.inf
        return np.asarray(logpdf < self._least_logpdf[which])

    def empty(self, u: Array, which: Indices) -> NDArray[np.bool_]:
        """Where the law has ended: it has no density, and only rounding is left of the tail."""
        tail = self._tail(u, which)[1]
        if not self.source.has_density:
            return np.asarray(tail <= 4 * EPSILON * self._noisy[(u > self.centre[which]).astype(int), which])
        return np.asarray((tail < 1e-13) & (self.log_density(u, which) == -np.inf))

    def _log_tail_by_density(self, u: Array, which: Indices, log_density: Array) -> tuple[Array, Array]:
        """The logarithm of the tail beyond u, and its error.

        By two Gauss-Laguerre rules, in a variable x for which the density is close to exp(-x).
        """
        step = np.where(u > self.centre[which], 1e-2, -1e-2) * self.spread[which]
        ahead = log_density - self.log_density(u + step, which)
        behind = self.log_density(u - step, which) - log_density
        # s steps on, the density has fallen by about x = rate (exp(bend s) - 1) / bend.
        rate, bend = np.sqrt(ahead * behind), np.maximum(np.log(ahead / behind), 1e-12)
        totals = np.full((2, len(u)), np.nan)
        for (nodes, weights), group in zip(_RULES, (log_density > -500, log_density <= -500), strict=True):
            at = np.flatnonzero(group & (ahead > 0) & (behind > 0))[:, None]
            points = u[at] + step[at] * np.log1p(bend[at] * nodes / rate[at]) / bend[at]
            further = self.log_density(points.ravel(), np.repeat(which[at], len(nodes))).reshape(points.shape)
            ratio = np.exp(np.clip(np.nan_to_num(further - log_density[at], nan=-np.inf) + nodes, -700, 30))
            totals[:, at[:, 0]] = weights @ (ratio / (rate[at] + bend[at] * nodes)).T
        return log_density + np.log(totals[0] * abs(step)), abs(np.log(totals[1] / totals[0]))

    def _tail(self, u: Array, which: Indices) -> tuple[NDArray[np.bool_], Array]:
        """Which points are past the median, and the smaller of F and S."""
        x, _ = self.position(u, which)
        upper, tail = u > self.centre[which], np.empty(len(u))
        for name, side in (("cdf", ~upper), ("sf", upper)):
            tail[side] = self.source(name, x[side], which[side])
        return upper, tail

    def find_noisy_tails(self, u: Array, which: Indices) -> None:
        """Compare SciPy's tails with the density's at some trial points, and remember which tails to distrust."""
        if not self.source.has_density:  # a tail that is 1 minus the other cannot take so small a value
            laws, tiny = np.arange(len(self.start)), np.full(len(self.start), 1e-25)
            for side, (inverse, name) in enumerate((("ppf", "cdf"), ("isf", "sf"))):
                found = self.source(name, self.source(inverse, tiny, laws), laws)
                self._noisy[side] = ~(abs(found / tiny - 1) < 1e-3)
            return
        _, tail = self._tail(u, which)
        log_density = self.log_density(u, which)
        far = (log_density < np.log(_TAIL)) & (log_density > -600) & (self.resolution(u, which) < 1e-9)
        u, which = u[far], which[far]
        other, error = self._log_tail_by_density(u, which, log_density[far])
        allowed = (3e-13 + 40 * self.resolution(u, which) / self.spread[which]) * np.maximum(1, -other / 10)
        differs = (other < np.log(_TAIL)) & ~(abs(np.log(tail[far]) - other) < allowed + 10 * error)
        self.distrust(u[differs], which[differs])

    def tail_noise(self) -> Array:
        """For each law, the absolute error of F in its lower tail and of S in its upper, if no density mends it."""
        noise = 2 * EPSILON * (self._noisy & (not self.source.has_density))
        noise[0] += self.source.neglected
        return np.asarray(noise)

    def distrust(self, u: Array, which: Indices) -> None:
        """From now on, take the tails in which these points lie from the density."""
        self._noisy[(u > self.centre[which]).astype(int), which] = True

    def __call__(self, u: Array, which: Indices) -> Samples:
        """Samples at flat arrays of points and laws. y is NaN where it cannot be had."""
        upper, tail = self._tail(u, which)
        log_density, log_tail = self.log_density(u, which), np.log(tail)
        noisy = self._noisy[upper.astype(int), which]
        underflow = upper & ~noisy & (tail < 1e-290) & ~self.bounded[which]
        log_tail[underflow] = self.source("logsf", self.position(u[underflow], which[underflow])[0], which[underflow])
        underflow &= ~(log_tail < -746) | np.isinf(log_tail)
        tail_noise = np.where(noisy, 2 * EPSILON / tail, 0.0)
        if not self.source.has_density:  # unless the law has a logarithm of its own, its tail fades into the subnormals
            faded = upper & (tail < 1e-290) & (log_tail == np.log(tail))
            tail_noise[faded] += 5e-324 / tail[faded]

        # A CDF found by quadrature can miss all the mass far out, so a vanishing density also calls for a look.
        look = np.flatnonzero(np.isfinite(log_density) & (underflow | noisy & ~((tail > _TAIL) & (log_density > -30))))
        if len(look):
            other, error = self._log_tail_by_density(u[look], which[look], log_density[look])
            nonsense = ~(abs(tail[look] - 0.25) < 0.3) & (other < -30)
            sound = np.isfinite(other) & (nonsense | (abs(np.exp(other) - tail[look]) < 1e-12))
            sound &= nonsense | (other < -30) | (error * np.exp(other) < 4 * EPSILON)
            log_tail[look[sound]], tail_noise[look[sound]] = (
                other[sound],
                np.where(other[sound] > -20, 2 * EPSILON / _TAIL, 0),
            )

        hazard = np.where(upper, -log_tail, -np.log1p(-np.exp(log_tail)))
        y = np.where(tail_noise < 1e-2, np.log(hazard), np.nan)
        slope = np.exp(log_density + hazard - y)
        rounding = 2 * EPSILON * (abs(y) + 1) + 2 * self.resolution(u, which) * np.nan_to_num(slope, posinf=0)
        y_noise = rounding + tail_noise / np.where(upper, hazard, 1.0)
        return Samples(y, slope, y_noise, (y_noise + 4 * EPSILON) * (1 + hazard))
