"""Independent values for units in service: a simulation, and quadrature over the last failure."""

from itertools import pairwise

import numpy as np
from scipy import integrate


def simulate(life, t, current_age, age, wait, discount, units, seed=0):
    """For each simulated unit, its failures and planned replacements before t, and the same discounted."""
    rng, now, counts = np.random.default_rng(seed), np.zeros(units), np.zeros((4, units))
    lasts, limit = life.isf(life.sf(current_age) * rng.random(units)) - current_age, wait
    while (now < t).any():
        now = now + np.minimum(lasts, limit)
        events = np.array([lasts < limit, lasts >= limit]) * (now < t)
        counts += np.concatenate([events, events * np.exp(-discount * now)])
        lasts, limit = life.isf(rng.random(units)), age
    return counts


def area(f, low, high, points=()):
    edges = [low, *sorted(x for x in points if low < x < high), high]
    return sum(integrate.quad(f, a, b, epsabs=1e-14, epsrel=1e-12, limit=200)[0] for a, b in pairwise(edges))


def relative_cost(life, cp, cf, discount, rate, current_age, wait, points=()):
    def lasts(t):
        return np.exp(life.logsf(current_age + t) - life.logsf(current_age) - discount * t)

    end = lasts(wait) if wait < np.inf else 0
    length = area(lasts, 0, wait, [x - current_age for x in points])
    return cp * end + cf * (1 - end - discount * length) - rate * length
