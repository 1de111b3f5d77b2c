"""The nonparametric maximum-likelihood estimate of a lifetime law.

It is the product-limit estimate where failures are exact, and Turnbull's otherwise. Each record says that a unit
worked from `entry` to `left` and failed in (`left`, `right`]. The hazard lies in the cells that run from a `left` to
the next `right` or `entry`, and the log-likelihood is concave in the cumulative hazard. EM steps alternate with
steps of the iterative convex minorant method until the conditions for its maximum hold.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, warn

_TOLERANCE = 1e-6
_MOST_STEPS = 2000
_Index = NDArray[np.intp]


@dataclass(frozen=True)
class Empirical:
    """The share failed by the end of each cell (`after`, `time`], among units that reach the age `start`."""

    start: float
    after: Array
    time: Array
    share: Array
    exact: NDArray[np.bool_]
    """Whether the cell is a single age."""
    left_out: float
    """The failures outside the stretch of ages that the estimate covers."""


def estimate(time: Array, failed: Array, entry: Array, count: Array, after: Array, since: float = 0.0) -> Empirical:
    """The estimate for the checked arguments of `fit`, which starts no earlier than `since`."""
    left = np.where(failed > 0, np.where(after < time, np.maximum(after, entry), np.nextafter(time, -1)), time)
    right = np.where(failed > 0, time, np.inf)
    entry = np.minimum(entry, left)
    failures = count * (failed > 0)
    if not failures.any():
        raise ValueError("these records have no failures to plot")
    rows = np.flatnonzero((count > 0) & ((failed > 0) | (entry < left)))
    rows = rows[_main_stretch(entry[rows], left[rows], failures[rows])]
    entry, left, right, count = entry[rows], left[rows], right[rows], count[rows]

    lefts, ends = np.unique(left), np.unique(np.append(right, entry))
    ends = np.append(ends[np.isfinite(ends)], np.inf)
    following = ends[np.searchsorted(ends, lefts, "right")]
    innermost = (following <= np.append(lefts[1:], np.inf)) & (following < np.inf)
    opens, closes = lefts[innermost], following[innermost]
    entered, first, last = (np.searchsorted(closes, ages, "right") for ages in (entry, left, right))

    # Nobody is known to survive a cell past the last `left`, so all that reach it fail there.
    cells = int(first.max())
    informative = (right < np.inf) & (last <= cells)
    survivors = _covering(entered, first, count, cells)
    hazard = _maximise(first[informative], last[informative], count[informative], survivors)
    hazard = np.append(hazard, np.full(len(closes) - cells, np.inf))
    exact = np.nextafter(opens, np.inf) == closes
    start = entry.min() if np.all(last[informative] - first[informative] == 1) else _firm_start(entry, count)
    firm, end = _firm_stretch(entry, left, right, count)
    start = max(start, firm, since)
    hazard[closes <= start] = 0
    steps = (closes > start) & (closes <= end)
    steps &= exact | (hazard > _TOLERANCE * hazard[:cells].sum() / len(hazard))
    left_out = np.delete(failures, rows[(right > start) & (left < end)]).sum()
    share = -np.expm1(-np.cumsum(hazard))
    return Empirical(max(float(start), 0.0), opens[steps], closes[steps], share[steps], exact[steps], float(left_out))


def _firm_start(entry: Array, count: Array) -> float:
    """The age by which √n of the n units have entered.

    Turnbull's estimate moves failures to the ages when the fewest units had entered, however many records there are.
    Conditioning on a later age removes that bias.
    """
    order = np.argsort(entry)
    entered = np.cumsum(count[order])
    return float(entry[order][np.searchsorted(entered, min(np.sqrt(entered[-1]), entered[-1]))])


def _firm_stretch(entry: Array, left: Array, right: Array, count: Array) -> tuple[float, float]:
    """The ends of the stretch of ages with the most failures, among those that have no thin place.

    An age is thin if fewer than √n units are at risk there, and n are at some later age. Whether one of those few
    fails or not moves every later point, however many records follow.
    """
    if entry.min() == entry.max():
        return float(entry[0]), np.inf
    last = np.where(right < np.inf, right, left)
    ages = np.unique(np.append(entry, last))
    at_risk = _covering(np.searchsorted(ages, entry), np.searchsorted(ages, last), count, len(ages))
    later = np.maximum.accumulate(at_risk[::-1])[::-1]
    firm = at_risk >= np.minimum(np.sqrt(later.clip(0)), later) - 1e-9 * at_risk.max()
    edges = np.append(ages, np.inf)[np.flatnonzero(np.diff(firm, prepend=False, append=False))]
    failures = np.bincount(np.searchsorted(edges, right[right < np.inf]), count[right < np.inf], len(edges))
    chosen = 2 * int(failures[1::2].argmax())
    # If every failure is at a thin age, a rough picture is better than none.
    return (float(edges[chosen]), float(edges[chosen + 1])) if failures[chosen + 1] else (float(ages[0]), np.inf)


def _main_stretch(entry: Array, left: Array, failures: Array) -> _Index:
    """The records of the unbroken stretch of observed ages that has the most failures.

    Across an age that no unit is seen to survive, the records cannot link the law before to the law after.
    """
    order = np.argsort(entry)
    stretch = np.append(0, np.cumsum(entry[order][1:] > np.maximum.accumulate(left[order])[:-1]))
    chosen: _Index = order[stretch == np.bincount(stretch, failures[order]).argmax()]
    return chosen


def _covering(first: _Index, last: _Index, weight: Array, cells: int) -> Array:
    """For each cell, the total weight of the ranges first <= cell < last that hold it."""
    changes = np.bincount(first, weight, cells + 1) - np.bincount(last, weight, cells + 1)
    return np.asarray(np.cumsum(changes[:cells]), float)


def _maximise(first: _Index, last: _Index, count: Array, survivors: Array) -> Array:
    """The cells' hazards h >= 0 that maximise Σ count · log(1 - exp(-Σ h[first:last])) - survivors · h."""
    cells = len(survivors)
    hazard: Array = np.log1p(_covering(first, last, count / (last - first), cells) / survivors)
    if np.all(last - first == 1):
        return hazard
    from scipy.optimize import isotonic_regression

    candidates = _covering(first, last, count, cells)

    def sums(hazard: Array) -> Array:
        total: Array = np.append(0.0, np.cumsum(hazard))
        return total[last] - total[first]

    def gain(odds: Array, step: Array) -> float:
        """The rise of the log-likelihood, free of cancellation. It is NaN or -inf for a step too far."""
        with np.errstate(all="ignore"):
            return float(np.sum(count * np.log1p(-np.expm1(-sums(step)) * odds)) - np.sum(survivors * step))

    def slopes(hazard: Array) -> tuple[Array, Array]:
        odds = 1 / np.expm1(np.minimum(sums(hazard), 700))
        return _covering(first, last, count * odds, cells) - survivors, odds

    for _ in range(_MOST_STEPS):
        score, _ = slopes(hazard)
        slack = _TOLERANCE * survivors
        if np.all(score <= slack) and np.sum(abs(score) * hazard) <= np.sum(slack * hazard):
            return hazard
        hazard = hazard * np.maximum(1 + score / (survivors + candidates), 0)
        score, odds = slopes(hazard)
        bends = count * odds * (1 + odds)
        weight = (np.bincount(first, bends, cells + 1) + np.bincount(last, bends, cells + 1))[1:] + 1e-6 * count.min()
        target = np.cumsum(hazard) + (score - np.append(score[1:], 0)) / weight
        step = np.diff(isotonic_regression(target, weights=weight).x.clip(0), prepend=0).clip(0) - hazard
        for share in 0.5 ** np.arange(12):
            if gain(odds, share * step) > 0 and sums(hazard + share * step).min() > 0:
                hazard = hazard + share * step
                break
    warn(
        f"the Turnbull estimate did not converge within its limit of {_MOST_STEPS:,} steps, so the points of the "
        "probability plot are approximate; round the ages of inspection, so that there are fewer distinct intervals"
    )
    return hazard
