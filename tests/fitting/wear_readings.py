"""Simulated readings of wear, and their likelihoods written with SciPy alone."""

import numpy as np
from scipy import integrate, optimize, stats

STATES, RATES = [0.0, 4, 10], [0.9, 0.4, 0.2]


def gauged(random, time, level, step=0.0, scatter=0.0):
    """The columns of a table that has a row for each unit."""
    level = level + scatter * random.normal(size=level.shape)
    level = np.round(level / step) * step if step else level
    return np.repeat(np.arange(len(time)), time.shape[1]), time.ravel(), level.ravel()


def worn(random, process="gamma", units=12, changes=10, variance=0.5, power=1.0, spread=0.0):
    """Times and wear from 0, at a mean rate of 1. It curves with the `power` of time, and units differ by `spread`."""
    time = np.pad(random.uniform(0.5, 1.5, (units, changes)).cumsum(axis=1), ((0, 0), (1, 0)))
    means = np.diff(changes * (time / changes) ** power) * np.exp(spread * random.normal(size=(units, 1)))
    if process == "shocks":
        steps = random.gamma(random.poisson(2 * means / variance), variance / 2)
    else:
        steps = random.gamma(means / variance, variance)
    return time, np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))


def simulated(seed, process="gamma", step=0.0, scatter=0.0, starts=5.0, **shape):
    random = np.random.default_rng(seed)
    time, level = worn(random, process, **shape)
    level = level + starts * random.random((len(time), 1))
    return gauged(
        random,
        time,
        fallen(10 - level[:, :1] / 5, level - level[:, :1]) if process == "state" else level,
        step,
        scatter,
    )


def fallen(start, time, states=STATES, rates=RATES):
    """By a table of the time that it takes to fall to each state."""
    grid = np.linspace(-40, 12, 52_001)
    clock = integrate.cumulative_simpson(1 / np.interp(grid, states, rates), x=grid, initial=0)
    return np.interp(np.interp(start, grid, clock) - time, clock, grid)


def pairs(unit, time, level):
    """The span, the level before and the level after, of rows that are in order."""
    same = unit[1:] == unit[:-1]
    return np.diff(time)[same], level[:-1][same], level[1:][same]


def log_likelihood(process, values, rows):
    spans, before, after = pairs(*rows)
    changes, (first, second) = after - before, values[:2]
    if process == "gamma":
        return stats.gamma.logpdf(changes, spans * first**2 / second, scale=second / first).sum()
    if process == "state":
        misses = after - fallen(before, spans, STATES, values)
        return stats.norm.logpdf(misses, scale=np.sqrt(np.mean(misses**2))).sum()
    shocks, moved = np.arange(1, 100)[:, None], changes > 0
    terms = stats.poisson.pmf(shocks, first * spans[moved]) * stats.gamma.pdf(changes[moved], shocks, scale=1 / second)
    return np.log(terms.sum(axis=0)).sum() - first * spans[~moved].sum()


def most_likely(function, start):
    """The positive values at which a function is highest, and that height."""
    found = optimize.minimize(lambda x: -function(np.exp(x)), np.log(start), method="BFGS", jac="3-point")
    return np.exp(found.x), -found.fun


def rates_of(fit):
    """The mean and the variance of the wear in a unit of time."""
    first, second = fit.parameters.values()
    return (first, second) if fit.process == "gamma" else (first / second, 2 * first / second**2)
