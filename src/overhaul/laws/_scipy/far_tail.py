"""What lies past the end of a table: the limit of the hazard, and a part of the mean. Each comes with its error."""

from collections.abc import Callable

import numpy as np

from overhaul._core import Array
from overhaul.laws._scipy.sampling import Sampler

Reader = Callable[[Array], tuple[Array, Array]]
"""y = log H and its slope from the tables, at a column of values of u for each law."""

_FAR = 10.0 ** np.arange(12, 61, 4)  # in medians
_CLEAR = 0.02  # the least power of z that counts as a rise or a fall of the hazard


def hazard_limit(sampler: Sampler, read: Reader, reach: Array) -> tuple[Array, Array]:
    """The limit of the hazard of z, and its relative error, which is infinite for a guess."""
    limit, error = _limit_by_trend(read, reach, sampler.source.regular)
    laws, method = np.flatnonzero(~sampler.bounded), "logpdf" if sampler.source.has_density else "logsf"
    x = sampler.start[laws, None] + np.outer(sampler.width[laws], _FAR)
    found = _limit_far_out(-sampler.source(method, x.ravel(), np.repeat(laws, len(_FAR))).reshape(x.shape))
    known = ~np.isnan(found)
    limit[laws[known]], error[laws[known]] = found[known], 0
    return np.where(sampler.bounded, np.inf, limit), np.where(sampler.bounded, 0, error)


def _limit_far_out(depth: Array) -> Array:
    """The limit of H / z from rows of H at _FAR, for which minus the log density will do. NaN if they show none."""
    # A formula may overflow, underflow or be held at a floor. A true tail goes on falling.
    sound = np.logical_and.accumulate(np.isfinite(depth[:, 1:]) & (np.diff(depth) > 0.1), axis=1).sum(axis=1)
    rates = np.take_along_axis(depth / _FAR, np.maximum(sound, 2)[:, None] + np.arange(-2, 1), axis=1).T
    before, last = np.log(rates[1:] / rates[:-1])
    steady = (last / before > 1 - 1e-6) | (last / before > 0.5) & (abs(last) > 1)
    limit = np.select([abs(last) < 1e-10, steady & (last > 0), steady], [rates[2], np.inf, 0.0], np.nan)
    return np.where(sound >= 2, limit, np.nan)


def _limit_by_trend(read: Reader, reach: Array, regular: bool) -> tuple[Array, Array]:
    """The limit from the last stretch of the table.

    A hazard that is level or falling there may still rise later, and one whose rise is slowing may level off or turn.
    Only SciPy's own families are known to have no such term in store.
    """
    step = np.minimum(1 / abs(read(reach[None])[1][0]), reach / 4)
    u = reach - np.outer([3, 2, 1, 0], step)
    y, slope = read(u)
    hazard = slope * np.exp(y - u)
    before, power = np.diff(np.log(hazard[1:]), axis=0) / step
    gain = np.diff(hazard, axis=0)
    ratio = gain[1:] / gain[:-1]
    earlier, level = hazard[2:] + np.where((ratio > 0) & (ratio < 0.99), gain[1:] * ratio / (1 - ratio), 0)  # Aitken's
    rises = (power > _CLEAR) & (power > 0.97 * before) | (power > 1e-4) & (abs(power - before) < 1e-6 * power)
    limit = np.select([rises | (power > _CLEAR), power < -_CLEAR], [np.inf, 0.0], np.fmax(level, 0))
    if not regular:
        return limit, np.where(rises, 0, np.inf)
    return limit, np.where(rises | (abs(power) > _CLEAR), 0, np.nan_to_num(abs(earlier / level - 1), nan=np.inf))


def mean_error(read: Reader, reach: Array, power_tail: Array, noise: Array, least_mean: Array) -> Array:
    """The relative error that the mean of z takes from extrapolation, and from an absolute noise in S."""
    step = np.minimum(reach / 4, 5)
    y, slope = read(np.stack([reach - step, reach]))
    before, power = slope * np.exp(y)  # S falls as z to this power
    blur = np.where(noise > 0, 4 * noise * np.exp(np.exp(y[1])), 0)
    drift = abs(power - before) / step
    area = np.exp(reach - np.exp(y[1])) / (power - 1)
    share = np.where(power_tail, np.minimum(drift / (power - 1) ** 2 + blur * power / (power - 1), 1), 1)
    finite = (area * share + noise * np.exp(reach) / 4) / (least_mean + area)
    endless = np.where(noise > 0, np.maximum(before, power) < 0.9, power - before < 1e-6)
    return np.where(power > 1 + 1e-9, finite, np.where(endless, 0, np.inf))
