"""Laws whose support starts below zero, such as a normal law many standard deviations above it."""

from dataclasses import replace

import numpy as np
from scipy.special import roots_legendre

from overhaul._core import Array, require
from overhaul.laws._scipy.source import Indices, Source

_NEGLIGIBLE = 1e-12
_POINTS, _WEIGHTS = roots_legendre(16)


def without_mass_below_zero(name: str, source: Source) -> Source:
    """The laws given that they are positive. What they have below zero must be negligible.

    Assets that share an X go on sharing it: it is cut where the one nearest to zero needs.
    """
    zero, index = np.broadcast_arrays(-source.loc / source.scale, source.index)
    shape, zero, index = zero.shape, zero.ravel(), index.ravel()
    mass = source("cdf", zero, index)
    require(
        mass.reshape(shape) <= _NEGLIGIBLE,
        name,
        f"a law without mass below zero (cut it off there, as stats.truncnorm does a normal law): the probability of "
        f"a negative value may be at most {_NEGLIGIBLE:g}",
        mass.reshape(shape),
    )
    low, lost = source.low.copy(), np.zeros(len(source.low))
    np.maximum.at(low, index, zero)
    np.maximum.at(lost, index, mass)

    def method(key: str, x: Array, which: Indices) -> Array:
        values, gone = source(key, x, which), lost[which]
        if key != "cdf":
            return values - np.log1p(-gone) if key.startswith("log") else values / (1 - gone) if key == "sf" else values
        values = values - gone
        # Where that has cancelled, the density is close to level.
        near = np.flatnonzero((values < gone) & source.has_density)
        half = (x[near] - low[which[near]]) / 2
        points = low[which[near], None] + np.outer(half, _POINTS + 1)
        density = np.exp(source("logpdf", points.ravel(), np.repeat(which[near], len(_POINTS))))
        values[near] = density.reshape(points.shape) @ _WEIGHTS * half
        return np.asarray(values / (1 - gone))

    return replace(source, method=method, low=low, family=None, neglected=float(lost.max(initial=0)))
