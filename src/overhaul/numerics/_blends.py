"""Tables for a large fleet whose SciPy laws differ in one or two shapes.

A table of its own would cost each law most of a millisecond. Instead the laws at a Chebyshev grid of shapes are
tabulated on meshes that correspond panel for panel, and every number of the table becomes a series in the shapes: a
blend. The kernels work a law's table out from it when they need one.

A blend is kept only if its series have converged, and serves only laws for which it gives SciPy's own density. A range
of shapes that fails is halved, and the laws that are left in the end get tables of their own.
"""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from overhaul._checks import Array
from overhaul.numerics._sampling import EPSILON, Sampler
from overhaul.numerics._source import Indices, Source, members
from overhaul.numerics._tables import AT_START, NODES, ORDER, TO_SERIES, Panels, Trial, describe, mesh, try_panels

_AT_NODES = chebyshev.chebvander(NODES, ORDER - 1).T
_CHECKED_AT = (-7.0, -2.0, 0.0, 1.5)  # values of y
_MOST_NOISE = 3e-12
_REFUSALS = ArithmeticError, AssertionError, LookupError, RuntimeError, TypeError, ValueError
_LAWS_AT_ONCE = 8192


class _UnevenError(Exception):
    """The laws of a range differ too much for one blend, chiefly along this axis."""

    def __init__(self, axis: int | None = None) -> None:
        self.axis = axis


@dataclass(frozen=True)
class _Box:
    """The range of some rows of shapes. Its axes are the shapes that vary, on a log scale if they are positive."""

    low: Array
    high: Array

    @property
    def axes(self) -> Indices:
        return np.flatnonzero(self.low < self.high)

    @property
    def widest(self) -> int:
        return int(np.argmax((self._scaled(self.high) - self._scaled(self.low))[self.axes]))

    def _scaled(self, shapes: Array) -> Array:
        return np.where(self.low > 0, np.log(shapes), shapes)

    def coordinates(self, shapes: Array) -> Array:
        low, high = self._scaled(self.low), self._scaled(self.high)
        x = np.clip(2 * (self._scaled(shapes) - low) / (high - low) - 1, -1, 1)[:, self.axes]
        return np.pad(x, ((0, 0), (0, 2 - len(self.axes))))

    def grid(self) -> Array:
        """The shapes at the nodes, with the last axis running fastest."""
        low, high = self._scaled(self.low), self._scaled(self.high)
        points = low + np.outer((NODES + 1) / 2, high - low)
        points = np.clip(np.where(self.low > 0, np.exp(points), points), self.low, self.high)
        points[0], points[-1] = self.low, self.high
        columns = (column if i in self.axes else column[:1] for i, column in enumerate(points.T))
        return np.stack(np.meshgrid(*columns, indexing="ij"), axis=-1).reshape(-1, len(low))


@dataclass(frozen=True)
class _Blend:
    """Each array has a first axis of terms."""

    degrees: Indices
    log_width: Array
    limit: Array
    edges: Array
    series: Array
    bounded: bool
    power_tail: bool
    error: float

    def describe(self) -> tuple[Any, ...]:
        """As `Tables` takes it."""
        layers = np.hstack([self.limit[:, None], self.edges, self.series.reshape(len(self.edges), -1)])
        return self.series.shape[1], self.degrees.astype(float), layers, self.bounded, self.power_tail, self.error


def blend(source: Source) -> tuple[list[tuple[Any, ...]], Array, Array]:
    """The blends, and for each law its row of `places` and its width. The row of a law without a blend is zero."""
    count = len(source.low)
    blends: list[tuple[Any, ...]] = []
    places, width = np.zeros((count, 3)), np.empty(count)
    ranges = deque([np.arange(count)] if count > 1 and source.family is not None else [])
    budget = count / 2  # what may be spent on attempts, in units of one law's own table
    while ranges and budget > 0:
        laws = ranges.popleft()
        shapes = source.shapes[laws]
        box = _Box(shapes.min(axis=0), shapes.max(axis=0))
        cost = 60 + 2 * ORDER ** len(box.axes)
        if len(box.axes) > 2 or cost > len(laws) / 2:
            continue
        x = box.coordinates(shapes)
        if not np.isfinite(x).all():
            continue
        budget -= cost
        try:
            found = _fit(members(source.family, box.grid()), len(box.axes))
        except _UnevenError as uneven:
            axis = box.widest if uneven.axis is None else uneven.axis
            ranges += laws[x[:, axis] < 0], laws[x[:, axis] >= 0]
            continue
        except _REFUSALS:  # the shapes at the nodes are not the user's
            continue
        blends.append(found.describe())
        for start in range(0, len(laws), _LAWS_AT_ONCE):
            part, at = laws[start : start + _LAWS_AT_ONCE], x[start : start + _LAWS_AT_ONCE]
            width[part], good = _check(found, source, part, at)
            places[part[good], 0], places[part[good], 1:] = -len(blends), at[good]
    return blends, places, width


def _require(condition: Any) -> None:
    if not np.all(condition):
        raise _UnevenError


def _fit(nodes: Source, axes: int) -> _Blend:
    sampler, own = mesh("a node", nodes)
    if all(len(kinks) for _, _, kinks, *_ in describe(sampler, own)):
        raise ValueError("kinks move with the shapes, however narrow their range")
    _require((sampler.start == nodes.low) & (sampler.end == nodes.high) & (sampler.bounded == sampler.bounded[0]))
    edges, trial, errors = _shared_mesh(sampler, own)
    count, panels = len(edges), edges.shape[1] - 1
    which = np.repeat(np.arange(count), panels)
    tables = describe(sampler, Panels(which, edges[:, :-1].ravel(), edges[:, 1:].ravel(), trial.series, errors))
    power_tail, limit, error = (np.array(facts) for facts in list(zip(*tables, strict=True))[4:])
    infinite = np.isinf(limit).all()
    _require((power_tail == power_tail[0]) & (infinite | np.isfinite(limit) & ((limit > 0) == (limit[0] > 0))))

    series = trial.series.reshape(count, panels, 2, ORDER)
    y, slope = np.moveaxis(abs(series @ _AT_NODES).max(axis=(0, 3)), 1, 0)
    y_noise, slope_noise, slope_error = (
        values.reshape(count, panels).max(axis=0)
        for values in (trial.y_noise + trial.y_error, trial.slope_noise, trial.slope_error)
    )
    allowed = np.stack(
        [2e-13 * np.maximum(y / 8, 1) + 3 * y_noise, (4e-12 + 3 * slope_error) * (slope + 0.01) + 3 * slope_noise],
        axis=-1,
    )
    allowed_shift = allowed[:, 0] / slope
    log_width = np.zeros(count) if sampler.bounded[0] else np.log(sampler.width)
    log_width, terms, edges, series = (
        _to_series(values, axes) for values in (log_width, np.zeros(count) if infinite else limit, edges, series)
    )
    # The size of each term, as a multiple of what is allowed.
    sizes = np.max(
        [
            (abs(series @ _AT_NODES).max(axis=3) / allowed).max(axis=(1, 2)),
            (np.maximum(abs(edges[:, :-1]), abs(edges[:, 1:])) / allowed_shift).max(axis=1),
            abs(log_width) / allowed_shift.min(),
            abs(terms) / (3e-13 * limit.min() + 1e-300),
        ],
        axis=0,
    )
    degrees = np.stack(np.unravel_index(np.arange(count), (ORDER, count // ORDER)), axis=1)
    tails = [sizes[degrees[:, axis] >= ORDER - 2].sum() for axis in range(axes)]
    if not np.sum(tails) < axes:
        raise _UnevenError(int(np.argmax(tails)))
    order = np.argsort(sizes)
    kept = np.union1d(0, order[np.cumsum(sizes[order]) > 0.25])
    terms[0] += np.inf if infinite else 0
    facts = bool(sampler.bounded[0]), bool(power_tail[0]), 3 * error.max() + 2e-13 * axes
    return _Blend(degrees[kept], log_width[kept], terms[kept], edges[kept], series[kept], *facts)


def _to_series(values: Array, axes: int) -> Array:
    """From values at the nodes to terms, along the first axis."""
    level = values[len(values) // 2]
    grid = (values - level).reshape(*[ORDER] * axes, -1)
    for axis in range(axes):
        grid = np.moveaxis(np.tensordot(TO_SERIES, grid, (0, axis)), 0, axis)
    terms = grid.reshape(values.shape)
    terms[0] += level
    return np.asarray(terms)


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


def _check(found: _Blend, source: Source, laws: Indices, x: Array) -> tuple[Array, Any]:
    """The width of each law, and whether the blend has its density at a few points."""
    first, second = (chebyshev.chebvander(x[:, axis], ORDER - 1)[:, found.degrees[:, axis]] for axis in range(2))
    weights, start, end = first * second, source.low[laws], source.high[laws]
    width = end - start if found.bounded else np.exp(weights @ found.log_width)
    good = np.isfinite(end) == found.bounded
    values = found.series @ AT_START
    for panel in np.unique([np.argmin(abs(values[0, :, 0] - level)) for level in _CHECKED_AT]):
        u, (y, slope) = weights @ found.edges[:, panel], (weights @ values[:, panel]).T
        rest = 1 / (1 + np.exp(u)) if found.bounded else 1.0
        offset = width * np.exp(u) * rest
        density = source("logpdf", start + offset, laws) + np.log(offset * rest)
        good &= abs(density - (np.log(slope) + y - np.exp(y))) < 1e-10
    return width, good
