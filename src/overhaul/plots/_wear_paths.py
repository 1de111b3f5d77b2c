"""A fitted process of wear against its readings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, counted, describe
from overhaul.fitting import WearFit
from overhaul.fitting._internal import CONFIDENCE, aligned_paths, checked_limits, likely_wear
from overhaul.plots import _legends
from overhaul.plots._axes import CHOSEN, CURVE, REFERENCE, finish, given_or_new, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_UNITS = 200
_MOST_POINTS = 400  # of a path
_MOST_MARKERS = 300
_FURTHEST = 3  # times the span of the readings, to which the band runs on toward the failure level


def wear_paths(
    fit: WearFit,
    failure_level: float | None = None,
    threshold: float | None = None,
    ax: Axes | None = None,
    *,
    confidence: float | None = 0.9,
) -> Axes:
    """Draw each unit's readings against time, with the fitted wear (a line in a band) and the limits.

    The band starts from the least worn first reading. A unit that was more worn when it was first read is moved along
    in time, so that it starts on the mean path. Paths that bend away from the line, or that fan out beyond the band,
    speak against the process. Of more than 200 units, 200 are drawn, spread evenly from the least worn to the most.

    Parameters
    ----------
    fit : WearFit
        The result of `overhaul.fit_wear`, which keeps its readings.
    failure_level : float, optional
        The reading at which a unit fails. The band runs on to it, if it is not too far ahead.
    threshold : float, optional
        The reading at which a unit is replaced. It is on the scale of the readings too.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.
    confidence : float or None, default 0.9
        The share of units that the fitted process keeps within the band at any one time, apart from the gauge's
        errors. With None there is no band.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `fit` is not a `WearFit`, wear leads away from `failure_level`, `threshold` is past it, or `confidence` is
        out of its range.
    ImportError
        If Matplotlib is not installed.
    """
    if not isinstance(fit, WearFit):
        raise ValueError(f"fit must be a result of overhaul.fit_wear, got {describe(fit)}")
    failure_level, threshold = checked_limits(fit, failure_level, threshold)
    share = 0.9 if confidence is None else CONFIDENCE.check_scalar("confidence", confidence)
    unit, time, level = aligned_paths(fit)
    firsts, sign = np.flatnonzero(np.diff(unit, prepend=-1)), 1 if fit.direction == "rising" else -1
    times = time.max() * np.linspace(0, _FURTHEST, 200 * _FURTHEST + 1)
    middle, slow, fast = likely_wear(fit, float(level[time.argmin()]), times, [0.5, (1 - share) / 2, (1 + share) / 2])
    shown = times <= time.max()
    if failure_level is not None:
        shown[1:] |= sign * (middle[:-1] - failure_level) < 0

    ax = given_or_new(ax)
    _draw_paths(ax, fit, np.append(firsts, len(unit)), time, level)
    ax.plot(times[shown], middle[shown], color=CHOSEN, linewidth=2, label=_legends.wear(fit))
    if failure_level is not None:
        ax.axhline(failure_level, color="black", linewidth=1.2, label=f"failure level {number(failure_level)}")
    if threshold is not None:
        ax.axhline(threshold, color=REFERENCE, linestyle="--", label=f"threshold {number(threshold)}")
    low, high = ax.get_ylim()
    if confidence is not None:
        label = f"{100 * share:g}% of units under that process"
        ax.fill_between(times[shown], slow[shown], fast[shown], color=CHOSEN, alpha=0.15, linewidth=0, label=label)
    ax.set_xlim(0, 1.02 * times[shown][-1])
    ax.set_ylim(low, high)  # the band may run far past the failure level
    since = ", with each unit moved to start on the mean path" if time[firsts].any() else " since the first reading"
    return finish(ax, f"time{since}", "level")


def _draw_paths(ax: Axes, fit: WearFit, bounds: NDArray[np.intp], time: Array, level: Array) -> None:
    """As one line, with gaps between the units."""
    units = np.argsort(fit.last_level, kind="stable")[_evenly(fit.units, _MOST_UNITS)]
    rows = np.concatenate([[*(bounds[i] + _evenly(bounds[i + 1] - bounds[i], _MOST_POINTS)), -1] for i in units])
    x, y = (np.where(rows < 0, np.nan, each[rows]) for each in (time, level))
    which = counted(fit.units, "unit") if len(units) == fit.units else f"{len(units)} of {fit.units:,} units"
    is_dense = len(units) > 30
    ax.plot(
        x,
        y,
        color=CURVE,
        alpha=0.45 if is_dense else 0.8,
        linewidth=0.4 if is_dense else 0.9,
        marker="o",
        markersize=2.5,
        markevery=None if len(rows) <= _MOST_MARKERS else (np.flatnonzero(rows < 0) - 1).tolist(),
        label=f"readings of {which}",
    )


def _evenly(size: int, most: int) -> NDArray[np.intp]:
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)
