"""The best short NumPy and SciPy programs that we could write for jobs that no peer does.

Each has its resolution as an argument. The defaults are the coarsest at which the answer is within 1e-9.
"""

from itertools import pairwise
from math import exp, inf, lgamma, log

import numpy as np
from scipy import fft, special
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar


def weibull_sum_cdf(shape, n, t, span=26.0, cells=3200):
    """An FFT power on three lattices, with Richardson's extrapolation of the errors in h^2 and h^(1 + shape)."""
    levels = []
    for step in (4, 2, 1):
        size = cells // step
        edges = (np.arange(size + 1) - 0.5) * (span / size)
        mass = -np.diff(np.exp(-(np.maximum(edges, 0) ** shape)))
        total = fft.irfft(fft.rfft(mass) ** n)
        levels.append((np.cumsum(total) - total / 2)[:: 4 // step])
    for order in (2, 1 + shape):
        levels = [fine + (fine - coarse) / (2**order - 1) for coarse, fine in pairwise(levels)]
    return CubicSpline(np.arange(cells // 4) * (4 * span / cells), levels[0])(t)


def wear_clip(rate, overshoot, top, interval, threshold, costs, states, nodes=10):
    """The stationary CDF at states up to the threshold, and the cost rate, by Chebyshev collocation."""
    chebyshev = np.polynomial.chebyshev
    z = np.cos(np.pi * (np.arange(nodes) + 0.5) / nodes)
    s, w = special.roots_legendre(nodes)
    x, s, w = threshold * (z + 1) / 2, (s + 1) / 2, w / 2
    y = x[:, None] * s
    weights = x[:, None] * w * overshoot(x[:, None] - y)
    integral = np.einsum("iq,iqj->ij", weights, chebyshev.chebvander(2 * y / threshold - 1, nodes - 1))
    matrix = (interval * rate(x))[:, None] * chebyshev.chebvander(z, nodes - 1) - integral
    series = np.linalg.solve(matrix, np.ones(nodes))
    mass = threshold * w * chebyshev.chebval(2 * s - 1, series)
    above = threshold + (top - threshold) * s
    high = (top - threshold) * w @ ((1 + overshoot(above[:, None] - threshold * s) @ mass) / (interval * rate(above)))
    total = 1 + mass.sum() + high
    cdf = 1 + chebyshev.chebval(2 * states / threshold - 1, chebyshev.chebint(series, lbnd=-1, scl=threshold / 2))
    visit, repair, replacement, down = costs
    return cdf / total, (visit + (repair * mass.sum() + replacement) / total) / interval + down / total


def minor_failure_optimum(scale, minor_rate, update_rate, nuisance, preventive, failure, at_update):
    """The least cost over (T, N) for a Weibull life of shape 2: N rises until the cost stops falling."""

    def cost(age, n):
        def w(t):
            return exp(-((t / scale) ** 2)) * special.pdtr(n - 1, update_rate * t)

        def spending(t):
            update = update_rate * exp((n - 1) * log(update_rate * t) - update_rate * t - lgamma(n) - (t / scale) ** 2)
            trouble = nuisance * (1 - exp(-minor_rate * t)) + (failure - preventive) * 2 * t / scale**2
            return trouble * w(t) + (at_update - preventive) * update

        return (preventive + quad(spending, 0, age, epsrel=1e-9)[0]) / quad(w, 0, age, epsrel=1e-9)[0]

    best, n = inf, 1
    while True:
        value = minimize_scalar(cost, bounds=(0, 3 * scale), args=(n,), options={"xatol": 1e-3}).fun
        if value > best * (1 - 1e-9):
            return min(value, best)
        best, n = value, n + 1


def inspection_optimum(shock_rate, mean_damage, margin, visit, repair, degraded, grid=20):
    """The least cost of periodic visits under exponential damage. The cost has teeth, so a grid comes first."""
    shocks = margin / mean_damage
    j = np.arange(int(shocks + 7 * shocks**0.5 + 10))
    p = np.append(1, special.gammainc(j[1:], shocks))
    log_factorial, healthy = special.gammaln(j + 1), p.sum() / shock_rate
    late = (shocks + 10 * shocks**0.5 + 20) / shock_rate

    def cost(interval):
        t = shock_rate * np.arange(interval, late, interval)[:, None]
        cycle = interval * (1 + np.exp(j * np.log(t) - t - log_factorial).sum(axis=0) @ p)
        return visit / interval + shock_rate * mean_damage * repair + degraded * (1 - healthy / cycle)

    points = np.geomspace(visit / degraded, late, grid)
    i = np.argmin([cost(interval) for interval in points])
    return minimize_scalar(cost, bounds=(points[i - 1], points[i + 1]), options={"xatol": 1e-4}).fun


def generator(rates):
    return np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)


def availability(rates, up, t):
    """A cycle of exponential stages, by the eigenvectors of its generator."""
    poles, vectors = np.linalg.eig(generator(rates))
    return (np.exp(np.outer(t, poles)) @ (vectors[0] * np.linalg.solve(vectors, up))).real
