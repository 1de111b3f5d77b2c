"""What a fitted process of wear expects: the wear in a time, and the time to a level. The fit is taken as exact.

Gamma wear passes a distance D by the time t unless a gamma draw of shape t mean² / variance stays below it. Shocks pass
it with the (1 + N)-th, where N is Poisson with the mean D / damage, so twice the rate times that time is a noncentral
χ². Under "state", the time that the fitted rate takes to reach each level is treated as gamma wear.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from overhaul._core import FINITE, Array
from overhaul._ext.fitting.predictions import clock, predicted
from overhaul.fitting._wear.checks import rate_arrays, steady_paths
from overhaul.fitting._wear.gauge import moments
from overhaul.fitting._wear.result import WearFit

_MOST_NODES = 1000
_NEARLY_NORMAL = 1e4  # a distance in scales or in damages, from which three terms of an expansion are enough


class Lives(NamedTuple):
    """From each unit's last reading, in the order of `labels`. All are 0 at the failure level and beyond it."""

    median: Array
    low: Array
    high: Array


def checked_limits(
    fit: WearFit, failure_level: float | None, threshold: float | None = None
) -> tuple[float | None, float | None]:
    """Both are on the scale of the readings as they were given."""
    threshold = None if threshold is None else FINITE.check_scalar("threshold", threshold)
    if failure_level is None:
        return None, threshold
    failure_level, paths = FINITE.check_scalar("failure_level", failure_level), fit._paths
    past = "above" if fit._sign > 0 else "below"
    if fit._sign * failure_level <= paths.level[paths.is_first].min():
        raise ValueError(
            f"failure_level must be {past} the level at which units start, since the readings are {fit.direction}, "
            f"got {failure_level:.12g}"
        )
    if threshold is not None and fit._sign * (threshold - failure_level) > 0:
        raise ValueError(f"threshold must not be {past} failure_level = {failure_level:.12g}, got {threshold:.12g}")
    return failure_level, threshold


def remaining_lives(fit: WearFit, failure_level: float, confidence: float = 0.9) -> Lives:
    """The failure level is on the scale of the readings as they were given."""
    checked_limits(fit, failure_level := FINITE.check_scalar("failure_level", failure_level))
    distance = fit._sign * (failure_level - fit.last_level)
    is_left, lives = distance > 0, np.zeros((3, fit.units))
    if fit.process == "state":
        times = clock(np.append(fit.last_level, failure_level), *rate_arrays(fit))
        distance = times[:-1] - times[-1]
    pace, size = _pace_and_size(fit)
    passage = _shock_passage if fit.process == "shocks" else _gamma_passage
    is_left &= distance > 0
    for life, chance in zip(lives, (0.5, (1 - confidence) / 2, (1 + confidence) / 2), strict=True):
        life[is_left] = _tabulated(passage, chance, distance[is_left] / size) * (size / pace)
    return Lives(*lives)


def aligned_paths(fit: WearFit) -> tuple[NDArray[np.intp], Array, Array]:
    """The unit, time and level of each reading. A unit begins when mean wear from the best start would reach it."""
    paths, steady = fit._paths, steady_paths(fit)
    starts = steady.level[paths.is_first]
    delays = (starts - starts.min()) / (1 if fit.process == "state" else paths.pace)
    return paths.unit, paths.time - paths.time[paths.is_first][paths.unit] + delays[paths.unit], fit._sign * paths.level


def likely_wear(fit: WearFit, start: float, elapsed: Array, chances: Sequence[float]) -> list[Array]:
    """For each chance, that quantile of the wear after each time, as the level that it leads to from the `start`."""
    pace, size = _pace_and_size(fit)
    quantile = _shock_total if fit.process == "shocks" else _gamma_total
    worn = [size * quantile(chance, np.maximum(elapsed * (pace / size), 1e-300)) for chance in chances]
    if fit.process == "state":
        return [predicted(np.full(len(elapsed), start), each, *rate_arrays(fit)) for each in worn]
    return [start + fit._sign * each for each in worn]


def _pace_and_size(fit: WearFit) -> tuple[float, float]:
    """The mean rate, and the scale of gamma wear or the mean damage of a shock."""
    if fit.process == "gamma":
        return fit.wear.mean_rate, fit.wear.variance_rate / fit.wear.mean_rate
    if fit.process == "shocks":
        return fit.wear.rate / fit.wear.damage.rate, 1 / fit.wear.damage.rate
    paths, time, level = steady_paths(fit).in_own_units()
    variance = 1e-14
    if paths.pace > 0 and abs(paths.residuals).max() > 1e-7:
        variance = moments(paths, "gamma").variance_rate
    if (units := len(paths.lengths)) >= 5:  # a unit may keep its lead, which single changes do not show
        totals = np.bincount(paths.owners, paths.residuals)
        variance = max(variance, float(totals @ totals / paths.lengths.sum()) * units / (units - 1))
    return 1.0, variance * level / time * level


def _tabulated(function: Callable[[float, Array], Array], chance: float, x: Array) -> Array:
    if len(x) <= _MOST_NODES:
        return function(chance, x)
    nodes = np.unique(np.append(np.geomspace(x.min(), x.max(), _MOST_NODES), np.quantile(x, np.linspace(0, 1, 200))))
    return np.exp(np.interp(np.log(x), np.log(nodes), np.log(function(chance, nodes))))


def _expanded(chance: float, mean: Array, variance: Array, lean: float) -> Array:
    """Cornish and Fisher's quantile, where `lean` is the third cumulant over the variance."""
    z = float(special.ndtri(chance))
    return mean + z * np.sqrt(variance) + lean * (z * z - 1) / 6


def _gamma_passage(chance: float, x: Array) -> Array:
    exact = special.gdtrib(1, 1 - chance, np.minimum(x, _NEARLY_NORMAL))
    return np.where(x < _NEARLY_NORMAL, exact, _expanded(chance, x + 0.5, x, 1))


def _shock_passage(chance: float, x: Array) -> Array:
    exact = special.chndtrix(chance, 2, 2 * np.minimum(x, _NEARLY_NORMAL)) / 2
    return np.where(x < _NEARLY_NORMAL, exact, _expanded(chance, x + 1, 2 * x + 1, 3))


def _gamma_total(chance: float, shape: Array) -> Array:
    return np.asarray(special.gammaincinv(shape, chance))


def _shock_total(chance: float, shocks: Array) -> Array:
    """The distance that is passed by then with the remaining chance. It is 0 if there may well be no shock."""
    exact = special.chndtrinc(2 * np.minimum(shocks, _NEARLY_NORMAL), 2, 1 - chance) / 2
    exact = np.where(np.exp(-shocks) < chance, exact, 0)
    return np.where(shocks < _NEARLY_NORMAL, exact, _expanded(chance, shocks, 2 * shocks, 3))
