"""Gamma wear and shocks: the two processes whose changes do not depend on the past."""

from collections.abc import Sequence
from math import log, sqrt
from typing import Any, NamedTuple

import numpy as np

from overhaul._core import Array
from overhaul._ext.fitting.increments import Increments
from overhaul.fitting._wear.gauge import Moments, moments
from overhaul.fitting._wear.paths import EPSILON, Paths
from overhaul.fitting._wear.surface import Rates
from overhaul.laws import Exponential, GammaWear, ShockWear

NAMES = {"gamma": ("mean_rate", "variance_rate"), "shocks": ("rate", "damage.rate")}
_LEAST_HIDDEN = 0.02  # the share of shocks that a gauge may hide unheeded, however many there are


class Estimate(NamedTuple):
    wear: Any
    log_likelihood: float
    covariance: Array
    scatter: float | None
    """Of a reading, if the estimate allows for the gauge."""


def as_process(process: str, values: Sequence[float]) -> GammaWear | ShockWear:
    return GammaWear(*values) if process == "gamma" else ShockWear(values[0], Exponential(values[1]))


def surface(paths: Paths, process: str) -> Rates:
    own, time, level = paths.in_own_units()
    kernel = Increments(own.spans, own.changes, process == "shocks", -log(level) * np.count_nonzero(own.changes))
    return Rates(kernel, NAMES[process], _units(process, time, level))


def _units(process: str, time: float, level: float) -> list[float]:
    return [level / time, level / time * level] if process == "gamma" else [1 / time, 1 / level]


def _from_moments(process: str, mean: float, variance: float) -> tuple[Array, Array]:
    """The parameters, and the derivatives of their logarithms in those of the two rates."""
    if process == "gamma":
        return np.array([mean, variance]), np.eye(2)
    return 2 * mean / variance * np.array([mean, 1]), np.array([[2.0, -1], [1, -1]])


def estimate(paths: Paths, process: str) -> Estimate:
    own, time, level = paths.in_own_units()
    rounding = 8 * EPSILON * (abs(own.level).max() + own.pace * abs(own.time).max())
    if (abs(own.residuals) <= 1e-7 * own.changes + rounding).all():
        raise ValueError(
            "level has no spread: every change is the same multiple of its time, so these readings cannot say how much "
            "wear varies; more readings are needed"
        )
    variance = float(np.mean(own.residuals**2 / own.spans))
    if not _needs_gauge(own, process, variance):
        return _most_likely(surface(paths, process), process, np.log(_from_moments(process, own.pace, variance)[0]))
    found = moments(own, process)
    _require_wear(own, found)
    values, slopes = _from_moments(process, own.pace, found.variance_rate)
    values = values * _units(process, time, level)
    with np.errstate(over="ignore"):
        covariance = slopes @ found.covariance @ slopes.T * np.outer(values, values)
    log_likelihood = found.log_likelihood - len(own.spans) * log(level)
    return Estimate(as_process(process, values.tolist()), log_likelihood, covariance, sqrt(found.noise) * level)


def _needs_gauge(paths: Paths, process: str, variance: float) -> bool:
    """Shocks may leave no change. But a coarse gauge hides small ones, which counts once it passes the rate's error."""
    if (least := paths.changes.min()) != 0 or process == "gamma":
        return bool(least <= 0)
    hidden = paths.resolution * paths.pace / variance  # half a step, over the mean damage
    return hidden > max(_LEAST_HIDDEN, 1 / sqrt(np.count_nonzero(paths.changes)))


def _require_wear(paths: Paths, found: Moments) -> None:
    if paths.changes.min() < 0 and paths.changes.sum() < 2 * sqrt(2 * len(paths.lengths) * found.noise):
        raise ValueError("level must change with time, but it changes no more than the gauge's scatter would explain")


def _most_likely(rates: Rates, process: str, start: Array) -> Estimate:
    _, point = rates.likelihood.climb(start, start - 50, start + 50, 100)
    height, gradient, hessian = rates.likelihood(point)
    if not (np.linalg.det(hessian) > 0 and 0 <= -gradient @ np.linalg.solve(hessian, gradient) < 1e-6):
        raise ValueError("level has too little spread for the likelihood to have a maximum; more readings are needed")
    return Estimate(as_process(process, rates.values(point)), height, rates.covariance(point, -hessian), None)
