"""True optima of measured wear: the cost by its definition, with tanh-sinh sums, and SciPy's minimisers."""

import numpy as np
from scipy import optimize, special, stats

from truths import minimum, tanh_sinh


def cost(n, p, up, visit, failure):
    return (visit * (n - p) + 3 * (1 - p) + failure * p) / up


def gamma_readings(mean, variance, level, visit, failure):
    """Nelder and Mead's method, from the three lowest valleys of a grid."""
    limit = level * mean / variance

    def rate(policy, step=1 / 12):
        (interval, threshold), (s, w) = policy, tanh_sinh(step)
        if not (interval > 0 and 0 < threshold < limit):
            return np.inf
        shape = interval * np.arange(1, (limit + 10 * limit**0.5 + 35) / interval)
        start = np.clip(limit - interval - 12 * interval**0.5 - 35, 0, threshold)  # no failure comes from below it
        x = np.append(0, start + (threshold - start) * s)
        mass = np.append(1, stats.gamma.pdf(x[1:, None], shape).sum(axis=1) * (threshold - start) * w)
        lost = special.gammaincc(interval * s, limit - x[:, None]) @ w * interval
        n, p = 1 + special.gammainc(shape, threshold).sum(), special.gammaincc(interval, limit - x) @ mass
        return cost(n, p, n * interval - lost @ mass, visit, failure)

    def with_best_threshold(interval):
        thresholds = np.maximum(limit - interval - interval**0.5 * np.arange(0.5, 5, 0.25), 1e-3 * limit)
        return min((rate((interval, threshold), 1 / 5), interval, threshold) for threshold in thresholds)

    grid = [with_best_threshold(interval) for interval in limit * np.geomspace(0.02, 1, 120)]
    valleys = sorted(grid[i] for i in range(1, len(grid) - 1) if grid[i] == min(grid[i - 1 : i + 2]))
    options = {"xatol": 1e-6 * limit, "fatol": 1e-13}
    found = (optimize.minimize(rate, start[1:], method="Nelder-Mead", options=options).fun for start in valleys[:3])
    return min(found) * mean * mean / variance


def shock_readings(rate, shape, scale, level, threshold, visit, failure):
    (s, w), j = tanh_sinh(), np.arange(90)
    x, sums = threshold * s, stats.gamma(shape * j[1:, None], scale=scale)
    density, alive = sums.pdf(x) * threshold * w, np.vstack([np.ones(len(x) + 1), sums.cdf(level - np.append(0, x))])

    def at(interval):
        counts = stats.poisson.pmf(j[:, None], interval * np.arange(200 / interval)).sum(axis=1)
        mass = np.append(counts[0], counts[1:] @ density)
        n, kept = mass.sum(), alive @ mass
        return cost(n, n - stats.poisson.pmf(j, interval) @ kept, stats.poisson.sf(j, interval) @ kept, visit, failure)

    return minimum(at, np.geomspace(0.5, 60, 60)) * rate
