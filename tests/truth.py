"""Independent values for the tests, which share no code with the package."""

from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import overhaul as oh

mp.mp.dps = 30


def exact_sf(law):
    """The survival function of a built-in law, in mpmath."""
    p = {name: mp.mpf(value) for name, value in vars(law).items()}
    return {
        oh.Exponential: lambda t: mp.exp(-p["rate"] * t),
        oh.Weibull: lambda t: mp.exp(-((t / p["scale"]) ** p["shape"])),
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
            return stats.weibull_min(law.shape, scale=law.scale)
        case oh.Gamma():
            return stats.gamma(law.shape, scale=law.scale)
        case oh.Lognormal():
            return stats.lognorm(law.sigma, scale=np.exp(law.mu))
        case oh.Gompertz():
            return stats.gompertz(law.shape, scale=law.scale)
        case oh.Uniform():
            return stats.uniform(law.low, law.high - law.low)
    return law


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
