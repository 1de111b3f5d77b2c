"""The strategies of a standby system, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from overhaul._core import describe
from overhaul.models import Decision
from overhaul.plots._axes import CHOSEN, CURVE, finish, given_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def strategies(decision: Decision, labels: Sequence[str] | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw each strategy's mean utility between its limits or, for a fleet, how many assets choose it.

    Parameters
    ----------
    decision : Decision
        The result of `StandbySystem.choose`.
    labels : sequence of str, optional
        A name for each strategy. By default each is shown by its index.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `decision` is not a `Decision`, or `labels` does not have one name for each strategy.
    ImportError
        If Matplotlib is not installed.
    """
    if not isinstance(decision, Decision):
        raise ValueError(f"decision must be a result of choose, got {describe(decision)}")
    places = np.arange(decision.mean.shape[-1])
    if labels is not None and len(labels) != len(places):
        raise ValueError(f"labels must name each of the {len(places)} strategies, got {len(labels)}")

    ax = given_or_new(ax)
    from overhaul.plots._ticks import Names

    takers = np.bincount(np.ravel(decision.best), minlength=len(places))
    Names(ax, [str(label) for label in (places if labels is None else labels)], int(takers.argmax()))
    ax.set_xlim(-0.5, len(places) - 0.5)
    if decision.mean.ndim > 1:
        ax.bar(places, takers, color=CURVE)
        return finish(ax, "strategy", "assets that choose it", whole="y")
    reason = "highest mean and lowest variance" if decision.dominant else "highest lower limit"
    chosen = places == decision.best
    arms = np.array([decision.mean - decision.lower, decision.upper - decision.mean])
    for shown, color, label in ((~chosen, CURVE, None), (chosen, CHOSEN, f"chosen: {reason}")):
        if shown.any():
            ax.errorbar(
                places[shown], decision.mean[shown], arms[:, shown], fmt="o", color=color, capsize=5, label=label
            )
    ax.axhline(decision.lower[decision.best], color=CHOSEN, linestyle=":", linewidth=1)
    ax.margins(y=0.1)
    return finish(ax, "strategy", "mean utility, with its limits")
