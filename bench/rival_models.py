"""The best short NumPy and SciPy programs that we could write for the models.

Keyword arguments are resolutions. Each default is the coarsest that reaches 1e-9 on every input that jobs.py draws.
A grid that guards against other minima keeps at least eight points. A preventive cost that is not an argument is 1.
"""

import math
from functools import cache

import numpy as np
from scipy import special
from scipy.linalg import lapack
from scipy.special import cython_special

from rules import basis, gauss, horner, lowest, points, refine, resampling, running_integral, triangle


def age_fleet(shape, scale, failure, *, rough=6, terms=13):
    """Two Halley steps in z = (age / scale)^shape, with the incomplete gamma function by its power series."""
    a, target = 1 / shape, 1 / (failure - 1)
    series = [(-1) ** n / math.factorial(n) / (n + a) for n in range(terms)]
    z = target / (shape - 1)
    z *= 1 + z / (2 * shape + 2)
    b, level = 1 - a, 1 + target
    for length in (rough, terms):
        area, survival = horner(series[:length], z), np.exp(-z)
        step = (z * area + survival - level) / (b * area)
        z -= step / (1 - step * (survival / area - a) / (2 * z))
    age = scale * z**a
    return age, shape * z / (target * age)


def discounted_ages(shape, scale, failure, discount, *, rough=3, nodes=9):
    """Halley's method in log age, with a short Gauss rule for the first step and a graded one for the second."""
    delta, level = discount * scale, failure / (failure - 1)
    z = (level - 1) / (shape - 1)
    age = z ** (1 / shape)
    age *= 1 + (z / (2 * shape + 2) + delta * age / (2 * shape + 2)) / shape
    for u, w in (gauss(rough), gauss(nodes, 2)):
        z, decay = age**shape, delta * age
        terms = np.multiply.outer(np.log(u), shape)
        np.exp(terms, out=terms)
        terms *= -z
        terms -= np.multiply.outer(u, decay)
        mean, last = w @ np.exp(terms, out=terms), np.exp(-z - decay)
        step = ((shape * z + decay) * mean + last - level) / (shape * (shape - 1) * z * mean)
        age *= np.exp(-step / (1 - step * (shape - 1 + last / mean) / 2))
    return age * scale, (failure - 1) * shape * age ** (shape - 1) / scale - discount


def one_age(shape, scale, failure, *, steps=2):
    """Halley's method on plain floats, with SciPy's scalar incomplete gamma function."""
    a, target = 1 / shape, 1 / (failure - 1)
    gamma, z = math.gamma(a), target / (shape - 1)
    z *= 1 + z / (2 * shape + 2)
    for _ in range(steps):
        area, survival = gamma * cython_special.gammainc(a, z) / z**a, math.exp(-z)
        step = (z * area + survival - 1 - target) / ((1 - a) * area)
        z -= step / (1 - step * (survival / area - a) / (2 * z))
    age = scale * z**a
    return age, shape * z / (target * age)


def block_optimum(shape, scale, failure, *, terms=10, grid=8, steps=3):
    """The series of Smith and Leadbetter in z = (T / scale)^shape: a grid up to z = 2, then Newton's method."""
    n = np.arange(1.0, terms + 1)[:, None]
    gamma = special.gamma(n * shape + 1)
    moments = gamma / special.gamma(n + 1)
    series = moments.copy()
    for i in range(1, terms):
        series[i] -= np.einsum("ij,ij->j", moments[:i], series[i - 1 :: -1])
    series *= -((-1) ** n) / gamma
    z = 2 * 0.01 ** (np.arange(grid)[:, None] / (grid - 1))
    z = z[((1 / failure + z**n.T @ series) * z ** (-1 / shape)).argmin(axis=0), 0]
    condition = series * (n * shape - 1)
    both = np.stack([condition, condition * n], axis=1)
    for _ in range(steps):
        value, slope = horner(both, z)
        z -= (z * value - 1 / failure) / slope
    cost = (1 + failure * z * horner(series, z)) / z ** (1 / shape)
    return np.minimum(cost, failure / special.gamma(1 + 1 / shape)) / scale


def minimal_optimum(shape, scale, repair, *, rough=6, terms=17, steps=2):
    """Halley's method on the logarithms of T and of T·h − H = cp / cr, with the gamma law's CDF by its power series."""
    log_gamma, target = special.gammaln(shape), 1 / repair
    series = [1 / shape]
    for n in range(1, terms):
        series.append(series[-1] / (shape + n))
    log_x = (np.log(target * shape / (shape - 1)) + log_gamma) / shape
    log_x += np.exp(log_x) / (shape + 0.5)
    for length in [rough] * (steps - 1) + [terms]:
        x = np.exp(log_x)
        density = np.exp(shape * log_x - x - log_gamma)
        survival = 1 - density * horner(series[:length], x)
        rate = density / survival
        growth = shape - x + rate
        slope, bend = rate * (growth - 1), rate * (growth * (growth - 1 + rate) - x)
        gain = rate + np.log(survival)
        step = np.log(gain / target) * gain / slope
        step /= 1 - step * (bend / slope - slope / gain) / 2
        log_x -= step
    interval = scale * np.exp(log_x)
    return interval, repair * rate * np.exp(step * (step * (rate * growth - x) / 2 - growth)) / interval


@cache
def stretches(n, nodes):
    """The Lagrange polynomials at a graded Gauss rule below each Chebyshev point, times the weights."""
    x, (share, weight) = points(n)[0][:, None], gauss(nodes, 3)
    return basis(n, x * share) * (x * weight)[..., None]


@cache
def log_steps(size):
    return np.log(np.arange(1, size) / (size - 1))


def partial_optimum(shape, scale, preventive, effect, *, terms=28, nodes=16, size=100):
    """Collocation in z = (t / scale)^shape, in which the count is smooth, up to a guess that lies past the optimum."""
    kept, u = 1 - effect, gauss(nodes, 3)[0] ** (1 / shape)
    top = 1.2 * preventive / ((shape - 1) * kept ** (shape - 1))
    z = -top * points(terms)[0]
    lasts = np.exp(np.multiply.outer(z, (1 - effect * u) ** shape - (kept * u) ** shape))
    rate = lapack.dgesv((lasts[:, None] @ stretches(terms, nodes))[:, 0], -np.expm1(z))[2]
    costs = (preventive + (rate @ resampling(terms, size, 1))[1:]) * np.exp(log_steps(size) / -shape)
    return lowest(costs) / (scale * top ** (1 / shape))


def overhaul_optimum(shape, scale, overhaul, replacement, effect, *, periods=6, nodes=18, size=150):
    """Every count at once, by sums over the periods, at Chebyshev points across the intervals that can be best."""
    low, high, count = 0.3 * shape, 0.9 * shape, np.arange(periods)[:, None]
    interval = low + (high - low) * points(nodes)[0]
    starts = (1 - effect) * count * interval
    gains = np.log(special.gammaincc(shape, starts) / special.gammaincc(shape, starts + interval))
    costs = (gains.cumsum(axis=0) + (replacement + overhaul * count)) / ((count + 1) * interval)
    costs = costs @ resampling(nodes, size)
    least = costs.min(axis=1)
    return min(map(lowest, costs[least < 1.001 * least.min()])) / scale


def hidden_optimum(shape, scale, visit, down, *, terms=54, nodes=8, size=30):
    """Plain sums at Chebyshev points around the square-root rule, which leaves teeth out of account."""
    mean, down = math.gamma(1 + 1 / shape), down * scale
    interval = mean * math.sqrt(2 * visit / (down * mean - 1)) * (0.95 + 0.2 * points(nodes)[0])
    visits = np.exp(np.multiply.outer(-(interval**shape), np.arange(terms) ** shape)).sum(axis=1)
    return lowest(((visit + (1 - down * mean) / visits) / interval + down) @ resampling(nodes, size)) / scale


def delay_optimum(shape, mu, sigma, visit, failure, detection, *, earlier=90, later=26, waits=10, nodes=13, size=100):
    """Gauss's rule over the wait for the first visit after the defect, at Chebyshev points across likely intervals."""
    interval, (u, w) = 0.032 + 0.028 * points(nodes)[0], gauss(waits)
    k, j = np.arange(1.0, earlier + 1)[:, None], np.arange(later)
    powers = (k - u) ** shape
    sf = np.exp(np.multiply.outer(-(interval**shape), powers))
    at_visits = np.exp(np.multiply.outer(-(interval**shape), k[:, 0] ** shape)).sum(axis=1)
    mass = shape * interval[:, None] ** shape * np.einsum("tku,ku->tu", sf, powers / (k - u)) * w
    shorter = sf.sum(axis=1) - at_visits[:, None]
    chances = (1 - detection) ** j @ special.ndtr(
        ((mu - np.log(interval))[:, None, None] - np.log(j[:, None] + u)) / sigma
    )
    seen = (mass * chances).sum(axis=1)
    length = math.gamma(1 + 1 / shape) + interval * (chances * (1 - detection * shorter) @ w)
    costs = (visit * (at_visits + seen) + failure + (1 - failure) * detection * seen) / length
    return lowest(costs @ resampling(nodes, size))


def minor_equal(shape, scale, minor_rate, update_rate, preventive, *, nodes=5, steps=3):
    """N is infinite, as the costs are equal. Newton's method finds T, with a Gauss rule on plain floats."""
    rule = list(zip(*(x.tolist() for x in gauss(nodes)), strict=True))
    age = 1.7 * math.sqrt(2 * preventive / minor_rate)
    for _ in range(steps):
        length = sound = 0.0
        for s, w in rule:
            weight = w * math.exp(-((age * s / scale) ** shape))
            length += weight
            sound += weight * math.exp(-minor_rate * age * s)
        cost = 1 + (preventive / age - sound) / length
        last = math.exp(-minor_rate * age)
        age += (cost - 1 + last) / (minor_rate * last)
    return cost


def minor_unequal(shape, scale, minor_rate, update_rate, preventive, failure, at_update, *, nodes=22, most=8, size=270):
    """Chebyshev integrals for every N at once, on a grid of ages up to the scale, then a quartic at the lowest."""
    s = points(nodes)[0]
    t, z = scale * s, s**shape
    terms = update_rate * t / np.maximum(np.arange(most), 1)[:, None]
    terms[0] = np.exp(-update_rate * t - z)
    terms = terms.cumprod(axis=0)
    alive = terms.cumsum(axis=0)
    running = (failure - preventive) * shape * z / t - np.expm1(-minor_rate * t)
    spending = running * alive + (at_update - preventive) * update_rate * terms
    integrals = resampling(nodes, size, 1)[:, 1:]
    costs = (preventive / scale + spending @ integrals) / (alive @ integrals)
    least = costs.min(axis=1)
    return min(map(lowest, costs[least < 1.001 * least.min()]))


@cache
def circle(size):
    """z − 1 on half a circle inside |z| = 1, and the matrix from a function's values there to its Taylor series."""
    z = 1e-10 ** (1 / size) * np.exp(2j * np.pi * (np.arange(size // 2) + 0.5) / size)
    return z - 1, 2 / size * z ** -np.arange(size)[:, None]


def best_visits(p, visit, degraded, grid, nodes):
    """The least of visit / x + degraded·(1 − a / cycle) over x shocks between visits, and over the rows of p.

    The mean number of visits that find j shocks has the generating function 1 / (1 − exp(x(z − 1))).
    """
    shifted, taylor = circle(p.shape[1])
    weights, healthy = p @ taylor, p.sum(axis=1, keepdims=True)

    def cost(x, row):
        visits = (weights[row] @ (1 / (1 - np.exp(shifted[:, None] * x)))).real
        return (visit - degraded * healthy[row] / visits) / x

    low = visit / degraded
    x = low * (3 * healthy.max() / low) ** (np.arange(grid) / (grid - 1))
    row, i = divmod(cost(x, slice(None)).argmin(), grid)
    return degraded + refine(lambda u: cost(np.exp(u), row), math.log(x[i - 1]), math.log(x[i + 1]), nodes)


def inspection_interval(rate, damage, margin, visit, repair, degraded, *, counts=20, grid=11, nodes=9):
    """The cost from a generating function: on a grid of intervals, then at Chebyshev points around the lowest."""
    p = special.gammainc(np.arange(counts), margin / damage)[None]
    return rate * damage * repair + best_visits(p, visit * rate, degraded, grid, nodes)


@cache
def bromwich(terms, nodes, damping=22.0, averaged=12):
    """Euler's inversion at t = 1: Gauss nodes, the matrix from a density to its transform, and the sum's weights."""
    n, (x, w) = np.arange(terms), gauss(nodes, 3)
    s = damping / 2 + 1j * np.pi * n
    taper = special.bdtrc(np.maximum(n - terms + averaged, -1), averaged, 0.5)
    weights = (-1.0) ** n * math.exp(damping / 2) / s * taper
    weights[0] /= 2
    return 2 * x, (2 * w[:, None] * np.exp(-2 * x[:, None] * s)).view(float), weights


def shock_joint(shape, scale, top, degraded, *, levels=8, counts=20, terms=40, inner=104, grid=12, nodes=10):
    """Every count's chance from one Laplace transform, on a grid of thresholds; then as for a fixed threshold.

    The threshold is not refined, since the best of the grid is its end, 0, for every input drawn.
    """
    x, laplace, weights = bromwich(terms, inner)
    z = np.multiply.outer((top / scale / levels * np.arange(1, levels + 1)) ** shape, x**shape)
    powers = np.empty((counts - 1, levels, terms), complex)
    powers[:] = ((shape / x * z * np.exp(-z)) @ laplace).view(complex)
    p = np.ones((levels, counts))
    p[:, 1:] = (powers.cumprod(axis=0).reshape(-1, terms) @ weights).real.reshape(-1, levels).T
    return scale * math.gamma(1 + 1 / shape) + best_visits(p, 1, degraded, grid, nodes)


def overshoot(gap, amount):
    """The chance that a gamma repair of shape 2 exceeds a gap."""
    z = gap / -amount
    return (1 - z) * np.exp(z)


def wear_law(rate, amount, top, costs, interval, threshold, *, nodes=15, outer=9):
    """Nyström's method on Chebyshev points below the threshold, and a Gauss rule above it."""
    x, (s, w) = threshold * points(nodes)[0], gauss(outer)
    matrix = -threshold * running_integral(nodes) * overshoot(x[:, None] - x, amount)
    matrix.flat[:: nodes + 1] += interval * rate(x)
    density = threshold * lapack.dgesv(matrix, np.ones(nodes))[2]
    integrals = resampling(nodes, 3, 1)
    mass, above = density @ integrals, threshold + (top - threshold) * s
    crossings = 1 + overshoot(above[:, None] - x, amount) @ (density * integrals[:, -1])
    total = 1 + mass[-1] + (top - threshold) / interval * (w @ (crossings / rate(above)))
    visit, repair, replacement, down = costs
    return (1 + mass) / total, (visit + (repair * mass[-1] + replacement) / total) / interval + down / total


def wear_joint(rate, amount, top, costs, *, nodes=32, inner=11, grid=8, intervals=13, size=244):
    """One collocation solve for each interval serves every threshold. A grid comes first, then Chebyshev points."""
    visit, repair, replacement, down = costs
    x, (s, w) = top * points(nodes)[0], gauss(inner)
    speed, gaps = rate(x), (top - x)[:, None] * s
    kernel = (overshoot(x[:, None] * (1 - s), amount)[:, None] @ triangle(nodes, inner))[:, 0] * (top / speed)[:, None]
    gained = (top - x) * ((overshoot(gaps, amount) / rate(x[:, None] + gaps)) @ w)
    integrals = resampling(nodes, size, 1)
    life, identity = top * (integrals[:, -1] @ (1 / speed)), np.eye(nodes)

    def table(log_interval):
        interval = np.exp(log_interval)[:, None]
        density = np.linalg.solve(interval[..., None] * identity - kernel, top / speed)
        cycle = interval + life + (density * gained) @ integrals
        return visit / interval + (repair * (density @ integrals) + replacement + down * interval) / cycle

    u = math.log(life) + np.arange(grid) * (math.log(0.06) / (grid - 1))
    i = table(u).min(axis=1).argmin()
    return refine(lambda u: np.array([lowest(row) for row in table(u)]), u[i + 1], u[i - 1], intervals)


def availability(rates, t):
    """The eigenvectors of the cycle's generator, in real arithmetic. Even stages are lives, and odd ones repairs."""
    stages = np.arange(len(rates))
    generator = np.diag(-rates)
    generator[stages - 1, stages] = rates[stages - 1]
    decay, frequency, _, vectors, _ = lapack.dgeev(generator, compute_vl=0)
    first, share = vectors[0], lapack.dgesv(vectors, 1.0 - stages % 2)[2]
    real = frequency == 0
    total = (first * share)[real] @ np.exp(decay[real, None] * t)
    for i in np.flatnonzero(frequency > 0):
        residue = complex(first[i], first[i + 1]) * complex(share[i], -share[i + 1])
        total += abs(residue) * np.exp(decay[i] * t) * np.cos(frequency[i] * t + math.atan2(residue.imag, residue.real))
    return total


def imperfect_optimum(shape, scale, revenue, ratio, repair_time, replacement):
    """Add a repair at a time to the whole fleet, until no asset gains. The profit rate has a single peak."""
    life = scale * special.gamma(1 + 1 / shape)
    earned, cycle = revenue * life - replacement, life.copy()
    best, repairs, income = earned / cycle, np.zeros(len(life), np.uint8), revenue * life
    while True:
        life *= ratio
        income *= ratio
        earned += income
        cycle += life
        cycle += repair_time
        profit = earned / cycle
        gains = profit > best
        if not gains.any():
            return repairs, best
        repairs += gains
        np.maximum(best, profit, out=best)


def standby_choice(shape, scale, weight, repair, delay, fixed, running, *, nodes=90, inner=32, longest=14):
    """A fixed tensor rule in the repair time and the downtime, with both aversions and the weight of cost 1.

    The life's CDF is interpolated from the outer nodes, so the inner sums of the whole fleet are one matrix product.
    """
    u, s = points(nodes)[0], gauss(inner)[0]
    r = longest * u**4
    p = resampling(nodes, 2, 1)[:, 1] / u * np.exp(-(((np.log(r) - repair[0]) / repair[1]) ** 2) / 2)
    p /= p.sum()
    kept = np.exp(r[:, None] * (s**4 - 1))
    moments = np.stack([kept, 2 * kept * (kept - 1)], axis=1) * (4 * (r / u)[:, None, None] * s**3)
    first, second = (moments @ triangle(nodes, inner)).swapaxes(0, 1)
    failed = np.exp(np.log(delay[:, None] + r)[..., None] * shape)
    failed *= -(scale**-shape)
    np.expm1(failed, out=failed)
    loss = first @ failed
    mean_life = scale * special.gamma(1 + 1 / shape)
    given = np.exp(np.multiply.outer(running[:, None] * r, -1 / mean_life) - fixed[:, None, None]) + weight * loss
    mean = p @ given
    variance = (p @ (given - mean[:, None]) ** 2 + weight**2 * (p @ second @ failed - p @ loss**2)).T
    mean = (mean + weight).T
    return (mean - special.ndtri(0.975) * np.sqrt(variance / 30)).argmax(axis=1), mean, variance
