"""Simulated arguments for the jobs. Each function draws those of one call from a random generator."""

from functools import partial

import numpy as np


def near(rng, *values):
    """Each value, moved by up to a tenth."""
    return [value * rng.uniform(0.9, 1.1) for value in values]


def fleet(rng, size, scales=(0.5, 2), costs=(3, 20)):
    """A shape, a scale and a cost for each asset, or plain floats if the size is None."""
    return rng.uniform(1.5, 4, size), rng.uniform(*scales, size), rng.uniform(*costs, size)


def ages(rng, size):
    return fleet(rng, size, scales=(500, 5000))


def discounted_ages(rng):
    return *ages(rng, 10_000), *near(rng, 1e-4)


def records(rng, size=1650):
    """Units that had survived to an age at entry, watched for up to twenty years."""
    (shape, scale), entry = near(rng, 3.5, 80), rng.uniform(0, 60, size)
    life = scale * ((entry / scale) ** shape + rng.exponential(size=size)) ** (1 / shape)
    return np.minimum(life, entry + 20), life < entry + 20, entry


def loaded_records(rng, size=12_000):
    """Like `records`, with three covariates that shift the scale. About a fifth of the units fail."""
    loads = rng.normal([0.55, 1.65, 0.26], [0.1, 0.085, 0.06], (size, 3))
    (shape, scale), entry = near(rng, 2.2, 120), rng.uniform(0, 70, size)
    scales = scale * np.exp((loads - loads.mean(axis=0)) @ near(rng, -2, 1.4, -1.8))
    life = scales * ((entry / scales) ** shape + rng.exponential(size=size)) ** (1 / shape)
    return np.minimum(life, entry + 27), life < entry + 27, entry, loads


def repair_log(rng, units=141):
    """Engines with one or two failures each, and an overhaul for one in three. Each is watched to its last event."""
    (shape, scale, effect), rows = near(rng, 2.5, 15_500, 0.55), []
    for unit in range(units):
        now, since = 0.0, 0.0
        for _ in range(rng.integers(1, 4)):
            age = (1 - effect) * since
            life = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape) - age
            step = min(life, rng.uniform(10_000, 26_000))
            now, since = now + step, (since + step) * (step == life)
            rows.append((unit, now, "failure" if step == life else "overhaul"))
    return tuple(np.array(column) for column in zip(*rows, strict=True))


def renewal_smooth(rng):
    """The shape stays at 2, since voles needs a density that is smooth at 0."""
    return 2, *near(rng, 1), np.linspace(0, 10, 1001)


def renewal_singular(rng):
    return *near(rng, 0.7, 1), np.linspace(0, 10, 1001)


def convolution(rng):
    return rng.uniform(1.4, 1.6), *near(rng, 1), 10, np.linspace(0, 20, 1000)


def damped_sine(gain, decay, frequency, x, y):
    lag = x - y
    return gain * np.exp(-decay * lag) * np.sin(frequency * lag)


def volterra(rng):
    """The kernel depends on x − y alone, as voles requires."""
    return partial(damped_sine, *near(rng, 1, 0.3, 2)), np.ones_like, 10, np.linspace(0, 10, 1001)


def quotient(gain, x, y):
    return gain * (1 + x) / (1 + y * y)


def resolvent(rng):
    return partial(quotient, *near(rng, 1)), 3, rng.uniform(0, 3, 50), rng.uniform(0, 3, 20)


def survival(shape, scale, t):
    return np.exp(-((t / scale) ** shape))


def integrals(rng):
    return partial(survival, *near(rng, 2.5, 1)), rng.uniform(0.1, 3, 1000)


def fraction(rng):
    """Four pairs of complex poles."""
    poles = -rng.uniform(0.5, 2, 4) + 1j * np.array(near(rng, 1, 2, 3, 4))
    return rng.uniform(1, 2, 8), np.poly([*poles, *poles.conj()])


def partial_repairs(rng):
    return rng.uniform(2, 3.5), rng.uniform(0.5, 2), rng.uniform(2, 5), rng.uniform(0.4, 0.7)


def overhauls(rng):
    return near(rng, 6, 1, 0.1, 0.5, 0.8)


def hidden_failures(rng):
    return rng.uniform(2, 3.5), *near(rng, 10, 0.25, 5)


def delays(rng):
    return near(rng, 3, -1.6, 0.8, 0.1, 19, 0.6)


def erratic_wear(rng):
    return near(rng, 1, 2, 10, 0.5, 20)


def steady_wear(rng):
    return near(rng, 1, 0.02, 10, 0.01, 20)


def shock_wear(rng):
    return near(rng, 2, 1.5, 0.4, 10, 6, 0.5, 20)


def units_in_service(rng, size=10_000):
    """A law, the age of replacement, the present ages, and the ends of thirty yearly periods."""
    return *near(rng, 3.5, 80), 59.5, rng.uniform(0, 55, size), np.arange(1.0, 31)


def minor_equal(rng):
    return 2, *near(rng, 50, 0.1, 0.2, 5)


def minor_unequal(rng):
    *laws, preventive = minor_equal(rng)
    return *laws, preventive, *near(rng, 12), 0.9 * preventive


def inspection(rng):
    return near(rng, 1.5, 0.2, 0.6, 0.5, 0.7, 1)


def shocks(rng):
    return rng.uniform(1.5, 3), rng.uniform(0.8, 1.2), 5, rng.uniform(3, 20)


def wear(rng):
    speed, slope, amount = near(rng, 3, 0.2, 1.5)
    return lambda x: speed - slope * x, amount, 10, near(rng, 1, 4, 30, 50)


def wear_policy(rng):
    return *wear(rng), *near(rng, 0.8, 4)


def stages(rng):
    """The rates of four ever shorter lives and of the three repairs between them, and uneven times."""
    life, repair, growth = near(rng, 1, 20, 2)
    rates = np.full(7, repair)
    rates[::2] = life * growth ** np.arange(4)
    return rates, np.sort(rng.uniform(0, 5, 1000))


def imperfect(rng):
    return *fleet(rng, 10_000), *near(rng, 0.8, 0.1, 3)


def standby(rng):
    strategies = near(rng, 0, 0.3, 1), near(rng, 1.5, 0.3, 0.1), near(rng, 2, 1, 0.5)
    return *fleet(rng, 100), (-2, 0.6), *map(np.array, strategies)
