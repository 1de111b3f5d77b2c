"""The cumulative hazard that a fit gives each record, and what the likelihood gains if that hazard is multiplied.

With x the fitted cumulative hazard that a unit is known to have survived in a part of the records, and y that of the
interval in which it failed, a free factor θ on the hazard of each part adds to the log-likelihood

    Σ exact failures · log θ − Σ (θ − 1) · x + Σ intervals · log[(1 − exp(−θ·y)) / (1 − exp(−Σ y))]

which allows for suspensions, late entry, intervals and counts, and is concave in log θ. For exact failures, twice the
greatest gain is the G statistic of the failures observed and expected in each part.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from overhaul._core import Array
from overhaul.fitting._records import Records
from overhaul.fitting._result import Fit

FEWEST_FAILURES = 10
"""For any check of a fit."""
MOST_HAZARD = 700.0
"""A cumulative hazard is cut off here."""


class Hazards(NamedTuple):
    """The fitted cumulative hazard of each record at entry, when last known to work, and by its failure."""

    entry: Array
    alive: Array
    failure: Array
    exact: NDArray[np.bool_]
    interval: NDArray[np.bool_]
    units: Array

    @property
    def failures(self) -> float:
        return float(self.units @ (self.exact | self.interval))


def paces(fit: Fit, mode: int) -> Array | float:
    """How many times as fast as a unit at the covariates' means each record ages, toward one failure mode."""
    basis = fit._basis
    if basis.matrix is None:
        return 1.0
    values, prefix = fit.coefficients, basis.prefixes[mode]
    return np.asarray(np.exp(-basis.matrix @ [values[prefix + x.name] * x.spread for x in basis.terms if x.spread]))


def hazards(records: Records, fit: Fit, mode: int | None = None) -> Hazards:
    """Each record's own, at its covariates: toward the failure mode at that place in `fit.modes`, or toward any."""
    law: Any = fit.distribution
    parts = [(x, paces(fit, i)) for i, x in enumerate(law.laws if fit.modes else [law]) if mode in (None, i)]

    def cumulative(age: Array) -> Array:
        return np.asarray(np.minimum(sum(part.cumulative_hazard(age * pace) for part, pace in parts), MOST_HAZARD))

    time, failed = records.time, records.failed & (records.count > 0)
    if fit.modes and mode is not None:
        failed = failed & (fit._basis.mode == mode)
    entry, failure = cumulative(records.entry), cumulative(time)
    alive = cumulative(np.where(failed & (records.after < time), np.fmax(records.after, records.entry), time))
    interval = failed & (alive < failure)
    return Hazards(entry, alive, failure, failed & ~interval, interval, records.count)


def gain(exact: Array, survived: Array, widths: Array, count: Array) -> tuple[float, Array]:
    """Twice the greatest gain, and its factors. `widths` has a row for each interval and a column for each part."""
    survived = np.maximum(survived, 1e-300)
    if not len(widths):
        factors = exact / survived
        return 2 * float(np.sum(xlogy(exact, factors) - exact + survived)), factors
    from scipy.optimize import minimize

    def loss(logs: Array) -> tuple[float, Array]:
        factors = np.exp(logs)
        within = np.maximum(widths @ factors, 1e-300)
        slope = exact + factors * ((count / np.expm1(np.minimum(within, 700))) @ widths - survived)
        return float(survived @ factors - exact @ logs - count @ np.log(-np.expm1(-within))), -slope

    start = np.zeros(len(exact))
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[(-20, 20)] * len(exact))
    return 2 * (loss(start)[0] - float(best.fun)), np.exp(best.x)
