"""The tables of a blend's nodes from their densities alone, for smooth laws on all the positive numbers.

It takes a few calls to SciPy where the general route takes hundreds, and the noise of SciPy's tails never enters.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from overhaul._core import Array
from overhaul._ext.laws.mills import tail_ratios
from overhaul.laws._scipy.sampling import Sampler
from overhaul.laws._scipy.series import AT_START, DIFFERENTIATE, EPSILON, NODES, ORDER, TO_SERIES, series_tail
from overhaul.laws._scipy.source import Indices, Source
from overhaul.laws._scipy.tables import REACH, Trial

_DERIVATIVE = np.ascontiguousarray((TO_SERIES @ DIFFERENTIATE @ chebyshev.chebvander(NODES, ORDER - 1).T).T)
# Of minus the log density where a table ends: below, above, and above if the density underflows.
_LOW_DEPTH, _HIGH_DEPTH, _FLOAT_DEPTH = 120.0, 1e13, 500.0
_MOST_NOISE = 3e-12
_MOST_PANELS = 80


class RoughError(Exception):
    """The laws need the general route."""


def may_be_smooth(source: Source) -> bool:
    return source.has_density and not source.neglected and bool(((source.low == 0) & (source.high == np.inf)).all())


def smooth_tables(nodes: Source, smoothed: Callable[[Array], Array]) -> tuple[Sampler, Array, Trial, Array]:
    """The sampler, the edges for each node, the fit on them, and its errors.

    `smoothed` turns a number for each node into the values of a polynomial in the shapes that is close to them.
    """
    sampler = Sampler(nodes, nodes.low, nodes.high)
    _require(may_be_smooth(nodes) and np.all((sampler.width > 0) & (sampler.width < np.inf) & (sampler.spread > 0)))
    sampler.width = np.exp(smoothed(np.log(sampler.width)))
    laws = np.arange(len(nodes.low))
    lengths = np.stack([np.exp(smoothed(np.log(_reach(sampler, side)))) for side in (-1, 1)])
    first = (sampler.spread / lengths).min(axis=1, keepdims=True)
    doubling = 0.5 ** np.arange(30)
    shares = np.concatenate([-doubling[doubling > first[0] / 2], [0], doubling[doubling > first[1] / 2][::-1]])
    # A few nodes find most of the mesh.
    for which in (laws[[0, len(laws) // 2, -1]], laws):
        for _ in range(8):
            edges = shares * lengths[(shares > 0).astype(int)].T[which]
            trial, missing = _try_mesh(sampler, which, edges)
            failed = trial.failed.reshape(len(which), -1).any(axis=0)
            if not failed.any():
                break
            shares = np.union1d(shares, (shares[:-1] + shares[1:])[failed] / 2)
            _require(len(shares) < _MOST_PANELS)
        _require(not failed.any())
    _require(np.all(missing < _MOST_NOISE))
    if not nodes.regular:
        _require(_tails_agree(sampler, edges, trial))
    return sampler, edges, trial, trial.error + np.repeat(missing, len(shares) - 1)


def _tails_agree(sampler: Sampler, edges: Array, trial: Trial) -> bool:
    """Whether the law's own tails show no faint peak that lies between the nodes. Rounding may blur those of 1e-16."""
    laws = np.repeat(np.arange(len(edges)), edges.shape[1] - 1)
    x, hazard = sampler.position(edges[:, :-1].ravel(), laws)[0], np.exp(trial.series[:, 0] @ AT_START)
    ours = np.minimum(np.exp(-hazard), -np.expm1(-hazard))
    own = np.where(hazard > np.log(2), sampler.source("sf", x, laws), sampler.source("cdf", x, laws))
    blur = np.where((own > 0) & (own < 1e-18), 1e-280, 8 * EPSILON)
    return not (abs(own - ours) > 1e-8 * ours + blur).any()


def _require(condition: object) -> None:
    if not condition:
        raise RoughError


def _log_density(sampler: Sampler, which: Indices, u: Array) -> Array:
    return sampler.log_density(u.ravel(), np.repeat(which, u[0].size)).reshape(u.shape)


def _reach(sampler: Sampler, side: int) -> Array:
    """About how far from its centre each law's table should end."""
    laws = np.arange(len(sampler.spread))
    count = int(4 * np.log2(REACH / sampler.spread.min())) + 2
    steps = np.minimum(sampler.spread[:, None] * 2 ** (np.arange(count) / 4), REACH)
    depth = np.nan_to_num(-_log_density(sampler, laws, side * steps), nan=np.inf, posinf=np.inf)
    for level in (_LOW_DEPTH,) if side < 0 else (_HIGH_DEPTH, _FLOAT_DEPTH):
        past = (depth > level).argmax(axis=1)
        reached = depth[laws, past] > level
        if level != _HIGH_DEPTH:  # one step can go from well short of the level to an underflow
            past -= reached & (depth[laws, past] == np.inf) & (depth[laws, past - 1] > level / 8)
        before, after = np.log(np.maximum(depth[laws, [past - 1, past]], 1))
        if np.all(~reached | (past > 0) & (after < np.inf)):
            share = (np.log(level) - before) / (after - before)
            return np.where(reached, steps[laws, past] * share + steps[laws, past - 1] * (1 - share), REACH)
    raise RoughError


def _try_mesh(sampler: Sampler, which: Indices, edges: Array) -> tuple[Trial, Array]:
    """The fit on every panel of these laws, and how far the mass of each is from 1."""
    widths, lower = np.ascontiguousarray(np.diff(edges)), int((edges[0] < 0).sum())
    log_density = _log_density(sampler, which, edges[:, :-1, None] + widths[..., None] * (NODES + 1) / 2)
    _require(np.isfinite(log_density).all())
    ratio = tail_ratios(log_density, widths, lower, _DERIVATIVE)
    log_tail = log_density + np.log(ratio)
    hazard, failed = -log_tail, np.exp(log_tail[:, :lower])
    hazard[:, :lower] = -np.log1p(-failed)
    slope = 1 / (ratio * hazard)
    slope[:, :lower] *= failed / (1 - failed)
    missing = abs(failed[:, -1, -1] + np.exp(log_tail[:, lower, 0]) - 1)

    values = np.stack([np.log(hazard), slope, log_density]).reshape(3, -1, ORDER)
    series = (values - values[..., ORDER // 2, None]) @ TO_SERIES
    series[..., 0] += values[..., ORDER // 2]
    tails = series_tail(series.reshape(-1, ORDER)).reshape(3, -1)
    y_size, slope_size, depth = abs(values).max(axis=2)
    y_noise, slope_noise = 8 * EPSILON * (y_size + 4), 1e-13 * slope_size
    y_error = np.maximum(np.maximum(tails[0] - y_noise, tails[2] / (depth + 1) - 8 * EPSILON), 0)
    slope_error = np.maximum(tails[1] - slope_noise, 0) / (slope_size + 0.01)
    return Trial(series[:2].swapaxes(0, 1), y_error, slope_error, y_noise, slope_noise), missing
