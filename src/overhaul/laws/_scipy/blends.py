"""Tables for a large fleet whose SciPy laws differ in one or two shapes.

A table of its own would cost each law most of a millisecond. Instead a blend covers a whole range of shapes, and the
kernels work a law's table out from it when they need one.

A blend is kept only if its series have converged, and serves only laws for which it gives SciPy's own density. A range
of shapes that fails is halved, and the laws that are left in the end get tables of their own.
"""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from overhaul._core import Array
from overhaul.laws._scipy.blend_fit import Blend, Grid, UnevenError, fit_blend
from overhaul.laws._scipy.series import AT_START, ORDER
from overhaul.laws._scipy.smooth_nodes import RoughError, may_be_smooth
from overhaul.laws._scipy.source import Indices, Source

_CHECKED_AT = (-7.0, -2.0, 0.0, 1.5)  # values of y
_REFUSALS = ArithmeticError, AssertionError, LookupError, RuntimeError, TypeError, ValueError
_LAWS_AT_ONCE = 8192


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

    def at(self, nodes: Array) -> Array:
        """The shapes at the nodes, with the last axis running fastest."""
        low, high = self._scaled(self.low), self._scaled(self.high)
        points = low + np.outer((nodes + 1) / 2, high - low)
        points = np.clip(np.where(self.low > 0, np.exp(points), points), self.low, self.high)
        points[0], points[-1] = self.low, self.high
        columns = (column if i in self.axes else column[:1] for i, column in enumerate(points.T))
        return np.stack(np.meshgrid(*columns, indexing="ij"), axis=-1).reshape(-1, len(low))


def blend(source: Source) -> tuple[list[tuple[Any, ...]], Array, Array]:
    """The blends, and for each law its row of `places` and its width. The row of a law without a blend is zero."""
    count = len(source.low)
    blends: list[tuple[Any, ...]] = []
    places, width = np.zeros((count, 3)), np.empty(count)
    ranges = deque([np.arange(count)] if count > 1 and source.family is not None and source.has_density else [])
    budget = count / 2  # what may be spent on attempts, in units of one law's own table
    smooth = may_be_smooth(source)
    while ranges and budget > 0:
        laws = ranges.popleft()
        shapes = source.shapes[laws]
        box = _Box(shapes.min(axis=0), shapes.max(axis=0))
        grid = Grid(len(box.axes), 2 * ORDER if smooth and len(box.axes) == 1 else ORDER)
        cost = 12 + grid.order**grid.axes / 4 if smooth else 60 + 2 * grid.order**grid.axes
        if len(box.axes) > 2 or cost > len(laws) / 2:
            continue
        x = box.coordinates(shapes)
        if not np.isfinite(x).all():
            continue
        budget -= cost
        try:
            found = fit_blend(source.relatives(box.at(grid.nodes)), grid, smooth)
        except RoughError:
            smooth, budget = False, budget + cost
            ranges.appendleft(laws)
            continue
        except UnevenError as uneven:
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


def _check(found: Blend, source: Source, laws: Indices, x: Array) -> tuple[Array, Any]:
    """The width of each law, and whether the blend has its density at a few points."""
    first, second = (
        chebyshev.chebvander(x[:, axis], degrees.max())[:, degrees] for axis, degrees in enumerate(found.degrees.T)
    )
    weights, start, end = first * second, source.low[laws], source.high[laws]
    width = end - start if found.bounded else np.exp(weights @ found.terms.log_width)
    good = np.isfinite(end) == found.bounded
    values = found.terms.series @ AT_START
    for panel in np.unique([np.argmin(abs(values[0, :, 0] - level)) for level in _CHECKED_AT]):
        u, (y, slope) = weights @ found.terms.edges[:, panel], (weights @ values[:, panel]).T
        rest = 1 / (1 + np.exp(u)) if found.bounded else 1.0
        offset = width * np.exp(u) * rest
        density = source("logpdf", start + offset, laws) + np.log(offset * rest)
        good &= abs(density - (np.log(slope) + y - np.exp(y))) < 1e-10
    return width, good
