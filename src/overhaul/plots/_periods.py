"""An amount in each period of a forecast, with its range."""

from typing import TYPE_CHECKING

import numpy as np

from overhaul._core import Array
from overhaul.plots._axes import CHOSEN, CURVE, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_periods(
    edges: Array, mean: Array, low: Array, high: Array, marks: tuple[str, Array] | None = None, *, ax: "Axes"
) -> "Axes":
    """`marks` is another amount for each period, with its label."""
    ax.stairs(high, edges, baseline=low, fill=True, color=CURVE, alpha=0.25, linewidth=0, label="95% range")
    ax.stairs(mean, edges, baseline=None, color=CURVE, linewidth=2, label="mean")
    if marks:
        ax.stairs(marks[1], edges, baseline=None, color=CHOSEN, linestyle="--", label=marks[0])
    top = float(np.max([mean, high, marks[1] if marks else high]))
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.1 * top or 1))
    return finish(ax, "time from now", "in each period")
