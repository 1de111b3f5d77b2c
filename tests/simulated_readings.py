"""Simulated readings of wear, as the rows of a file."""

import numpy as np


def simulate(seed, units=12, readings=11, every=100.0, rate=0.008, size=0.4, spread=0.0, growth=0.0):
    """Gamma wear from 0, whose steps have the scale `size`.

    The logarithm of a unit's own pace has the deviation `spread`, and each unit of wear adds `growth` to the pace.
    """
    rng, rows = np.random.default_rng(seed), []
    for unit in range(units):
        pace, wear = np.exp(rng.normal(0, spread)), 0.0
        for visit in range(readings):
            rows.append((f"P{unit}", visit * every, wear))
            wear += pace * (1 + growth * wear) * rng.gamma(rate * every / size, size)
    return rows


def text(rows, new=0.0, sign=1, hours=1.0):
    return "Pipe,Hours,Wear\n" + "".join(f"{name},{age * hours!r},{new + sign * float(x)!r}\n" for name, age, x in rows)
