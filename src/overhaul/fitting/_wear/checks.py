"""A fitted process of wear beside the readings that it came from.

Both tests need only the mean and the variance of wear, and allow for the gauge. Under "state" a level is first turned
into the time that the fitted rate takes to reach it, which then grows at a steady pace.
"""

from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtr

from overhaul._core import Array
from overhaul._ext.fitting.predictions import clock
from overhaul.fitting._wear.gauge import CUMULANTS, Moments, moments
from overhaul.fitting._wear.paths import Paths
from overhaul.fitting._wear.result import WearFit

_FEWEST_CHANGES = 8
_FEWEST_UNITS = 3
_TOLERATED = 1.2  # times the variance among units that the process gives


class Curving(NamedTuple):
    chance: float
    """Of so clear a curve, either way, if the units followed the process. It is 1 for thin readings."""
    speeds_up: bool
    """Whether a unit wears faster as time passes than the process says. Otherwise it slows down."""


def rate_arrays(fit: WearFit) -> tuple[Array, Array]:
    return np.array(fit.wear.states), np.array(fit.wear.values)


def steady_paths(fit: WearFit) -> Paths:
    paths = fit._paths
    return replace(paths, level=-clock(-paths.level, *rate_arrays(fit))) if fit.process == "state" else paths


def _like(fit: WearFit) -> str:
    return "gamma" if fit.process == "state" else fit.process


def _tested(fit: WearFit) -> tuple[Paths, Moments] | None:
    paths = steady_paths(fit).in_own_units()[0]
    if len(paths.spans) < _FEWEST_CHANGES or not paths.pace > 0 or abs(paths.residuals).max() < 1e-5:
        return None
    return paths, moments(paths, _like(fit), is_gauge_unknown=fit.process == "state")


def paths_curve(fit: WearFit) -> Curving:
    """The test is of the area between each path and its chord, in which the unit's own pace has no part."""
    if not (tested := _tested(fit)):
        return Curving(1.0, False)
    paths, found = tested
    middles = paths.time[paths.ends] - paths.spans / 2
    weights = middles - (np.bincount(paths.owners, middles * paths.spans) / paths.lengths)[paths.owners]
    weights *= (has_area := np.bincount(paths.owners) > 1)[paths.owners]
    if not has_area.any():
        return Curving(1.0, False)
    of_readings = np.zeros(len(paths.time))
    of_readings[paths.ends] = weights
    of_readings[paths.ends - 1] -= weights
    area = float(weights @ paths.residuals)
    variance = found.variance_rate * float(paths.spans @ weights**2) + found.noise * float(of_readings @ of_readings)
    # Units that start at one level round alike, so that share of the area does not average out.
    starts = np.unique(paths.level[paths.is_first], return_counts=True)[1]
    excused = paths.resolution / 4 * float(paths.lengths @ has_area) * starts.max() / starts.sum()
    if fit.process == "state":  # the highest readings are high partly by error, which bends the fitted rate
        excused += 2 * found.noise * len(weights)
    freedom = min(len(weights) - 1, max(2 / found.covariance[1, 1], _FEWEST_CHANGES))
    return Curving(float(2 * stdtr(freedom, -max(abs(area) - excused, 0) / sqrt(variance))), area > 0)


def wear_differs(fit: WearFit) -> float:
    """The chance that the units' total changes would scatter so widely, if they all followed the process.

    Their squared errors are compared with a χ² law of the same mean and variance. It is 1 for thin readings.
    """
    if not (tested := _tested(fit)) or (units := len(tested[0].lengths)) < _FEWEST_UNITS:
        return 1.0
    paths, found = tested
    variances = found.variance_rate * paths.lengths + 2 * found.noise
    fourth = CUMULANTS[_like(fit)][1] * found.variance_rate**3 / paths.pace**2
    spread = float(np.mean(2 + fourth * paths.lengths / variances**2)) / (units - 1)
    if fit.steps_back or fit.process == "state":  # by chance, the gauge may be blamed for some of the variance
        spread += found.covariance[1, 1] * float(np.mean(2 * found.noise / variances))
    ratio = float(np.sum(np.bincount(paths.owners, paths.residuals) ** 2 / variances)) / (units - 1)
    return float(chdtrc(2 / spread, 2 / spread * ratio / _TOLERATED))
