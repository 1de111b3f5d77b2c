"""A fitted process against its repair log."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from overhaul._core import describe
from overhaul.fitting import RepairFit
from overhaul.fitting._internal import CONFIDENCE, expected_failures, observed_failures
from overhaul.plots import _legends
from overhaul.plots._axes import CHOSEN, CURVE, finish, given_or_new, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 2000
_FEWEST_AT_RISK = 5  # for the band, whose variance is the scatter among those units


def mean_cumulative(fit: RepairFit, ax: Axes | None = None, *, confidence: float | None = 0.95) -> Axes:
    """Draw a unit's mean failures against age, from the log alone (steps in a band) and from the fit (a line).

    The steps are Nelson's estimate. The line is what the fitted process expects of the same units, given the repairs
    and overhauls that each had. Steps that bend upward show failures that come more often with age.

    Parameters
    ----------
    fit : RepairFit
        The result of `overhaul.fit_repairs`, which keeps its log.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    confidence : float or None, default 0.95
        The chance that the band holds the true mean at any one age. It rests on the scatter among the units, so it is
        left out for steps at which fewer than five were watched. With None there is no band.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `fit` is not a `RepairFit`, or `confidence` is out of its range.
    ImportError
        If Matplotlib is not installed.
    """
    if not isinstance(fit, RepairFit):
        raise ValueError(f"fit must be a result of overhaul.fit_repairs, got {describe(fit)}")
    if confidence is not None:
        confidence = CONFIDENCE.check_scalar("confidence", confidence)
    ages, expected = expected_failures(fit)
    seen = observed_failures(fit, confidence or 0.95)
    drawn = np.unique(np.linspace(0, len(seen.ages) - 1, min(len(seen.ages), _MOST_STEPS)).round().astype(int))
    edges = np.concatenate([ages[:1], seen.ages[drawn], ages[-1:]])
    mean, low, high = (np.concatenate([[0], x[drawn], x[-1:]]) for x in (seen.mean, seen.low, seen.high))

    ax = given_or_new(ax)
    ax.step(edges, mean, where="post", color=CURVE, label="repair log (Nelson's estimate)")
    ax.plot(ages, expected, color=CHOSEN, label=_legends.process(fit))
    if confidence and (has_band := seen.at_risk[drawn] >= _FEWEST_AT_RISK).any():
        # Each step's band reaches to the next step.
        shown = np.repeat(np.append(False, has_band), 2)
        spans, low, high = np.repeat(edges, 2)[1:-1], np.repeat(low[:-1], 2), np.repeat(high[:-1], 2)
        label = f"{100 * confidence:g}% pointwise band of that estimate"
        ax.fill_between(spans, low, high, where=shown, color=CURVE, alpha=0.15, linewidth=0, label=label)
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    span = f"since age {number(ages[0])}" if ages[0] else "so far"
    return finish(ax, "age", f"mean failures of a unit {span}")
