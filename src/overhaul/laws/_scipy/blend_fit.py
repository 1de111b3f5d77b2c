"""A blend: the table of a law as a Chebyshev series in one or two of its shapes.

The laws at a grid of shapes, the nodes, are tabulated on meshes that correspond panel for panel. Then every number of
the table is interpolated across the nodes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from overhaul._core import Array
from overhaul.laws._scipy.sampling import Sampler
from overhaul.laws._scipy.series import AT_START, EPSILON, NODES, ORDER
from overhaul.laws._scipy.smooth_nodes import smooth_tables
from overhaul.laws._scipy.source import Indices, Source
from overhaul.laws._scipy.tables import Doubts, Panels, Trial, describe_tables, mesh, try_panels

_AT_NODES = chebyshev.chebvander(NODES, ORDER - 1).T
_MOST_NOISE = 3e-12


class UnevenError(Exception):
    """The laws of a range differ too much for one blend, chiefly along this axis."""

    def __init__(self, axis: int | None = None) -> None:
        self.axis = axis


class Parts(NamedTuple):
    """The numbers of a table. The first axis of each runs over nodes, or over terms."""

    log_width: Array
    hazard_limit: Array
    edges: Array
    series: Array


class Blend(NamedTuple):
    degrees: Indices  # of each term, in the two shapes
    terms: Parts
    bounded: bool
    power_tail: bool
    error: float
    doubts: Doubts

    def describe(self) -> tuple[Any, ...]:
        """As `Tables` takes it."""
        _, limit, edges, series = self.terms
        layers = np.hstack([limit[:, None], edges, series.reshape(len(edges), -1)])
        facts = self.bounded, self.power_tail, self.error, self.doubts
        return series.shape[1], self.degrees.astype(float), layers, *facts


@dataclass(frozen=True)
class Grid:
    """Chebyshev nodes on one or two axes, of which the last runs fastest."""

    axes: int
    order: int

    @property
    def nodes(self) -> Array:
        return -np.cos(np.pi * np.arange(self.order) / (self.order - 1))

    @property
    def degrees(self) -> Indices:
        """Of each term, in the two shapes."""
        count = self.order**self.axes
        return np.stack(np.unravel_index(np.arange(count), (self.order, count // self.order)), axis=1)

    @cached_property
    def _basis(self) -> Array:
        order = np.arange(self.order)
        return np.asarray(np.cos(np.pi * (np.outer(order[::-1], order) % (2 * order[-1])) / order[-1]))

    def to_series(self, values: Array) -> Array:
        """From values at the nodes to terms, along the first axis."""
        level, halves = values[len(values) // 2], np.r_[0.5, np.ones(self.order - 2), 0.5]
        terms = self._transform(self._basis.T * np.outer(halves, halves) * (2 / (self.order - 1)), values - level)
        terms[0] += level
        return terms

    def smoothed(self, values: Array) -> Array:
        return self._transform(self._basis, self.to_series(values) * (self.degrees.sum(axis=1) < 4))

    def _transform(self, matrix: Array, values: Array) -> Array:
        grid = values.reshape(*[self.order] * self.axes, -1)
        for axis in range(self.axes):
            grid = np.moveaxis(np.tensordot(matrix, grid, (1, axis)), 0, axis)
        return grid.reshape(values.shape)


def fit_blend(nodes: Source, grid: Grid, smooth: bool) -> Blend:
    """If `smooth`, the nodes are tabulated from their densities alone, or a RoughError says that they cannot be."""
    sampler, edges, trial, errors = smooth_tables(nodes, grid.smoothed) if smooth else _any_tables(nodes)
    bounded = bool(sampler.bounded[0])
    count, panels = len(edges), edges.shape[1] - 1
    which = np.repeat(np.arange(count), panels)
    tables = describe_tables(sampler, Panels(which, edges[:, :-1].ravel(), edges[:, 1:].ravel(), trial.series, errors))
    _require(len({(table.power_tail, table.hazard_limit > 0, table.hazard_limit < np.inf) for table in tables}) == 1)
    doubts = np.array([table.doubts for table in tables])
    _require((doubts > 1e-11) == (doubts[0] > 1e-11))  # or one node's doubt would fall on every law

    limit = np.array([table.hazard_limit for table in tables])
    values = Parts(
        np.zeros(count) if bounded else np.log(sampler.width),
        np.where(limit == np.inf, 0, limit),
        edges,
        trial.series.reshape(count, panels, 2, ORDER),
    )
    terms = Parts(*map(grid.to_series, values))
    kept = _needed(_sizes(terms, values, trial), grid)
    if limit[0] == np.inf:
        terms.hazard_limit[0] = np.inf
    error = 3 * max(table.error for table in tables) + 2e-13 * grid.axes
    facts = bounded, tables[0].power_tail, error, Doubts(*doubts.max(axis=0))
    return Blend(grid.degrees[kept], Parts(*(part[kept] for part in terms)), *facts)


def _require(condition: Any) -> None:
    if not np.all(condition):
        raise UnevenError


def _sizes(terms: Parts, values: Parts, trial: Trial) -> Array:
    """The size of each term, as a multiple of the error that the accuracy and the noise of the nodes allow."""
    y, slope = abs(values.series @ _AT_NODES).max(axis=(0, 3)).T
    y_noise, slope_noise, slope_error = (
        noise.reshape(-1, len(y)).max(axis=0)
        for noise in (trial.y_noise + trial.y_error, trial.slope_noise, trial.slope_error)
    )
    y_allowed = 2e-13 * np.maximum(y / 8, 1) + 3 * y_noise
    slope_allowed = (4e-12 + 3 * slope_error) * (slope + 0.01) + 3 * slope_noise
    shift_allowed = y_allowed / slope
    sizes = [
        (abs(terms.series @ _AT_NODES).max(axis=3) / np.stack([y_allowed, slope_allowed], axis=-1)).max(axis=(1, 2)),
        (np.maximum(abs(terms.edges[:, :-1]), abs(terms.edges[:, 1:])) / shift_allowed).max(axis=1),
        abs(terms.log_width) / shift_allowed.min(),
        abs(terms.hazard_limit) / (3e-13 * values.hazard_limit.min() + 1e-300),
    ]
    return np.asarray(np.max(sizes, axis=0))


def _needed(sizes: Array, grid: Grid) -> Indices:
    """The terms to keep, if the series has converged along each axis."""
    tails = sizes @ (grid.degrees[:, : grid.axes] >= grid.order - 2)
    if not tails.mean() < 1:
        raise UnevenError(int(np.argmax(tails)))
    order = np.argsort(sizes)
    return np.asarray(np.union1d(0, order[np.cumsum(sizes[order]) > 0.25]))


def _any_tables(nodes: Source) -> tuple[Sampler, Array, Trial, Array]:
    sampler, own = mesh("a node", nodes)
    if all(len(table.kinks) for table in describe_tables(sampler, own)):
        raise ValueError("kinks move with the shapes, however narrow their range")
    _require((sampler.start == nodes.low) & (sampler.end == nodes.high) & (sampler.bounded == sampler.bounded[0]))
    return sampler, *_shared_mesh(sampler, own)


def _shared_mesh(sampler: Sampler, own: Panels) -> tuple[Array, Trial, Array]:
    """Edges for each node that cut its two halves in the same proportions, the fit on them, and its errors."""
    nodes = np.arange(len(sampler.centre))
    first, stop = np.searchsorted(own.which, nodes), np.searchsorted(own.which, nodes + 1)
    reaches = np.stack([own.a[first], own.b[stop - 1]]) - sampler.centre
    lengths = np.stack([_shared_reach(sampler, reach) for reach in reaches])
    finest = np.argmax(stop - first)
    steps = own.b[first[finest] : stop[finest]] - sampler.centre[finest]
    shares = steps / lengths[(steps > 0).astype(int), finest]
    shares = np.union1d([-1, 0, 1], shares[abs(shares) < 0.95])
    for halvings in range(5):
        edges = sampler.centre[:, None] + shares * lengths[(shares > 0).astype(int)].T
        which = np.repeat(nodes, len(shares) - 1)
        trial = try_panels(sampler, which, edges[:, :-1].ravel(), edges[:, 1:].ravel())
        errors = trial.error
        # Next to a start that is not 0, a law's probabilities are good to a rounding error of 1, and no better.
        errors[(sampler.start[which] != 0) & (errors * np.exp(trial.series[:, 0].sum(axis=1)) < 4 * EPSILON)] = 0
        # What two halvings leave of a small error is noise in SciPy's numbers.
        passed = ~trial.failed | (errors <= (0 if halvings < 2 else _MOST_NOISE))
        failed = ~passed.reshape(len(nodes), -1).all(axis=0)
        if not failed.any():
            break
        shares = np.union1d(shares, (shares[:-1] + shares[1:])[failed] / 2)
    _require(~failed)

    # A table may end sooner than the law's own would, but only where next to nothing lies beyond.
    y = trial.series[:, 0].reshape(len(nodes), -1, ORDER)
    start, end, own_end = y[:, 0] @ AT_START, y[:, -1].sum(axis=1), own.series[stop - 1, 0].sum(axis=1)
    nearly = lengths > 0.85 * abs(reaches)
    _require(nearly[0] | (start < -42))
    _require(nearly[1] | (end > own_end.min() / 2) & (np.exp(end) > 45 + np.maximum(edges[:, -1], 0)))
    return edges, trial, errors


def _shared_reach(sampler: Sampler, reach: Array) -> Array:
    """Distances from the centres that are smooth in the shapes, and as close under the nodes' own as may be."""
    side = np.sign(reach[0])
    # A table ends either where the law runs out, which is so many spreads away, or where floats do.
    scaled = sampler.quartile_range * (abs(reach) / sampler.quartile_range).min()
    fixed = (side * (sampler.centre + reach)).min() - side * sampler.centre
    return np.asarray(scaled if (scaled / abs(reach)).min() > (fixed / abs(reach)).min() else fixed)
