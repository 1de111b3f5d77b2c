"""Independent values for the tests, which share no code with the package."""

from dataclasses import dataclass
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, interpolate, special, stats

import overhaul as oh

mp.mp.dps = 30


def exact_sf(law):
    """The survival function of a built-in law, in mpmath."""
    match law:
        case oh.Mixture():
            weights = [mp.mpf(weight) for weight in law.weights]
            return lambda t: mp.fdot(weights, [exact_sf(part)(t) for part in law.laws]) / mp.fsum(weights)
        case oh.Competing():
            return lambda t: mp.fprod(exact_sf(part)(t) for part in law.laws)
        case oh.laws.Remaining():
            return lambda t: exact_sf(law.law)(mp.mpf(law.age) + t) / exact_sf(law.law)(mp.mpf(law.age))
    p = {name: mp.mpf(value) for name, value in vars(law).items()}
    return {
        oh.Exponential: lambda t: mp.exp(-p["rate"] * t),
        oh.Weibull: lambda t: mp.exp(-((max(t - p["location"], 0) / p["scale"]) ** p["shape"])),
        oh.Loglogistic: lambda t: 1 / (1 + (t / p["scale"]) ** p["shape"]),
        oh.Gamma: lambda t: mp.gammainc(p["shape"], t / p["scale"], mp.inf, regularized=True),
        oh.Lognormal: lambda t: mp.ncdf((p["mu"] - mp.log(t)) / p["sigma"]),
        oh.Gompertz: lambda t: mp.exp(-p["shape"] * mp.expm1(t / p["scale"])),
        oh.Uniform: lambda t: min(1, max(0, (p["high"] - t) / (p["high"] - p["low"]))),
    }[type(law)]


def twin(law):
    """The same law in SciPy."""
    match law:
        case oh.Exponential():
            return stats.expon(scale=1 / law.rate)
        case oh.Weibull():
            return stats.weibull_min(law.shape, law.location, law.scale)
        case oh.Loglogistic():
            return stats.burr12(law.shape, 1, scale=law.scale)  # fisk, but with all the digits of its upper tail
        case oh.Gamma():
            return stats.gamma(law.shape, scale=law.scale)
        case oh.Lognormal():
            return stats.lognorm(law.sigma, scale=np.exp(law.mu))
        case oh.Gompertz():
            return stats.gompertz(law.shape, scale=law.scale)
        case oh.Uniform():
            return stats.uniform(law.low, law.high - law.low)
        case oh.Mixture() | oh.Competing() | oh.laws.Remaining():
            return _of_parts(law)
    return law


def _of_parts(law):
    """As a user's own class, on the logarithms that SciPy gives for the parts."""
    parts = [twin(part) for part in getattr(law, "laws", None) or [law.law]]
    starts, ends = np.transpose([part.support() for part in parts])

    def each(method, x):
        with np.errstate(all="ignore"):
            return np.stack([getattr(part, method)(x) for part in parts], axis=-1)

    if isinstance(law, oh.Mixture):
        support = starts.min(), ends.max()

        def logs(x):
            failed = -np.expm1(each("logsf", x)) @ law.weights
            late, density = (special.logsumexp(each(f, x), axis=-1, b=law.weights) for f in ("logsf", "logpdf"))
            return np.where(failed < 0.5, np.log1p(-failed.clip(max=0.5)), late), density

    elif isinstance(law, oh.Competing):
        support = starts.min(), ends.min()

        def logs(x):
            survival = each("logsf", x)
            others = [np.delete(survival, i, axis=-1).sum(axis=-1) for i in range(len(parts))]
            return survival.sum(axis=-1), special.logsumexp(each("logpdf", x) + np.stack(others, axis=-1), axis=-1)

    else:
        support = max(starts[0] - law.age, 0), ends[0] - law.age

        def logs(x):
            before, (nodes, weights) = parts[0].logsf(law.age), special.roots_sh_legendre(12)
            survival, density = (each(f, law.age + x)[..., 0] - before for f in ("logsf", "logpdf"))
            early = np.exp(each("logpdf", law.age + np.multiply.outer(x, nodes))[..., 0] - before) @ weights * x
            return np.where(survival > 0.01 * before, np.log1p(-early.clip(max=0.5)), survival), density

    class OfParts(stats.rv_continuous):
        def _logsf(self, x):
            return logs(x)[0]

        def _logpdf(self, x):
            return logs(x)[1]

        def _sf(self, x):
            return np.exp(logs(x)[0])

        def _cdf(self, x):
            return -np.expm1(logs(x)[0])

        def _pdf(self, x):
            return np.exp(logs(x)[1])

    return OfParts(a=support[0], b=support[1])()


def quad(f, a, b, points=()):
    """SciPy's quadrature at its tightest, split at the points between a and b."""
    edges = [a, *sorted(p for p in points if a < p < b), b]
    parts = (integrate.quad(f, *ends, epsabs=0, epsrel=2e-13, limit=400, full_output=1) for ends in pairwise(edges))
    return sum(part[0] for part in parts)


def landmarks(law):
    """Quantiles at which to split an integral over a SciPy law."""
    return law.ppf([0, 1e-9, 1e-3, 0.1, 0.5, 0.9, 0.999, 1 - 1e-9, 1]).tolist()


def slope(f, x, h=2e-3):
    """The derivative of f at x, by sixth-order differences with a relative step."""
    d = [f(x * (1 + j * h)) - f(x * (1 - j * h)) for j in (1, 2, 3)]
    return (45 * d[0] - 9 * d[1] + d[2]) / (60 * h * x)


def close(expected, rel=1e-10, abs=0):
    """pytest.approx without its default absolute tolerance."""
    return pytest.approx(expected, rel=rel, abs=abs)


def own(law):
    """A built-in or frozen SciPy law as a user's own class, which has no built-in form and must be tabulated."""
    law = twin(law)
    family = type("Own", (type(law.dist),), {})
    return family(a=law.dist.a, b=law.dist.b, name="own")(*law.args, **law.kwds)


def mixture(*parts):
    """A user's own law, from pairs of a weight and a frozen SciPy law."""

    def mixed(method, *x):
        return sum(weight * getattr(law, method)(*x) for weight, law in parts)

    class Mixture(stats.rv_continuous):
        def _sf(self, x):
            return mixed("sf", x)

        def _cdf(self, x):
            return mixed("cdf", x)

        def _pdf(self, x):
            return mixed("pdf", x)

        def _stats(self):
            return mixed("mean"), None, None, None

    starts, ends = zip(*(law.support() for _, law in parts), strict=True)
    Mixture.parts = parts
    return Mixture(a=min(starts), b=max(ends))()


def fine_grid(*laws):
    """Times from 0, between which SciPy laws are smooth and change little, down to tails of 1e-17."""
    tails, points = special.expit(-np.linspace(0, 39, 60)), [[0.0]]
    for law in laws:
        if hasattr(law.dist, "parts"):
            points.append(law.kwds.get("scale", 1) * fine_grid(*(part for _, part in law.dist.parts)))
        else:
            corner = law.args if law.dist.name == "triang" else []
            points += [law.ppf([*tails, *corner]), law.isf(tails), law.support()]
    points = np.unique(np.concatenate(points))
    return points[np.isfinite(points)]


def integral(f, grid):
    """The integral of f from the start of a grid, as a function of its upper end. By Gauss's rule on each step."""
    nodes, weights = special.roots_sh_legendre(10)

    def step(a, b):
        return (b - a) * (f(a[..., None] + (b - a)[..., None] * nodes) @ weights)

    sums = np.append(0, step(grid[:-1], grid[1:]).cumsum())

    def up_to(t):
        t = np.minimum(t, grid[-1])
        i = np.searchsorted(grid, t, "right") - 1
        return sums[i] + step(grid[i], t)

    return up_to


def lowest(f, grid):
    """The least value of f, by brute force: the four lowest valleys on a grid are magnified a millionfold."""
    values = np.pad(f(grid), 1, constant_values=np.inf)
    valleys = np.flatnonzero((values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:]))
    valleys = valleys[np.argsort(values[valleys + 1])[:4]]
    x, low, high = grid[valleys], grid[np.maximum(valleys - 1, 0)], grid[np.minimum(valleys + 1, len(grid) - 1)]
    rows = np.arange(len(x))
    for _ in range(6):
        points = np.hstack([np.linspace(low, x, 10, False, axis=1), np.linspace(x, high, 11, axis=1)])
        values = f(points)
        i = values.argmin(axis=1)
        x, low, high = points[rows, i], points[rows, np.maximum(i - 1, 0)], points[rows, np.minimum(i + 1, 20)]
    return values.min()


def lattice_renewals(law, end, steps=2**14):
    """M up to `end`, for a smooth density: the trapezoidal rule, solved by Fourier transform and extrapolated."""

    def solve(n):
        cdf = law.cdf(end / n * np.arange(n + 2))
        kernel = (cdf[1:] - np.append(0, cdf[:-2])) / 2
        damping = np.exp(-4.5 * np.arange(n + 1) / n)  # so that what wraps around is below rounding
        forcing, kernel = (np.fft.rfft(x * damping, 8 * n) for x in (cdf[:-1], kernel))
        return np.fft.irfft(forcing / (1 - kernel))[: n + 1] / damping

    return interpolate.CubicSpline(np.linspace(0, end, steps + 1), (4 * solve(2 * steps)[::2] - solve(steps)) / 3)


@dataclass(frozen=True)
class TwoModes:
    """A mixture of two shifted gamma laws of scale 1. It can have kinks, poles and a gap, yet its sums are known."""

    weight: float  # of the first
    shapes: tuple[float, float]
    shifts: tuple[float, float] = (0, 0)

    def law(self):
        first, second = (stats.gamma(shape, loc=shift) for shape, shift in zip(self.shapes, self.shifts, strict=True))
        return mixture((self.weight, first), (1 - self.weight, second))

    def mean(self):
        return np.dot([self.weight, 1 - self.weight], np.add(self.shapes, self.shifts))

    def sum_cdf(self, n, t):
        counts = np.array([np.arange(n + 1), np.arange(n, -1, -1)])
        rest = np.maximum(np.asarray(t)[..., None] - self.shifts @ counts, 0)
        chances = special.binom(n, counts[0]) * self.weight ** counts[0] * (1 - self.weight) ** counts[1]
        return special.gammainc(self.shapes @ counts, rest) @ chances

    def sum_cdfs(self, t):
        """For 0, 1, 2, ... draws, as long as they matter."""
        rows = [np.ones(np.shape(t)), self.sum_cdf(1, t)]
        while np.any(rows[-1] > 1e-17 * rows[1]):
            rows.append(self.sum_cdf(len(rows), t))
        return np.array(rows)

    def renewals(self, t):
        return self.sum_cdfs(t)[1:].sum(axis=0)


def visits_in_a_cycle(chances, interval):
    """Under shocks at rate 1 and periodic visits, given the chance that each number of shocks does no harm."""
    interval, most = np.asarray(interval), len(chances) + 12 * len(chances) ** 0.5 + 40
    t = interval[..., None] * np.arange(1, most / interval.min() + 1)
    healthy = np.zeros(t.shape)
    healthy[t < most] = special.pdtr(np.arange(len(chances)), t[t < most][:, None]) @ -np.diff(chances, append=0)
    return 1 + healthy.sum(axis=-1)
