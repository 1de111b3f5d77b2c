"""Whether records bear out a fitted law at all ages.

It is a likelihood-ratio test. The alternative multiplies the fitted hazard by a free factor in each of a few stretches
of age, which have about equally many failures. With covariates, each record's ages are first brought to those of a unit
at their means. Each failure mode is tested by itself, since errors in two modes could cancel in their sum.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from overhaul._core import Array
from overhaul.fitting._forms import FORMS
from overhaul.fitting._hazards import FEWEST_FAILURES, Hazards, gain, hazards, paces
from overhaul.fitting._records import Records
from overhaul.fitting._result import Fit

_MOST_PARTS = 10
# With very many records any law is rejected, so the misfit must also be large. The statistic for each failure is about
# the mean square of the relative error in the hazard: an error of 30% counts at a chance of 1 in 100, and one of 15%
# at 1 in 10,000.
_MISFITS = ((0.3**2, 1e-2), (0.15**2, 1e-4))


class Misfit(NamedTuple):
    chance: float
    """Of so poor a fit, if the law were right."""
    start: float
    end: float
    factor: float
    """How many times as fast as the law says units fail between those ages, where it is most wrong."""
    mode: int = 0
    """Its place in `Fit.modes`, if there are any."""


def poor_fit(records: Records, fit: Fit) -> Misfit | None:
    """The clearest misfit of any failure mode."""
    each = {mode: hazards(records, fit, mode) for mode in range(len(fit.modes) or 1)}
    tested = {mode: found for mode, found in each.items() if round(found.failures) >= FEWEST_FAILURES}
    misfits = (_misfit(records, fit, mode, found, len(tested)) for mode, found in tested.items())
    return min(filter(None, misfits), default=None)


def _edges(found: Hazards, ages: Array, parts: int) -> tuple[Array, Array]:
    """Between the parts, as cumulative hazards and as ages: at the end of an interval, or midway between failures."""
    failed = found.exact | found.interval
    places, first, where = np.unique(found.failure[failed], return_index=True, return_inverse=True)
    reached = np.cumsum(np.bincount(where, found.units[failed]))
    last = np.unique(np.searchsorted(reached, reached[-1] * np.arange(1, parts) / parts))
    last = last[last < len(places) - 1]
    onward = np.where(np.bincount(where, found.interval[failed])[last] > 0, last, last + 1)
    at = ages[failed][first]
    return (places[last] + places[onward]) / 2, at[last] / 2 + at[onward] / 2


def _misfit(records: Records, fit: Fit, mode: int, found: Hazards, tests: int) -> Misfit | None:
    pace, basis = paces(fit, mode), fit._basis
    inner, ages = _edges(found, records.time * pace, int(min(1.3 * found.failures**0.4 + 1, _MOST_PARTS)))
    # Coefficients move records among the parts, and do not bend the hazard, so they take no freedom.
    free = sum(basis.prefixes[mode] + x.name not in basis.fixed for x in FORMS[basis.families[mode]].parameters)
    freedom = len(inner) + 1 - free
    if freedom < 1:
        return None
    parts = list(pairwise([0, *inner, np.inf]))
    survived = np.array([found.units @ (found.alive.clip(*part) - found.entry.clip(*part)) for part in parts])
    exact = np.bincount(np.searchsorted(inner, found.failure[found.exact]), found.units[found.exact], len(parts))
    low, high = found.alive[found.interval], found.failure[found.interval]
    widths = np.column_stack([high.clip(*part) - low.clip(*part) for part in parts])
    statistic, factors = gain(exact.astype(float), survived, widths, found.units[found.interval])
    # The law's parameters were fitted to ages and not to parts, so they take a little less than their number.
    chance = tests * float(chdtrc(freedom + 0.25 + 0.5 * max(free - 2, 0), max(statistic, 0)))
    if not any(statistic > error * found.failures and chance < least for error, least in _MISFITS):
        return None
    with np.errstate(all="ignore"):
        worst = int(np.nanargmax(survived * (xlogy(factors, factors) - factors + 1)))
    bounds = [float((records.entry * pace).min()), *ages.tolist(), float((records.time * pace).max())]
    return Misfit(chance, bounds[worst], bounds[worst + 1], float(factors[worst]), mode)
