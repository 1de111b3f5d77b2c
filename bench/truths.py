"""The true answers, by closed forms, long decimals or methods that neither side uses. Speed is no aim here."""

import decimal
import math
from functools import cache
from itertools import pairwise

import mpmath as mp
import numpy as np
from numpy.polynomial.legendre import Legendre, legvander
from numpy.polynomial.polynomial import polyval
from scipy import interpolate, optimize, signal, special, stats
from scipy.integrate import solve_ivp

DIGITS = 120


def tanh_sinh(step=1 / 12):
    """The double exponential rule on [0, 1]."""
    x = np.arange(-3.2, 3.2, step)
    s = special.expit(np.pi * np.sinh(x))
    return s, step * np.pi * np.cosh(x) * s * (1 - s)


def minimum(function, grid):
    """Brent's method around the lowest point of a grid."""
    i = np.argmin([function(x) for x in grid])
    bounds = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
    return optimize.minimize_scalar(function, bounds=bounds, options={"xatol": 1e-9}).fun


def ages(shape, scale, failure, discount=0.0):
    """Newton's method to convergence, and the cost by its definition.

    The mean cycle is an incomplete gamma function for a fleet without discounting, and otherwise a tanh-sinh sum.
    """
    delta, (s, w) = discount * scale, tanh_sinh()
    age = ((failure - 1) * (shape - 1)) ** (-1 / shape)
    for _ in range(7):
        if np.ndim(shape) and not discount:
            length = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, age**shape)
        else:
            t = np.multiply.outer(s, age)
            length = age * (w @ np.exp(-(t**shape) - delta * t))
        last, hazard = np.exp(-(age**shape) - delta * age), shape * age ** (shape - 1)
        cost = (last + failure * (1 - last - delta * length)) / length
        age = age * (1 - (hazard - (cost + delta) / (failure - 1)) / ((shape - 1) * hazard))
    return age * scale, cost / scale


def weibull_fit(time, failed, entry):
    """Brent's method on the profile score, in long doubles."""
    time, entry = time.astype(np.longdouble), entry.astype(np.longdouble)

    def score(k):
        spread = (time**k @ np.log(time) - entry**k @ np.log(entry)) / (time**k - entry**k).sum()
        return float(1 / k + np.log(time[failed]).mean() - spread)

    k = optimize.brentq(score, 1, 9, xtol=1e-14)
    return k, float((time**k - entry**k).sum() / failed.sum()) ** (1 / k)


def regression(time, failed, entry, loads):
    """Powell's hybrid method on the full score, in long doubles, with the covariates on the time scale."""
    logs = np.log(np.array([time, entry], np.longdouble) / 100)
    columns = np.column_stack([np.ones(len(time)), loads - loads.mean(axis=0)])

    def score(x):
        scaled = logs - columns @ x[1:]
        hazards = np.exp(x[0] * scaled) * [[1], [-1]]
        by_shape = failed @ (1 / x[0] + scaled[0]) - (hazards * scaled).sum()
        return np.array([by_shape, *(hazards.sum(axis=0) - failed) @ columns], float)

    x = optimize.root(score, [2.2, 0.2, -2, 1.4, -1.8], tol=1e-14).x
    return x[0], x[2:]


def repair_effect(unit, time, event):
    """Brent's method on the score of the effect, and within it on that of the shape, in long doubles."""
    spells, last, since = [], {}, {}
    for label, age, word in zip(unit, time, event, strict=True):
        spells.append((since.get(label, 0), age - last.get(label, 0)))
        last[label], since[label] = age, sum(spells[-1]) * (word == "failure")
    (past, run), failed = np.array(spells, np.longdouble).T, event == "failure"

    def law(q):
        return weibull_fit(q * past + run, failed, np.maximum(q * past, 1e-30))

    def score(q):
        (k, scale), age = law(q), q * past + run
        return float(past @ ((k - 1) * failed / age - k * (age ** (k - 1) - (q * past) ** (k - 1)) / scale**k))

    q = optimize.brentq(score, 0.05, 1, xtol=1e-14)
    return *law(q), 1 - q


@cache
def weibull_transform(shape, terms):
    """Γ(n·shape + 1), and the coefficients of a Weibull law's Laplace transform in powers of s^−shape."""
    with mp.workdps(DIGITS):
        gamma = np.array([decimal.Decimal(str(mp.gamma(n * mp.mpf(shape) + 1))) for n in range(terms)])
    return gamma, np.array([0, *(-((-1) ** n) * gamma[n] / math.factorial(n) for n in range(1, terms))])


def renewal_coefficients(shape, terms):
    """The series of Smith and Leadbetter, "On the renewal function for the Weibull distribution"."""
    gamma, transform = weibull_transform(shape, terms)
    series = transform.copy()
    for n in range(2, terms):
        series[n] += transform[1:n] @ series[n - 1 : 0 : -1]
    return series / gamma


def long_sum(series, z):
    return polyval(np.array([decimal.Decimal(x) for x in z]), series).astype(float)


def enough_terms(z):
    return int(3.5 * z.max()) + 60


def renewal_function(shape, scale, t):
    """The power series in long decimals, which outlast its cancellation."""
    z = (t / scale) ** shape
    with decimal.localcontext(prec=DIGITS):
        return long_sum(renewal_coefficients(shape, enough_terms(z)), z)


def convolution_cdf(shape, scale, n, t):
    """The n-th power of the transform's series by Miller's recurrence, inverted term by term in long decimals."""
    z = (t / scale) ** shape
    with decimal.localcontext(prec=DIGITS):
        gamma, transform = weibull_transform(shape, enough_terms(z))
        base, power = transform[1:], [transform[1] ** n]
        for m in range(1, len(gamma) - n):
            power.append(sum((j * (n + 1) - m) * base[j] * power[m - j] for j in range(1, m + 1)) / (m * base[0]))
        return long_sum(np.array([0] * n + power) / gamma, z)


def solve_volterra(kernel, forcing, end, x):
    """With a forcing of 1, the solution is 1 plus the integral of the resolvent, which is another damped sine."""
    gain, decay, frequency = kernel.args
    pole = complex(-decay, math.sqrt(frequency * (frequency - gain)))
    return 1 + gain * frequency / pole.imag * (np.expm1(pole * x) / pole).imag


def resolvent(kernel, end, x, y):
    """A kernel g(x)·h(y) has the resolvent g(x)·h(y)·exp(∫ g·h)."""
    (gain,), y = kernel.args, y[:, None]
    exponent = np.arctan(x) - np.arctan(y) + np.log((1 + x * x) / (1 + y * y)) / 2
    return kernel(x, y) * np.exp(gain * exponent) * (x >= y)


def integrate(f, limits):
    """The integral of a Weibull survival function is an incomplete gamma function."""
    shape, scale = f.args
    return scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, (limits / scale) ** shape)


def partial_fractions(numerator, denominator):
    """mpmath's roots, at 40 digits."""
    with mp.workdps(40):
        top, bottom = numerator[::-1].tolist(), denominator[::-1].tolist()
        poles = mp.polyroots(bottom, maxsteps=200, extraprec=100, asc=True)
        slopes = [mp.polyval(bottom, pole, derivative=True, asc=True)[1] for pole in poles]
        residues = [mp.polyval(top, pole, asc=True) / slope for pole, slope in zip(poles, slopes, strict=True)]
    return np.array(poles, complex), np.array(residues, complex)


@np.vectorize
def block_optimum(shape, scale, failure):
    """Brent's method on the cost, with the coefficients of the renewal function from long decimals."""
    with decimal.localcontext(prec=DIGITS):
        series = renewal_coefficients(float(shape), 36).astype(float)
    n = np.arange(len(series))
    cost = minimum(lambda z: (1 + failure * (series @ z**n)) / z ** (1 / shape), np.geomspace(1e-3, 5, 60))
    return min(cost, failure / math.gamma(1 + 1 / shape)) / scale


def minimal_optimum(shape, scale, repair):
    """Bisection on the slope of the cost, with SciPy's gamma law."""
    law, low, width = stats.gamma(shape), np.zeros_like(shape), 16.0
    for _ in range(50):
        width /= 2
        x = low + width
        survival = law.sf(x)
        cost = (1 - repair * np.log(survival)) / x
        low = np.where(repair * law.pdf(x) / survival < cost, x, low)
    return x * scale, cost / scale


def partial_optimum(shape, scale, preventive, effect, terms=70):
    """The equation of the second kind, for a Legendre series in z = (t / scale)^shape, with tanh-sinh sums."""
    (u, w), kept = tanh_sinh(1 / 24), 1 - effect
    top, x = 1.5 * preventive / ((shape - 1) * kept ** (shape - 1)), special.roots_legendre(terms)[0]
    z = top * (x[:, None] + 1) / 2
    gained = (1 - effect * u) ** shape - (kept * u) ** shape
    kernel = z * shape * (u * (1 - effect * u)) ** (shape - 1) * np.exp(-z * gained) * w
    earlier = np.einsum("ij,ijk->ik", kernel, legvander(2 * z * u**shape / top - 1, terms - 1))
    rate = np.linalg.solve(legvander(x, terms - 1) - earlier, np.exp(-z[:, 0]))
    count = Legendre(rate, (0, top)).integ(lbnd=0)
    return minimum(lambda z: (preventive + count(z)) / z ** (1 / shape), np.linspace(0.01, 1, 100) * top) / scale


def overhaul_optimum(shape, scale, overhaul, replacement, effect):
    """Brent's method for each count."""

    def cost(interval, count):
        starts = (1 - effect) * interval * np.arange(count + 1)
        failures = (stats.gamma.logsf(starts, shape) - stats.gamma.logsf(starts + interval, shape)).sum()
        return (failures + count * overhaul + replacement) / ((count + 1) * interval)

    return min(minimum(lambda t, n=n: cost(t, n), np.geomspace(0.1, 30, 20)) for n in range(20)) / scale


def hidden_optimum(shape, scale, visit, down):
    life = stats.weibull_min(shape, scale=scale)

    def cost(interval):
        cycle = interval * math.fsum(life.sf(interval * np.arange(1000)))
        return visit / interval + (1 + down * (cycle - life.mean())) / cycle

    return minimum(cost, scale * np.geomspace(0.02, 3, 40))


def delay_optimum(shape, mu, sigma, visit, failure, detection):
    """Tanh-sinh sums over the time of the defect. The mean of a lognormal delay that is cut short has a closed form."""
    defect, (s, w) = stats.weibull_min(shape), tanh_sinh(1 / 24)

    def cost(interval):
        earlier, missed = np.arange(400)[:, None], np.arange(60)[:, None]
        mass = interval * w * defect.pdf((earlier + 1 - s) * interval)
        wait, chance = (missed + s) * interval, detection * (1 - detection) ** missed
        z = (np.log(wait) - mu) / sigma
        lasted = np.exp(mu + sigma**2 / 2) * special.ndtr(z - sigma) + wait * special.ndtr(-z)
        ending = (visit / detection + 1) * special.ndtr(-z) + failure * special.ndtr(z)
        total = visit * (earlier * mass).sum() + (chance * ending * mass.sum(axis=0)).sum()
        return total / (defect.mean() + (chance * lasted * mass.sum(axis=0)).sum())

    return minimum(cost, np.geomspace(0.02, 3, 30))


def forecast(shape, scale, age, current_age, t):
    """No successor reaches the age within the horizon, so its failures are a renewal process, with a power series."""
    n, (s, w), grid = np.arange(1, 13), tanh_sinh(1 / 8), np.linspace(0, t[-1], 3001)
    moments = special.gamma(n * shape + 1) / special.gamma(n + 1)
    series = moments.copy()
    for i in range(1, len(n)):
        series[i] -= moments[:i] @ series[i - 1 :: -1]
    series *= -((-1.0) ** n) / special.gamma(n * shape + 1)
    wait, results = age - current_age[:, None], []
    spared = np.exp((current_age[:, None] / scale) ** shape - (age / scale) ** shape) * (wait < t)
    for rate in (0, 0.04):
        x, powers = np.multiply.outer(grid, s), n * shape
        terms = (np.exp(-rate * x) @ (w * s ** (powers[:, None] - 1)).T) * (grid[:, None] / scale) ** powers
        later, failures = interpolate.make_interp_spline(grid, terms @ (series * powers), 5), []
        for end in t:
            length = np.minimum(wait, end)
            x = length * s
            z = (current_age[:, None] + x) / scale
            density = shape / scale * z ** (shape - 1) * np.exp((current_age[:, None] / scale) ** shape - z**shape)
            failures.append((length * density * np.exp(-rate * x) * (1 + later(end - x))) @ w)
        planned = spared * np.exp(-rate * wait)
        results.append((np.transpose(failures) + planned * later(np.maximum(t - wait, 0)), planned))
    return *results[0], 11 * results[1][0] + 3 * results[1][1]


def minor_optimum(shape, scale, minor_rate, update_rate, preventive, failure=None, at_update=None):
    """The cost by its definition, with tanh-sinh sums, and Brent's method for each N up to 30 and for a huge one."""
    s, w = tanh_sinh(1 / 24)

    def cost(age, n):
        t = np.append(age * s, age)
        survival, updates = np.exp(-((t / scale) ** shape)), update_rate * t
        alive = survival * special.gammaincc(n, updates)
        update = survival * update_rate * np.exp(special.xlogy(n - 1, updates) - updates - math.lgamma(n))
        length, nuisance, by_update = age * np.array([alive, -alive * np.expm1(-minor_rate * t), update])[:, :-1] @ w
        prices = preventive, at_update or preventive, failure or preventive
        return (nuisance + np.dot(prices, [alive[-1], by_update, 1 - alive[-1] - by_update])) / length

    grid = scale * np.geomspace(0.05, 5, 20)
    return min(minimum(lambda age, n=n: cost(age, n), grid) for n in [*range(1, 31), 1000])


def best_visits(p, rate, visit, degraded):
    """The least cost of visits and degraded time over the rows of p, from the double sum that defines a cycle."""
    j, healthy = np.arange(p.shape[1]), p.sum(axis=1) / rate

    def cost(interval):
        shocks = rate * np.arange(0, 3 * len(j) / rate, interval)[:, None]
        found = np.exp(special.xlogy(j, shocks) - shocks - special.gammaln(j + 1)).sum(axis=0)
        return np.min(visit / interval + degraded * (1 - healthy / (interval * (p @ found))))

    return minimum(cost, np.geomspace(visit / degraded, len(j) / rate, 200))


def inspection_interval(rate, damage, margin, visit, repair, degraded):
    """Under exponential damage, the number of shocks that fit within the margin is Poisson."""
    p = stats.poisson.sf(np.arange(40) - 1, margin / damage)
    return rate * damage * repair + best_visits(p[None], rate, visit, degraded)


def shock_joint(shape, scale, top, degraded):
    """Sums of damage on three lattices, with Richardson's extrapolation, at 64 thresholds."""
    tables = []
    for cells in (2**12, 2**13, 2**14):
        edges = np.maximum(np.arange(cells + 2) - 0.5, 0) * (top / cells)
        total = mass = -np.diff(np.exp(-((edges / scale) ** shape)))
        table = [np.ones(64)]
        for _ in range(39):
            table.append((total.cumsum() - total / 2)[cells // 64 :: cells // 64])
            total = signal.fftconvolve(total, mass)[: cells + 1]
        tables.append(np.transpose(table))
    for order in (2, 1 + shape):
        tables = [fine + (fine - coarse) / (2**order - 1) for coarse, fine in pairwise(tables)]
    return scale * math.gamma(1 + 1 / shape) + best_visits(tables[0], 1, 1, degraded)


def wear_law(rate, amount, top, costs, interval, threshold):
    """A gamma repair of shape 2 has two exponential stages, which turn the balance into differential equations."""

    def slopes(x, state, repaired):
        first, second, _ = state
        density = (1 + first + second) / (interval * rate(x))
        return repaired * density - first / amount, (first - second) / amount, density

    states = [np.zeros(3)]
    for i, span in enumerate(pairwise([0, threshold / 2, threshold, top])):
        states.append(solve_ivp(slopes, span, states[-1], "DOP853", args=(i < 2,), rtol=1e-13, atol=1e-14).y[:, -1])
    cdf = 1 + np.array(states)[:, 2]
    cdf, (visit, repair, replacement, down) = cdf[:3] / cdf[3], costs
    return cdf, (visit + repair * (cdf[2] - cdf[0]) + replacement * cdf[0]) / interval + down * cdf[0]


def wear_joint(rate, amount, top, costs):
    """Nelder and Mead's method on that cost, from the best point of a grid."""

    def cost(point):
        return wear_law(rate, amount, top, costs, math.exp(point[0]), top * special.expit(point[1]))[1]

    start = min(((u, v) for u in (-1.5, -0.5, 0.5, 1.5) for v in (-1.5, -0.5, 0.5, 1.5)), key=cost)
    return optimize.minimize(cost, start, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-12}).fun


def availability(rates, t):
    """Uniformisation: a Poisson mixture over the steps of a discrete chain."""
    fastest, state, up = rates.max(), np.eye(len(rates))[0], []
    for _ in range(int(2 * fastest * t.max()) + 50):
        up.append(state[::2].sum())
        moving = state * rates / fastest
        state = state - moving + np.roll(moving, 1)
    return stats.poisson.pmf(np.arange(len(up)), fastest * t[:, None]) @ up


def imperfect_optimum(shape, scale, revenue, ratio, repair_time, replacement):
    """Geometric sums, for every number of repairs below 100."""
    repairs = np.arange(100)[:, None]
    up = stats.weibull_min.mean(shape, scale=scale) * (1 - ratio ** (repairs + 1)) / (1 - ratio)
    profit = (revenue * up - replacement) / (up + repairs * repair_time)
    return profit.argmax(axis=0), profit.max(axis=0)


def standby_choice(shape, scale, weight, repair, delay, fixed, running):
    """The utility's moments by their definition: a trapezoid rule in log R, and tanh-sinh sums over the life."""
    z, (s, w) = np.arange(-8, 8.1, 0.2), tanh_sinh()
    r, p = np.exp(repair[0] + repair[1] * z)[:, None], 0.2 * stats.norm.pdf(z)[:, None]
    mean, variance = np.empty((2, len(shape), len(delay)))
    for i, j in np.ndindex(mean.shape):
        k, t = shape[i], delay[j] + r * s
        early, late = (delay[j] / scale[i]) ** k + 0 * r, ((delay[j] + r) / scale[i]) ** k
        density = k / t * (t / scale[i]) ** k * np.exp(-((t / scale[i]) ** k))
        chance = p * np.hstack([-np.expm1(-early), r * w * density, np.exp(-late)])
        cost = fixed[j] + running[j] * r / (scale[i] * math.gamma(1 + 1 / k))
        utility = weight[i] * np.exp(-r * np.hstack([1, 1 - s, 0])) + np.exp(-cost)
        mean[i, j] = (chance * utility).sum()
        variance[i, j] = (chance * (utility - mean[i, j]) ** 2).sum()
    return (mean - stats.norm.ppf(0.975) * np.sqrt(variance / 30)).argmax(axis=1), mean, variance
