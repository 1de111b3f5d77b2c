"""Availability over time, for several numbers of repairs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import POSITIVE
from overhaul.plots._axes import finish, given_or_new, median, number, require_one_asset

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FULL_LABELS = 4


def availability(
    model: Any, repairs: ArrayLike | None = None, *, until: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the availability against time for each number of repairs, with its long-run value dotted.

    Parameters
    ----------
    model : ImperfectRepair
        The model of one asset.
    repairs : int or array_like, optional
        The numbers of repairs, with a curve for each. By default they are those from 0 to 3 that the model allows.
    until : float, optional
        The last time to draw, in the model's unit of time. By default it is ten times the sum of the median first life
        and the median first repair, or the median replacement if that takes longer.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `model` is of another kind or is a fleet, `repairs` is empty or out of its range, or `until` is not positive
        and finite.
    ImportError
        If Matplotlib is not installed.
    """
    require_one_asset(model, "availability", "availability")
    if repairs is None:
        repairs = np.arange(min(3, model._whole_range("repairs")[1]) + 1)
    counts = np.ravel(model._check_variable("repairs", repairs, "repairs"))
    if not counts.size:
        raise ValueError("repairs must hold at least one number")
    if until is None:
        until = 10 * (median(model.life) + max(median(model.repair_time), median(model.replacement_time)))
    # A(t) falls from 1 within about one repair time, which may be a small part of the range.
    times = POSITIVE.check_scalar("until", until) * np.linspace(0, 1, 500) ** 1.5
    curves = [(count, model.availability(times, count), model.steady_availability(count)) for count in counts]

    ax = given_or_new(ax)
    brief = len(curves) > _MOST_FULL_LABELS
    for count, values, steady in curves:
        label = f"{number(count)} repair{'s' * int(count != 1)}: {steady:.5g} in the long run"
        (line,) = ax.plot(times, values, label=f"{number(count)}: {steady:.5g}" if brief else label)
        ax.axhline(steady, color=line.get_color(), linestyle=":", linewidth=1)
    ax.set_xlim(0, times[-1])
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, min(top, 1 + 0.05 * (1 - bottom)))
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, "time since new", "availability", legend_title="repairs: long-run value" if brief else None)
