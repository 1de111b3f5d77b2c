"""A special path for many units that differ only in age: their forecasts are interpolated across it.

A forecast is a smooth function of the present age, but where a planned replacement crosses one of the times. Those ages
are edges of the mesh, and a unit on an edge is left to the general route. Panels are halved until their series have
converged, and so has that of the cumulative hazard, which only rises and so can hide no feature between nodes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from overhaul._core import Array

FEWEST = 3000
_TERMS, _FIRST_PANELS, _BLOCK = 16, 8, 1 << 15
_RTOL, _FLOOR = 1e-11, 1e-2
_NEAR = 1e-9  # to an edge, as a share of the range
_NODES = -np.cos(np.pi * np.arange(_TERMS) / (_TERMS - 1)) * (1 - 1e-9)
_TO_SERIES = np.linalg.inv(chebvander(_NODES, _TERMS - 1))


@dataclass(frozen=True)
class Mesh:
    edges: Array
    series: Array
    """By panel, term and output."""

    def holds(self, ages: Array) -> NDArray[np.bool_]:
        places = np.searchsorted(self.edges, ages).clip(1, len(self.edges) - 1)
        room: Array = np.minimum(ages - self.edges[places - 1], self.edges[places] - ages)
        return room > _NEAR * float(self.edges[-1])

    def fill(self, ages: Array, units: NDArray[np.intp], outputs: list[Array], total: bool) -> None:
        """Set the rows of these units, or add their sum to the first row."""
        places = np.searchsorted(self.edges, ages[units]) - 1
        order, ends = units[np.argsort(places)], np.bincount(places, minlength=len(self.series)).cumsum()
        for place, series in enumerate(self.series):
            low, high = self.edges[place : place + 2]
            for start in range(ends[place - 1] if place else 0, ends[place], _BLOCK):
                rows = order[start : min(start + _BLOCK, ends[place])]
                terms = chebvander(2 * (ages[rows] - low) / (high - low) - 1, _TERMS - 1)
                for output, own in zip(outputs, np.split(series, len(outputs), axis=1), strict=True):
                    if total:
                        output[0] += np.maximum(terms.sum(axis=0) @ own, 0)
                    else:
                        output[rows] = np.maximum(terms @ own, 0)


def mesh_of(
    exact: Callable[[Array], list[Array]],
    hazard: Callable[[Array], Array],
    span: tuple[float, float],
    jumps: Array,
    money: float,
    most: int,
) -> Mesh | None:
    """`exact` gives failures, planned, cost and error by age and time. None if that is needed at over `most` ages."""
    edges = np.unique(np.append(np.linspace(*span, _FIRST_PANELS + 1), jumps[(span[0] < jumps) & (jumps < span[1])]))
    edges = edges[np.append(True, np.diff(edges) > 1e-3 * _NEAR * span[1])]
    low, high, starts, found = edges[:-1], edges[1:], [], []
    while low.size:
        if (most := most - low.size * _TERMS) < 0:
            return None
        ages = (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * _NODES
        *values, error = (each.reshape(low.size, _TERMS, -1) for each in exact(ages.ravel()))
        is_done = high - low < 2 * _NEAR * span[1]  # then it holds no unit
        passes = np.ones(low.size, bool)
        for each, floor in zip([*values, hazard(ages)[..., None]], (_FLOOR, _FLOOR, _FLOOR * money, 1), strict=True):
            last_terms = np.abs(_TO_SERIES[-3:] @ each).sum(axis=1)
            passes &= (last_terms <= _RTOL * np.maximum(each.min(axis=1), floor)).all(axis=1)
        is_done |= passes
        # Beside a faint kink, a series is further out than its last terms show.
        bound = error.max(axis=1, keepdims=True) + 10 * _RTOL * np.maximum(values[2], _FLOOR * money)
        starts.append(low[is_done])
        found.append(_TO_SERIES @ np.concatenate([*values, bound], axis=2)[is_done])
        middle = (low + high)[~is_done] / 2
        low, high = np.append(low[~is_done], middle), np.append(middle, high[~is_done])
    order = np.argsort(np.concatenate(starts))
    return Mesh(np.append(np.concatenate(starts)[order], edges[-1]), np.concatenate(found)[order])
