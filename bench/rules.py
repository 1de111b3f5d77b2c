"""Quadrature, interpolation and search on [0, 1], for the rivals.

A table is cached only if it depends on nothing but a resolution, as the constants of a compiled library do.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special


@cache
def gauss(n, power=1):
    """Gauss's nodes and weights. A power above 1 crowds them towards a singularity at 0."""
    s, w = special.roots_sh_legendre(n)
    return s**power, w * power * s ** (power - 1)


@cache
def points(n):
    """Chebyshev points, and their barycentric weights."""
    angle = np.pi * (np.arange(n) + 0.5) / n
    return np.sin(angle / 2) ** 2, (-1.0) ** np.arange(n) * np.sin(angle)


def basis(n, x, integrals=0):
    """The Lagrange polynomials of n Chebyshev points, or their integrals from 0, at x. They take the last axis."""
    series = np.linalg.inv(chebyshev.chebvander(2 * points(n)[0] - 1, n - 1))
    series = chebyshev.chebint(series, integrals, lbnd=-1, scl=0.5)
    return chebyshev.chebvander(2 * x - 1, len(series) - 1) @ series


@cache
def running_integral(n):
    """The matrix from values at Chebyshev points to the integrals up to those points."""
    return basis(n, points(n)[0], 1)


@cache
def resampling(n, size, integrals=0):
    """The matrix from a row of values at Chebyshev points to the values, or integrals, at evenly spaced points."""
    return basis(n, np.linspace(0, 1, size), integrals).T.copy()


@cache
def triangle(n, nodes):
    """The Lagrange polynomials at the Gauss nodes below each Chebyshev point, times the weights."""
    x, (s, w) = points(n)[0][:, None], gauss(nodes)
    return basis(n, x * s) * (x * w)[..., None]


def interpolate(values, x):
    """The barycentric formula, from values at Chebyshev points. Leading axes are separate functions.

    No x may be one of the points, so an even number of them is safer: an odd number includes 1/2.
    """
    nodes, weights = points(values.shape[-1])
    terms = x[..., None, :] - nodes[:, None]
    np.reciprocal(terms, out=terms)
    return ((weights * values)[..., None, :] @ terms)[..., 0, :] / (weights @ terms)


def horner(coefficients, x):
    """A polynomial, lowest power first, without temporary arrays."""
    total = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        total += coefficient
        total *= x
    total += coefficients[0]
    return total


def lowest(samples):
    """The minimum of a function from evenly spaced samples, by a quartic through the five around the least."""
    i = samples.argmin()
    if not 2 <= i < len(samples) - 2:
        return samples[i]
    a, b, c, d, e = samples[i - 2 : i + 3].tolist()
    first, second = (a - e + 8 * (d - b)) / 12, (16 * (b + d) - a - e - 30 * c) / 24
    third, fourth = (e - a + 2 * (b - d)) / 12, (a + e - 4 * (b + d) + 6 * c) / 24
    x = -first / (2 * second)
    x = -first / (2 * second + 3 * third * x)
    return c + x * (first + x * (second + x * (third + x * fourth)))


def refine(function, low, high, nodes, size=100):
    """The minimum of a vectorised function between two limits, from its Chebyshev interpolant."""
    return lowest(function(low + (high - low) * points(nodes)[0]) @ resampling(nodes, size))
