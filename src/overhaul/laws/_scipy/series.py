"""Chebyshev series on the panels of many laws."""

import numpy as np
from numpy.polynomial import chebyshev

from overhaul._core import Array
from overhaul.laws._scipy.source import Indices

EPSILON = float(np.finfo(float).eps)
ORDER = 16
NODES = -np.cos(np.pi * np.arange(ORDER) / (ORDER - 1))
TO_SERIES = np.linalg.inv(np.cos(np.outer(np.arccos(NODES), np.arange(ORDER)))).T
DIFFERENTIATE = np.pad(chebyshev.chebder(np.eye(ORDER)).T, ((0, 0), (0, 1)))
AT_START = (-1.0) ** np.arange(ORDER)


def series_tail(series: Array) -> Array:
    """The error of each row, from its last terms."""
    return np.asarray(abs(series[:, -2:]).sum(axis=1) + 0.3 * abs(series[:, -3]))


def without_noise(series: Array, noise: Array) -> Array:
    """Each row without the last terms that are below its noise, but with the same values at both ends."""
    dropped = series * np.logical_and.accumulate(abs(series[:, ::-1]) < noise[:, None], axis=1)[:, ::-1]
    kept = series - dropped
    kept[:, 0] += dropped[:, ::2].sum(axis=1)
    kept[:, 1] += dropped[:, 1::2].sum(axis=1)
    return np.asarray(kept)


def locate(owners: Indices, starts: Array, which: Indices, u: Array) -> Indices:
    """The panel of law `which` that holds u, among panels that are sorted by their owners and then by their starts."""
    return np.asarray(np.searchsorted(owners + 1j * starts, which + 1j * u, side="right") - 1)
