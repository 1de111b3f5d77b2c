"""The stationary law and the remaining life of a wearing unit, against its state."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul._core import Array
from overhaul.models import Piecewise
from overhaul.plots._axes import CHOSEN, CURVE, REFERENCE, finish, given_or_new, number, require_one_asset, spell

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stationary(model: Any, interval: float, threshold: float, *, ax: Axes | None = None) -> Axes:
    """Draw the long-run density of a wearing unit's state. The legend gives the share of time spent failed.

    Parameters
    ----------
    model : StateDependentWear
        The model of one asset.
    interval : float
        The mean time between visits, in units of time. It is positive, or `inf` for no visits.
    threshold : float
        The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `model` is of another kind or is a fleet, or `interval` or `threshold` is an array or is out of its range.
    ImportError
        If Matplotlib is not installed.
    """
    require_one_asset(model, "stationary", "stationary", interval=interval, threshold=threshold)
    law, states = model.stationary(interval, threshold), _states(model, threshold)[1:]
    density = law.pdf(states)
    ax = given_or_new(ax)
    ax.plot(states, density, color=CURVE, label=f"working: {100 * (1 - law.failed_probability):.4g}% of the time")
    ax.fill_between(states, density, color=CURVE, alpha=0.15, linewidth=0)
    failed = f"failed (state 0): {100 * law.failed_probability:.4g}% of the time"
    ax.plot(0, 0, "s", color=CHOSEN, clip_on=False, zorder=3, label=failed)
    return _finish(ax, interval, threshold, "long-run density")


def remaining_life(model: Any, interval: float, threshold: float, *, ax: Axes | None = None) -> Axes:
    """Draw the mean time until a wearing unit fails, against its present state.

    Parameters
    ----------
    model : StateDependentWear
        The model of one asset.
    interval : float
        The mean time between visits, in units of time. It is positive, or `inf` for no visits.
    threshold : float
        The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `model` is of another kind or is a fleet, or `interval` or `threshold` is an array or is out of its range.
    ImportError
        If Matplotlib is not installed.
    """
    require_one_asset(model, "remaining_life", "mean_life", interval=interval, threshold=threshold)
    states = _states(model, threshold)
    life = model.mean_life(interval, threshold, states)
    ax = given_or_new(ax)
    ax.plot(states, life, color=CURVE, label=f"{number(life[-1])} when new")
    return _finish(ax, interval, threshold, "mean remaining life")


def _states(model: Any, threshold: float) -> Array:
    """An even grid, with a point on each side of every place where the density may jump."""
    top = model.initial_state
    jumps = np.append(model.wear_rate.states if isinstance(model.wear_rate, Piecewise) else [], [0, threshold])
    states = np.union1d(np.linspace(0, top, 500), np.append(jumps, jumps + 1e-9 * top))
    inside: Array = states[(states >= 0) & (states <= top)]
    return inside


def _finish(ax: Axes, interval: float, threshold: float, ylabel: str) -> Axes:
    ax.axvline(threshold, color=REFERENCE, linestyle="--", linewidth=1, label=spell({"threshold": threshold}))
    ax.set_ylim(bottom=0)
    return finish(ax, f"state (at {spell({'interval': interval})})", ylabel)
