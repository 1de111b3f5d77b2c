"""How much the assets of a fleet gain over their baselines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import Optimum
from overhaul.plots._axes import CURVE, REFERENCE, finish, given_or_new, number, require_picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS_PER_PERCENT = 10
_MOST_PERCENT = 1000
_ZERO = _BINS_PER_PERCENT * _MOST_PERCENT
_BAR_WIDTHS = (1, 2, 5, 10, 20, 50, 100, 200, 500)
_MOST_BARS = 50


def savings(model: Any, best: Optimum | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a histogram of what each asset gains, as a percentage of its baseline.

    Parameters
    ----------
    model : model
        The model of a fleet, of any kind that has `optimize`.
    best : Optimum, optional
        A result of `model.optimize`. By default it is the one with nothing held fixed.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `model` is not a model that has `optimize`.
    ImportError
        If Matplotlib is not installed.
    """
    require_picture(model, "savings", "optimize")
    best = best or model.optimize()
    tally = Tally()
    tally.add(best.value, best.baseline, model._maximises)
    return tally.draw(ax)


class Tally:
    """The savings of any number of assets, in fine bins that are merged into bars when drawn."""

    def __init__(self) -> None:
        self._bins = np.zeros(2 * _ZERO, dtype=np.int64)
        self._assets = self._unchanged = self._infinite = 0
        self._saved = self._baseline = 0.0
        self._maximise = False

    def add(self, value: ArrayLike, baseline: ArrayLike, maximise: bool) -> None:
        """Count more assets, leaving out those with a NaN."""
        values, baselines = np.broadcast_arrays(np.asarray(value, float), np.asarray(baseline, float))
        known = ~(np.isnan(values) | np.isnan(baselines))
        finite = np.isfinite(values) & np.isfinite(baselines)
        self._assets += int(known.sum())
        self._infinite += int((known & ~finite).sum())
        values, baselines = values[finite], baselines[finite]
        saved = values - baselines if maximise else baselines - values
        self._saved += float(saved.sum())
        self._baseline += float(baselines.sum())
        self._maximise = maximise
        changed = abs(saved) > 1e-12 * abs(baselines)
        self._unchanged += int((~changed).sum())
        with np.errstate(divide="ignore", over="ignore"):
            # A bin holds its upper edge, so that a saving of 100% does not look like more.
            bins = np.ceil((100 * _BINS_PER_PERCENT * saved[changed] / abs(baselines[changed])).round(10)) - 1 + _ZERO
        self._bins += np.bincount(bins[(bins >= 0) & (bins < 2 * _ZERO)].astype(np.intp), minlength=2 * _ZERO)

    def draw(self, ax: Axes | None) -> Axes:
        ax = given_or_new(ax)
        noun = "gain" if self._maximise else "saving"
        used = np.append(np.flatnonzero(self._bins), _ZERO)
        size = next(size for size in _BAR_WIDTHS if np.ptp(used) < _MOST_BARS * size)
        bars = np.arange(used.min() // size, used.max() // size + 1)
        heights, width = self._bins.reshape(-1, size).sum(axis=1)[bars], size / _BINS_PER_PERCENT
        edges = bars * width - _MOST_PERCENT
        style: dict[str, Any] = {"width": width, "align": "edge", "edgecolor": "white", "linewidth": 0.5}
        ax.bar(edges, heights, color=CURVE, **style)
        if self._unchanged:
            below = heights[_ZERO // size - bars[0]]
            ax.bar(0, self._unchanged, bottom=below, color=REFERENCE, label=f"no {noun}: {self._unchanged:,}", **style)
        beyond = self._assets - self._infinite - self._unchanged - int(heights.sum())
        for assets, reason in ((beyond, f"beyond ±{_MOST_PERCENT:,}%"), (self._infinite, "infinite, not in the total")):
            if assets:
                ax.plot([], [], " ", label=f"{reason}: {assets:,}")
        title = f"{self._assets:,} asset{'s' * (self._assets != 1)}: total {noun} {number(self._saved)} per unit time"
        if self._baseline > 0:
            title += f" ({100 * self._saved / self._baseline:.1f}%)"
        ax.set_title(title if self._assets else "No asset has both a value and a baseline", fontsize="medium")
        ax.set_ylim(0, None if heights.any() or self._unchanged else 1)
        return finish(ax, f"{noun}, in % of the baseline", "assets", whole="y")
