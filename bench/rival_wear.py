"""The best short NumPy/SciPy programs that we could write for measured wear. A planned replacement costs 3.

Like the other rivals, they know the stretch in which the optimum lies. Wear is in units of its scale.
"""

from functools import cache

import numpy as np
from scipy import special

from rules import basis, gauss, lowest, points, resampling


@cache
def reading(n, low, high, size, integrals, evenly=False):
    """The matrix from values at Chebyshev points to the values, or integrals, at points between two shares."""
    return basis(n, low + (high - low) * (np.linspace(0, 1, size) if evenly else points(size)[0]), integrals)


def least(costs, size=150):
    """Of a row for each Chebyshev point of the interval, at evenly spaced thresholds."""
    return lowest(np.array([lowest(row) for row in costs]) @ resampling(len(costs), size))


def erratic_readings(mean, variance, level, visit, failure, *, intervals=12, levels=21, times=11, visits=12, size=80):
    """One table of the incomplete gamma function serves every interval, and one running integral every threshold."""
    limit, z = level * mean / variance, points(levels)[0]
    x, longest = 0.6 * limit * z * z * z, 0.7 + 0.27 * limit
    alive = special.gammainc(longest * points(times)[0][:, None], limit - np.append(0, x))
    spent = (failure - 3) - (failure - 3 - visit) * (reading(times, 0.5, 1, intervals, 0) @ alive)
    up = longest * (reading(times, 0.5, 1, intervals, 1) @ alive)
    shape = np.multiply.outer(np.arange(1, visits + 1), longest / 2 * (1 + points(intervals)[0]))[..., None]
    mass = np.exp(shape * np.log(x) - special.gammaln(shape)).sum(axis=0) * (3 * np.exp(-x) / z)
    below = reading(levels, 0.7, 1, size, 1, True).T
    costs = (3 + spent[:, :1] + (spent[:, 1:] * mass) @ below) / (up[:, :1] + (up[:, 1:] * mass) @ below)
    return least(costs) * mean * mean / variance


def steady_costs(limit, interval, visit, failure, levels, times, size):
    """Only a unit that starts an interval within a few standard deviations of failing in it is at risk."""
    interval = interval[:, None]
    spread, (s, weight) = np.sqrt(interval), gauss(times)
    room, width = interval + 9 * spread + 4, 7.2 * spread + 4
    y = room - width * points(levels)[0]
    x, first = limit - y, np.maximum(np.ceil((limit - room - 6.5 * np.sqrt(limit)) / interval), 1)
    shape = (first + np.arange(int(((13 * np.sqrt(limit) + width) / interval).max()) + 1)) * interval
    mass = np.exp((shape[..., None] - 1) * np.log(x[:, None]) - special.gammaln(shape)[..., None] - x[:, None])
    mass, below = mass.sum(axis=1) * width, reading(levels, 0.4, 1, size, 1, True).T
    span = np.minimum(5 * spread, interval)
    lost = span * (special.gammaincc((interval - span * s)[:, None], y[..., None]) @ weight)
    n = first + special.gammainc(shape, limit - room).sum(axis=1, keepdims=True) + mass @ below
    p = (special.gammaincc(interval, y) * mass) @ below
    return (3 + visit * n + (failure - 3 - visit) * p) / (n * interval - (lost * mass) @ below)


def steady_readings(mean, variance, level, visit, failure, *, trials=45, intervals=17, levels=18, times=7, size=92):
    """A rough scan finds the tooth, and Chebyshev points its floor."""
    limit = level * mean / variance
    scan = limit * 0.04 * 6 ** (np.arange(trials) / (trials - 1))
    i = steady_costs(limit, scan, visit, failure, 8, 1, 12).min(axis=1).argmin()
    near = scan[i] * (0.92 + 0.16 * points(intervals)[0])
    return least(steady_costs(limit, near, visit, failure, levels, times, size)) * mean * mean / variance


def shock_readings(
    rate,
    shape,
    scale,
    level,
    threshold,
    visit,
    failure,
    *,
    intervals=10,
    levels=36,
    shocks=33,
    more=24,
    visits=20,
    size=40,
):
    """With the threshold held, one matrix joins the shocks before a visit to those after it, for every interval."""
    (z, weight), j = gauss(levels, 2), np.arange(shocks + 1.0)
    limit, top, sums = level / scale, threshold / scale, shape * j[1:, None]
    x, interval = top * z, (limit - top) / shape * (0.45 + 0.25 * points(intervals)[0])
    mass = np.exp(sums * np.log(x) - x - special.gammaln(sums)) * (weight / z)
    alive = special.gammainc(sums[:more], limit - x)
    t = np.multiply.outer(np.arange(1, visits + 1), interval)[..., None]
    poisson = np.exp(j * np.log(t) - t - special.gammaln(j + 1))
    counts, later = poisson.sum(axis=0), 1 - poisson[0].cumsum(axis=1)
    mass, new, stays = counts[:, 1:] @ mass, 1 + counts[:, 0], special.gammainc(sums[:more, 0], limit)
    n = new + mass.sum(axis=1)
    kept = new[:, None] * stays + mass @ alive.T
    p = n * later[:, 0] - (poisson[0, :, 1 : more + 1] * kept).sum(axis=1)
    up = n * later[:, 0] + (later[:, 1 : more + 1] * kept).sum(axis=1)
    return lowest((3 + visit * n + (failure - 3 - visit) * p) / up @ resampling(intervals, size)) * rate
