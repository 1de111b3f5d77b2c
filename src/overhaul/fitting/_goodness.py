"""Whether records bear out a fitted law: at all ages, and in all of their groups.

Both are likelihood-ratio tests. The alternative multiplies the fitted hazard by a free factor in each of a few parts:
stretches of age with about equally many failures, or groups of units. With x the fitted cumulative hazard that a unit
is known to have survived in a part, and y that of the interval in which it failed, the log-likelihood gains

    Σ exact failures · log θ − Σ (θ − 1) · x + Σ intervals · log[(1 − exp(−θ·y)) / (1 − exp(−Σ y))]

which allows for suspensions, late entry, intervals and counts, and is concave in the factors θ. For exact failures
it is the G statistic of the failures observed and expected in each part.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, xlogy

from overhaul._core import Array
from overhaul.fitting._records import Records
from overhaul.fitting._result import Fit

_FEWEST_FAILURES = 10
_MOST_PARTS = 10
# With very many records any law is rejected, so the misfit must also be large. The statistic for each failure is about
# the mean square of the relative error in the hazard: an error of 30% counts at a chance of 1 in 100, and one of 15%
# at 1 in 10,000.
_MISFITS = ((0.3**2, 1e-2), (0.15**2, 1e-4))
_GROUP_CHANCE, _GROUP_RATIO = 0.001, 1.5


class Misfit(NamedTuple):
    chance: float
    """Of so poor a fit, if the law were right."""
    start: float
    end: float
    factor: float
    """How many times as fast as the law says units fail between those ages, where it is most wrong."""


class _Hazards(NamedTuple):
    """The fitted cumulative hazard of each record at entry, when last known to work, and by its failure."""

    entry: Array
    alive: Array
    failure: Array
    exact: NDArray[np.bool_]
    interval: NDArray[np.bool_]
    units: Array


def _hazards(records: Records, fit: Fit) -> _Hazards:
    def cumulative(age: Array) -> Array:
        return np.asarray(np.minimum(fit.distribution.cumulative_hazard(age), 700))

    time, failed = records.time, records.failed & (records.count > 0)
    entry, failure = cumulative(records.entry), cumulative(time)
    alive = cumulative(np.where(failed & (records.after < time), np.fmax(records.after, records.entry), time))
    interval = failed & (alive < failure)
    return _Hazards(entry, alive, failure, failed & ~interval, interval, records.count)


def _gain(exact: Array, survived: Array, widths: Array, count: Array) -> tuple[float, Array]:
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


def _edges(found: _Hazards, ages: Array, parts: int) -> tuple[Array, Array]:
    """Between the parts, as cumulative hazards and as ages: at the end of an interval, or midway between failures."""
    failed = found.exact | found.interval
    places, first, where = np.unique(found.failure[failed], return_index=True, return_inverse=True)
    reached = np.cumsum(np.bincount(where, found.units[failed]))
    last = np.unique(np.searchsorted(reached, reached[-1] * np.arange(1, parts) / parts))
    last = last[last < len(places) - 1]
    onward = np.where(np.bincount(where, found.interval[failed])[last] > 0, last, last + 1)
    at = ages[failed][first]
    return (places[last] + places[onward]) / 2, at[last] / 2 + at[onward] / 2


def poor_fit(records: Records, fit: Fit) -> Misfit | None:
    if records.failures < _FEWEST_FAILURES:
        return None
    found = _hazards(records, fit)
    inner, ages = _edges(found, records.time, int(min(1.3 * records.failures**0.4 + 1, _MOST_PARTS)))
    edges = np.concatenate([[0], inner, [np.inf]])
    # The law's parameters were fitted to ages and not to parts, so they take a little less than their number.
    freedom = len(inner) + 1 - len(fit.covariance)
    if freedom < 1:
        return None
    parts = list(pairwise(edges))
    survived = np.array([found.units @ (found.alive.clip(*part) - found.entry.clip(*part)) for part in parts])
    exact = np.bincount(np.searchsorted(inner, found.failure[found.exact]), found.units[found.exact], len(parts))
    low, high = found.alive[found.interval], found.failure[found.interval]
    widths = np.column_stack([high.clip(*part) - low.clip(*part) for part in parts])
    gain, factors = _gain(exact.astype(float), survived, widths, found.units[found.interval])
    chance = float(chdtrc(freedom + 0.25, max(gain, 0)))
    if not any(gain > error * records.failures and chance < least for error, least in _MISFITS):
        return None
    with np.errstate(all="ignore"):
        worst = int(np.nanargmax(survived * (xlogy(factors, factors) - factors + 1)))
    bounds = [float(records.entry.min()), *ages.tolist(), float(records.time.max())]
    return Misfit(chance, bounds[worst], bounds[worst + 1], float(factors[worst]))


def differing_groups(records: Records, fit: Fit, labels: NDArray[np.object_]) -> tuple[str, str] | None:
    """The labels of the groups that fail fastest and slowest, if they differ beyond doubt."""
    names = list(dict.fromkeys(labels.tolist()))
    member = np.column_stack([labels == name for name in names])
    failures, units = (records.count * records.failed) @ member, records.count @ member
    # A label that only failures have, or only survivors, says what happened and not what kind of unit it was.
    is_outcome = (failures == 0).any() and ((failures == 0) | (failures == units)).all()
    if len(names) < 2 or records.failures < _FEWEST_FAILURES or is_outcome:
        return None
    found = _hazards(records, fit)
    widths = (found.failure - found.alive)[found.interval, None] * member[found.interval]
    survived = (found.units * (found.alive - found.entry)) @ member
    gain, factors = _gain((found.units * found.exact) @ member, survived, widths, found.units[found.interval])
    if chdtrc(len(names) - 1, max(gain, 0)) < _GROUP_CHANCE and factors.max() > _GROUP_RATIO * factors.min():
        return names[factors.argmax()], names[factors.argmin()]
    return None
