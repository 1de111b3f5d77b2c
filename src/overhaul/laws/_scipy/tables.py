"""Piecewise Chebyshev tables of SciPy laws, which let the kernels use any law without calling back into Python.

All the laws of a fleet are refined together, so the number of calls to SciPy does not grow with the fleet.
"""

from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from overhaul._core import Array
from overhaul.laws._scipy.far_tail import hazard_limit, mean_error
from overhaul.laws._scipy.sampling import Sampler, Samples
from overhaul.laws._scipy.series import (
    AT_START,
    DIFFERENTIATE,
    NODES,
    ORDER,
    TO_SERIES,
    locate,
    series_tail,
    without_noise,
)
from overhaul.laws._scipy.source import Indices, Source

REACH = 230.0  # of u: a hundred orders of magnitude each way
_LEAST_Y, _MOST_Y = -120.0, 32.0
_NOISE_RATIO = 8.0  # between the two edges of a panel
_MOST_PANELS = 30_000  # for one law
_PANELS_AT_ONCE = 4096


@dataclass(frozen=True)
class Panels:
    which: Indices
    a: Array
    b: Array
    series: Array  # [panel, (y, slope), term]
    error: Array


class Trial(NamedTuple):
    """The series of some panels. The errors, in y and relative in the slope, are what the noise does not explain."""

    series: Array
    y_error: Array
    slope_error: Array
    y_noise: Array
    slope_noise: Array

    @property
    def error(self) -> Array:
        return np.maximum(self.y_error, self.slope_error / 100)

    @property
    def failed(self) -> Any:
        return ~((self.y_error < 1e-13) & (self.slope_error < 2e-12))


class Doubts(NamedTuple):
    """The errors that only some results feel. See _ext/tables.pxd."""

    limit: float
    area: float
    lower: float
    upper: float


class Table(NamedTuple):
    """One law's table, as `Tables` takes it. See _ext/tables.pxd."""

    edges: Array
    series: Array
    kinks: Array
    bounded: bool
    power_tail: bool
    hazard_limit: float
    error: float
    doubts: Doubts


def mesh(name: str, source: Source) -> tuple[Sampler, Panels]:
    """The panels of z = (x - start) / width for each law of the source. The sampler has start and width."""
    sampler = Sampler(source, source.low, source.high)
    _require_usable(name, np.isfinite(sampler.centre) & (sampler.spread > 0))
    rungs, start, end = _ladder(sampler)
    if (start != sampler.start).any() or (end != sampler.end).any():
        sampler = Sampler(source, start, end)
        rungs, _, _ = _ladder(sampler)
    _require_usable(name, rungs[:, 0] < rungs[:, -1])
    panels = _trim(_refine(sampler, rungs))
    return sampler, panels if source.has_density else _without_jumps(name, sampler, panels)


def _without_jumps(name: str, sampler: Sampler, panels: Panels) -> Panels:
    """Refuse a CDF that jumps, for the slope would miss that mass. A very small jump counts as an error."""
    y, slope = panels.series[:, 0], panels.series[:, 1]
    before, after = np.exp(-np.exp(y @ AT_START)), np.exp(-np.exp(y.sum(axis=1)))
    jump = np.where(sampler.resolution(panels.a, panels.which) > 1e-3 * (panels.b - panels.a), abs(before - after), 0)
    # At an end of the support, a jump shows as a tail that has stopped falling.
    first, last = np.diff(panels.which, prepend=-1) > 0, np.diff(panels.which, append=-1) != 0
    jump += np.where(first & (abs(slope @ AT_START) < 1e-4), 1 - before, 0)
    jump += np.where(last & sampler.bounded[panels.which] & (abs(slope.sum(axis=1)) < 1e-4), after, 0)
    if (jump > 1e-6).any():
        raise ValueError(f"{name} must be a continuous law, but its cdf jumps by {np.nanmax(jump):.3g}")
    return replace(panels, error=panels.error + jump)


def _require_usable(name: str, usable: Any) -> None:
    if not usable.all():
        raise ValueError(
            f"{name} must be a continuous law whose ppf, cdf and pdf give finite numbers around its median"
        )


def _sample(sampler: Sampler, u: Array, which: Indices) -> Samples:
    """Samples at a row of points for each law in `which`."""
    flat = sampler(u.ravel(), np.repeat(which, u.shape[1]))
    return Samples(*(getattr(flat, field.name).reshape(u.shape) for field in fields(flat)))


def _far(y: Array) -> Any:
    """Where less than 1e-17 of the mass lies further out."""
    return (y > 3.7) | (y < -40)


def _usable(sampler: Sampler, u: Array, which: Indices) -> Any:
    samples = _sample(sampler, u, which)
    # Far out the slope is taken from y, but an edge of the table needs one to extrapolate along.
    sloped = (samples.y > 5) | (abs(samples.y) < 5) | (samples.slope < np.inf) | (not sampler.source.has_density)
    resolved = sampler.resolution(u, which[:, None]) < 1e-6
    resolved &= ~(sampler.underflows(u.ravel(), np.repeat(which, u.shape[1])).reshape(u.shape) & _far(samples.y))
    if (idle := resolved & (samples.slope == 0)).any():
        resolved[idle] = ~sampler.empty(u[idle], which[np.nonzero(idle)[0]])
    return (samples.y > _LEAST_Y) & (samples.y < _MOST_Y) & sloped & resolved


def _end_between(sampler: Sampler, which: Indices, inside: Array, outside: Array) -> Array:
    """The x at which each of these laws ends, by bisection in u."""
    for _ in range(50 if len(which) else 0):
        middle = (inside + outside) / 2
        empty = sampler.empty(middle, which)
        inside, outside = np.where(empty, inside, middle), np.where(empty, middle, outside)
    return sampler.position(outside, which)[0]


def _ladder(sampler: Sampler) -> tuple[Array, Array, Array]:
    """First edges for each law: steps that double away from the median, as far as SciPy's numbers hold.

    Also returns the ends of the support, drawn in where a law's mass stops short of those that it declares.
    """
    laws = np.arange(len(sampler.start))
    count = int(np.log2(REACH / sampler.spread.min())) + 2
    steps = np.minimum(sampler.spread[:, None] * 2.0 ** np.arange(count), REACH)
    sides = [sampler.centre[:, None] + sign * steps for sign in (-1, 1)]
    sampler.find_noisy_tails(np.hstack(sides).ravel(), np.repeat(laws, 2 * count))
    ends = []
    for side, (rungs, declared) in enumerate(zip(sides, (sampler.start, sampler.end), strict=True)):
        rungs = np.hstack([sampler.centre[:, None], rungs])
        good = (
            np.hstack([np.ones((len(laws), 1), bool), _usable(sampler, rungs[:, 1:], laws)]).cumprod(axis=1).sum(axis=1)
        )
        last, beyond = rungs[laws, good - 1], rungs[laws, np.minimum(good, count)]
        cut, which = declared.copy(), laws[last != beyond]
        for bisections in range(60):
            if not len(which):
                break
            middle = (last[which] + beyond[which]) / 2
            inside = _usable(sampler, middle[:, None], which)[:, 0]
            last[which[inside]], beyond[which[~inside]] = middle[inside], middle[~inside]
            if bisections >= 1:  # go on only where real mass is still left outside
                y = sampler(last[which], which).y
                heavy = (y < 3.4 if side else y > -30) & (sampler.resolution(beyond[which], which) < 1e-7)
                which = which[heavy | (bisections < 4) & (y < 6.5) & (y > -60)]
        cut[which] = sampler.position(beyond[which], which)[0]
        # Mass so close to the last usable point means that the law stops short there, as a histogram does.
        which = np.setdiff1d(laws[(last != beyond) & (abs(beyond - last) < 1e-4 * sampler.spread)], which)
        outside = last[which] + (0.01 if side else -0.01) * sampler.spread[which]
        ended = sampler.empty(outside, which)
        cut[which[ended]] = _end_between(sampler, which[ended], last[which[ended]], outside[ended])
        ends.append(cut)
        sides[side] = (np.minimum if side else np.maximum)(rungs, last[:, None])
    return np.hstack([sides[0][:, ::-1], sides[1]]), ends[0], ends[1]


def try_panels(sampler: Sampler, which: Indices, a: Array, b: Array) -> Trial:
    """Sample and fit the panel from a to b of each law in `which`."""
    parts = (slice(start, start + _PANELS_AT_ONCE) for start in range(0, len(which), _PANELS_AT_ONCE))
    tried = [_try_some(sampler, which[part], a[part], b[part]) for part in parts]
    return Trial(*map(np.concatenate, zip(*tried, strict=True)))


def _try_some(sampler: Sampler, which: Indices, a: Array, b: Array) -> Trial:
    u = a[:, None] + (b - a)[:, None] * (NODES + 1) / 2
    samples = _sample(sampler, u, which)
    if not sampler.source.has_density:
        return _try_values(sampler, which, u, samples)
    level = samples.y[:, ORDER // 2, None]
    y = (samples.y - level) @ TO_SERIES
    y[:, :1] += level
    slope = samples.slope @ TO_SERIES
    size = samples.slope.max(axis=1)
    resolution = sampler.resolution(u[:, [0, -1]], which[:, None])
    rounding = resolution.max(axis=1) / (b - a)
    noise = size * samples.slope_noise.max(axis=1) + 4 * rounding * np.ptp(samples.slope, axis=1)
    slope_error = np.maximum(series_tail(slope) - noise, 0) / (size + 0.01)
    # pdf / sf loses digits as H grows, and at a pole it has none; the derivative of y serves there.
    derived = (samples.y.max(axis=1) > 7) & (samples.y.min(axis=1) > 3) | ~np.isfinite(size)
    slope[derived] = y[derived] @ DIFFERENTIATE * (2 / (b - a))[derived, None]
    slope_error[derived] = 0
    slope_error[~derived & (samples.y.max(axis=1) > 7)] = 1
    y_noise = np.where(samples.y > 7, 2e-15 * samples.y, samples.y_noise).max(axis=1)
    # Towards an end of the support that is not 0, the rounding of x grows as exp(|u|). A series spreads the noise of
    # its worst node over the whole panel, so only a few times the noise at the panel's quieter edge is excused.
    excused = y_noise * np.minimum(_NOISE_RATIO * resolution.min(axis=1) / resolution.max(axis=1), 1)
    y_error = np.maximum(series_tail(y) - excused, 0)
    y_error[rounding > 0.1] = slope_error[rounding > 0.1] = 0
    noise[derived] = (3000 * (y_noise + 1e-14) / (b - a))[derived]
    return Trial(np.stack([y, slope], axis=1), y_error, slope_error, y_noise, noise)


def _try_values(sampler: Sampler, which: Indices, u: Array, samples: Samples) -> Trial:
    """The trial of a law without a density, whose slope is the derivative of y."""
    level, width = samples.y[:, ORDER // 2, None], u[:, -1] - u[:, 0]
    y = (samples.y - level) @ TO_SERIES
    resolution = sampler.resolution(u, which[:, None])
    noise = samples.y_noise + 2 * resolution * (np.ptp(samples.y, axis=1) / width)[:, None]
    most, least = noise.max(axis=1), noise.min(axis=1)
    # The noise of the worst node spreads over the panel, even where the last terms happen not to show it.
    y_error = np.maximum(np.maximum(series_tail(y), most) - np.minimum(most, _NOISE_RATIO * least), 0)
    y_error[resolution.max(axis=1) > 0.1 * width] = 0
    y = without_noise(y, most / 2)
    y[:, :1] += level
    slope = y @ DIFFERENTIATE * (2 / width)[:, None]
    return Trial(np.stack([y, slope], axis=1), y_error, np.zeros(len(y)), most, 3000 * most / width)


def _refine(sampler: Sampler, rungs: Array) -> Panels:
    """Halve panels until each has converged, or has met the noise in SciPy's own numbers."""
    laws = len(rungs)
    which, place = np.nonzero(np.diff(rungs) > 0)
    a, b = rungs[which, place], rungs[which, place + 1]
    most_slight = 48 if sampler.source.has_density else 1000  # without a slope, each kink is slight for many rounds
    made, done = np.zeros(laws, int), []
    while len(which):
        trial = try_panels(sampler, which, a, b)
        series, y_error, slope_error, failed = trial.series, trial.y_error, trial.slope_error, trial.failed
        made += np.bincount(which, minlength=laws)
        # Noise, unlike a kink, fails on both halves of every panel, so its failures multiply.
        multiplied = failed & (np.bincount(which[failed], minlength=laws)[which] > 16)
        if sampler.source.has_density:
            sampler.distrust(a[multiplied], which[multiplied])
        else:
            failed &= np.bincount(which[failed], minlength=laws)[which] <= most_slight
        slight = failed & (y_error < 1e-6) & (slope_error < 1e-5)
        lost = np.isnan(y_error)
        failed &= ~((slight | lost) & (np.bincount(which[slight | lost], minlength=laws)[which] > most_slight))
        far = (
            _far(series[:, 0].sum(axis=1))
            & _far(series[:, 0] @ AT_START)
            & (series[:, 0].sum(axis=1) * (series[:, 0] @ AT_START) > 0)
        )
        failed &= ~(far & (np.bincount(which[failed & far], minlength=laws)[which] > 8))
        failed &= (made[which] < _MOST_PANELS) & ((a + b) / 2 > a) & ((a + b) / 2 < b)
        error = np.where(lost, np.inf, trial.error)
        done.append([column[~failed] for column in (which, a, b, series, error)])
        which, a, b = which[failed], a[failed], b[failed]
        middle = (a + b) / 2
        which, a, b = np.tile(which, 2), np.concatenate([a, middle]), np.concatenate([middle, b])
    columns = [np.concatenate(column) for column in zip(*done, strict=True)]
    order = np.lexsort((columns[1], columns[0]))
    return Panels(*(column[order] for column in columns))


def _trim(panels: Panels) -> Panels:
    """End each table where SciPy's numbers stop converging, if next to no mass lies beyond."""
    keep = np.ones(len(panels.which), bool)
    poor = ~(panels.error < 1e-12)
    for law in np.unique(panels.which[poor]):
        first, stop = np.searchsorted(panels.which, [law, law + 1])
        y = panels.series[first:stop, 0]
        late = np.flatnonzero(poor[first + 1 : stop] & (y[:-1].sum(axis=1) > 3.7))
        early = np.flatnonzero(poor[first : stop - 1] & (y[1:] @ AT_START < -40))
        keep[first + late.min(initial=stop - first - 1) + 1 : stop] = False
        keep[first : first + early.max(initial=-1) + 1] = False
    return Panels(*(getattr(panels, field.name)[keep] for field in fields(panels)))


def _read(panels: Panels, u: Array) -> tuple[Array, Array]:
    """y and its slope, at a column of points for each law."""
    at = locate(panels.which, panels.a, np.arange(u.shape[1]), np.nan_to_num(u))
    basis = chebyshev.chebvander(2 * (u - panels.a[at]) / (panels.b - panels.a)[at] - 1, ORDER - 1)
    y, slope = np.einsum("plkt,plt->kpl", panels.series[at], basis)
    return y, slope


def describe_tables(sampler: Sampler, panels: Panels) -> list[Table]:
    laws = np.arange(len(sampler.start))
    first = np.searchsorted(panels.which, laws)
    stop = np.append(first[1:], len(panels.which))
    reach = panels.b[stop - 1]
    slope = panels.series[stop - 1, 1].sum(axis=1)
    power_tail = sampler.bounded | (reach > 5) & (slope * reach < 1.3)
    error = np.maximum.reduceat(panels.error, first) + 5e-14

    read, noise, hazard = partial(_read, panels), sampler.tail_noise(), np.exp(panels.series[:, 0].sum(axis=1))
    clean = np.maximum.reduceat(np.where((noise[1, panels.which] == 0) | (hazard < 20), panels.b, -np.inf), first)
    limit, limit_error = hazard_limit(sampler, read, clean)
    least_mean = np.maximum.reduceat(np.exp(panels.b - hazard), first)
    area_error = np.where(sampler.bounded, 0, mean_error(read, reach, power_tail, noise[1], least_mean))
    doubts = map(Doubts, limit_error, area_error, *noise)

    # A kink is where the refinement ended in a sliver.
    width = panels.b - panels.a
    sliver = (
        (width < 1e-7 * sampler.spread[panels.which])
        & (width < 1.5 * np.roll(width, 1))
        & (width < 1.5 * np.roll(width, -1))
    )
    z = np.exp(panels.b)
    z = np.where(sampler.bounded[panels.which], z / (1 + z), z)
    sliver[:-1] &= ~sliver[1:]
    columns = zip(first, stop, reach, sampler.bounded, power_tail, limit, error, doubts, strict=True)
    return [
        Table(np.append(panels.a[i:j], end), panels.series[i:j], z[i:j][sliver[i:j]], *facts)
        for i, j, end, *facts in columns
    ]
