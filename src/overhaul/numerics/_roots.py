"""The roots of a polynomial.

Eigenvalues scatter a root of order n by the n-th root of the rounding error, which at n = 30 is as much as the root
itself. If the coefficients are exact, exact division can find the repeated factors first.
"""

from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array

_Exact: TypeAlias = list[Fraction]  # highest power first

_MOST_DEGREE = 64  # binomial coefficients are no longer exact by then, and the fractions grow long


def all_roots(coefficients: Array) -> NDArray[np.complex128]:
    """By eigenvalues, in a unit that brings the roots near 1, since their accuracy depends on it."""
    exponents, degree = np.frexp(coefficients)[1], np.flatnonzero(coefficients)[-1]
    unit = round((exponents[degree] - exponents[0]) / max(degree, 1))
    shifts = -exponents[0] - unit * np.arange(len(coefficients))
    if abs(exponents + shifts)[coefficients != 0].max() > 1000:
        return np.roots(coefficients).astype(complex)
    return np.asarray(
        np.ldexp(np.roots(np.ldexp(coefficients, shifts)).astype(complex).view(float), unit).view(complex)
    )


def repeated_roots(coefficients: Array) -> NDArray[np.complex128] | None:
    """All the roots, each as often as it is repeated; None if no factor is found to repeat."""
    if len(coefficients) > _MOST_DEGREE + 1:
        return None
    rest = [Fraction(c) for c in coefficients.tolist()]
    layers = []  # the k-th has once each root whose order is above k
    while len(rest) > 1:
        common = _common_factor(rest, [c * (len(rest) - 1 - i) for i, c in enumerate(rest[:-1])])
        layers.append(_divide([c / rest[0] for c in rest], common)[0])
        rest = common
    if len(layers) < 2:
        return None
    factors = [_divide(layer, deeper)[0] for layer, deeper in zip(layers, [*layers[1:], [Fraction(1)]], strict=True)]
    roots = [np.repeat(all_roots(np.array(factor, float)), k + 1) for k, factor in enumerate(factors)]
    return np.concatenate(roots)


def _divide(top: _Exact, bottom: _Exact) -> tuple[_Exact, _Exact]:
    """The quotient and the remainder, for a divisor that starts with 1."""
    quotient, rest = [], list(top)
    while len(rest) >= len(bottom):
        quotient.append(lead := rest.pop(0))
        for i, c in enumerate(bottom[1:]):
            rest[i] -= lead * c
    while rest and not rest[0]:
        rest.pop(0)
    return quotient, rest


def _common_factor(first: _Exact, second: _Exact) -> _Exact:
    while second:
        monic = [c / second[0] for c in second]
        first, second = monic, _divide(first, monic)[1]
    return first
