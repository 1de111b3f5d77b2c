"""Whether failures come more often as a unit ages.

It is Laplace's test within each cycle, the running between two renewals of one unit. If the rate does not change, the
failures of a cycle lie evenly over its watched time, whatever that rate is, so units may differ. A failure with which
a cycle or a watch ends is left out, since its place was not left to chance. Where failures come in bursts the variance
is raised, as by Lewis and Robinson, "Testing for a monotone trend in a modulated renewal process".

An overhaul may or may not renew a unit. Both views are tested, and the smaller chance is doubled.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from overhaul._core import Array, published_in
from overhaul.fitting._repairs.log import Log, lasts

_LEVEL = 0.05
_FEWEST_WITHIN = 0.1  # as a share of the failures


@published_in("overhaul.fitting")
@dataclass(frozen=True)
class Trend:
    """The test of whether failures come more often as a unit ages, as `RepairFit.trend` gives it.

    Attributes
    ----------
    direction : str
        It is "rising" or "falling" if `p_value` is below 0.05, and otherwise "none". Only a rising trend is evidence
        that overhauls or replacements would help.
    p_value : float
        The chance of so clear a trend in either direction, if each unit failed at a steady rate of its own.
    statistic : float
        How many standard errors later in their cycles the failures come than they would at a steady rate.
    """

    direction: str
    p_value: float
    statistic: float


def trend(log: Log) -> Trend:
    has_overhauls = (log.follows("overhaul") & ~log.follows("replacement")).any()
    scores = [_score(log, overhaul_effect) for overhaul_effect in ((0, 1) if has_overhauls else (0,))]
    statistic = max(scores, key=abs)
    chance = min(2 * len(scores) * float(ndtr(-abs(statistic))), 1.0)
    return Trend("none" if chance >= _LEVEL else "rising" if statistic > 0 else "falling", chance, statistic)


def _score(log: Log, overhaul_effect: int) -> float:
    firsts = log.follows("replacement", "overhaul") if overhaul_effect else log.follows("replacement")
    breaks = firsts | log.follows("watch")
    kept = breaks | (log.end > log.start)  # ties join the spell before
    failures = np.bincount(np.cumsum(kept) - 1, log.failures).astype(float)
    firsts, length, is_last = firsts[kept], log.length[kept], lasts(breaks[kept])
    cycle = np.cumsum(firsts) - 1
    if np.count_nonzero(failures * ~is_last) < _FEWEST_WITHIN * np.count_nonzero(failures):
        entry = log.virtual_ages(0, overhaul_effect)[kept]
        return _score_of_lives(entry, entry + length, failures)
    shares = length / np.maximum(np.bincount(cycle, length), 1e-300)[cycle]
    passed = np.cumsum(shares)
    places = passed - (passed - shares)[firsts][cycle]
    is_inner = (failures > 0) & ~is_last
    weights = failures[is_inner]
    variance = float(weights @ weights) / 12 * _burstiness(places[is_inner], cycle[is_inner])
    return float(weights @ (places[is_inner] - 0.5)) / sqrt(variance)


def _burstiness(places: Array, cycle: NDArray[np.intp]) -> float:
    """How many times the variance at a steady rate the gaps imply, if more than 1.

    The scatter of the gaps is taken from the differences of neighbours, which a trend hardly changes.
    """
    is_first = np.append(True, cycle[1:] != cycle[:-1])
    before = places - np.where(is_first, 0, np.roll(places, 1))
    after = np.where(lasts(is_first), 1, np.roll(places, -1)) - places
    counts = np.bincount(cycle)[cycle]
    return max(float(((counts + 1.0) * (counts + 2.0)) @ (after - before) ** 2) / (2 * len(places)), 1.0)


def _score_of_lives(entry: Array, end: Array, failures: Array) -> float:
    """Where nearly every failure ends its cycle, the cycles are pooled, by Barlow's total time on test.

    Units that differ in rate then look like a falling trend, since the worst of them fail first.
    """
    ages = np.concatenate([entry, end])
    order = np.argsort(ages)
    running = np.cumsum(np.where(order < len(entry), 1, -1))
    total = np.append(0, np.cumsum(running[:-1] * np.diff(ages[order])))
    is_inner = (failures > 0) & (end < end.max())
    if not (is_inner.any() and total[-1] > 0):
        return 0.0
    weights, places = failures[is_inner], np.interp(end[is_inner], ages[order], total) / total[-1]
    return float(weights @ (places - 0.5)) / sqrt(float(weights @ weights) / 12)
