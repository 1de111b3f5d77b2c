"""Ticks that are chosen, each time the figure is drawn, so that their labels stay apart."""

from collections.abc import Iterator, Sequence
from math import ceil, floor
from typing import Any, cast

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from overhaul._core import Array
from overhaul.plots import _text

_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_GAP = 0.8
"""Between labels that stand side by side, in font sizes."""
_OVERHANG = 2.0
"""The points by which a label may pass the far end of its axis. More would move the axis, and so change the ticks."""
_MOST_LINES = 6
_MOST_NAME_SHARE = 0.35


class _Spaced(ticker.Locator):
    """Takes the first of `choices` whose labels all stay apart, or else the most ticks that any of them can keep."""

    def choices(self, low: float, high: float) -> Iterator[Any]:
        """Sets of ticks, the best first. Where two labels of a set meet, the earlier stays."""
        raise NotImplementedError

    def __call__(self) -> Any:
        axis = cast(Axis, self.axis)
        ax, scale = axis.axes, axis.get_transform()
        length = 72 / ax.figure.dpi * (ax.bbox.width if axis is ax.xaxis else ax.bbox.height)
        first, last = scale.transform(axis.get_view_interval())
        most: list[float] = []
        for choice in self.choices(*sorted(axis.get_view_interval())):
            ticks = np.asarray(choice, float)
            places = (scale.transform(ticks) - first) / (last - first)
            seen = abs(places - 0.5) <= 0.5 + 1e-10
            ticks, places = ticks[seen], length * places[seen]
            sizes, gap = self._sizes(ticks)
            inside = np.flatnonzero(places + sizes / 2 <= length + _OVERHANG)
            kept: list[int] = []
            for i in inside:
                if (abs(places[kept] - places[i]) >= (sizes[kept] + sizes[i]) / 2 + gap).all():
                    kept.append(int(i))
            if len(kept) == len(inside) > 1:
                return np.sort(ticks[kept])
            most = max(most, list(ticks[kept]), key=len)
        return np.sort(most)

    def _sizes(self, ticks: Array) -> tuple[Array, float]:
        """The points that each label takes along the axis, and the gap to leave between two."""
        axis = cast(Axis, self.axis)
        style = axis.majorTicks[0].label1
        if axis is axis.axes.yaxis or style.get_rotation():
            return np.full(ticks.size, _text.em(style)), _GAP / 2 * _text.em(style)
        labels = axis.get_major_formatter().format_ticks(list(ticks))
        return np.array([_text.width(label, style) for label in labels]), _GAP * _text.em(style)


class Linear(_Spaced, ticker.MaxNLocator):
    """Matplotlib's usual ticks, or fewer."""

    def __init__(self, *, whole: bool = False) -> None:
        super().__init__("auto", steps=_ROUND_STEPS, integer=whole, min_n_ticks=1 if whole else 2)
        self._whole = whole

    def choices(self, low: float, high: float) -> Iterator[Any]:
        usual = self.tick_values(low, high)
        yield usual
        if not self._whole or high - low >= 2:
            yield from _evenly(low, high, len(usual), whole=self._whole)


class Ages(_Spaced):
    """For a logarithmic axis: even steps over a narrow range, and powers of ten or their multiples over a wide one."""

    def choices(self, low: float, high: float) -> Iterator[Any]:
        decades = np.log10(high / low)
        powers = np.arange(floor(np.log10(low)), ceil(np.log10(high)) + 1)
        if decades < 1:
            yield from _evenly(low, high, 6)
        if decades < 2.5:
            yield np.outer(10.0**powers, (1, 2, 5)).ravel()
            yield np.outer(10.0**powers, (1, 3)).ravel()
        for step in range(ceil(decades / 9), ceil(decades) + 1):
            yield 10.0 ** powers[powers % step == 0]
        yield ticker.MaxNLocator(12, steps=_ROUND_STEPS).tick_values(low, high) if decades < 1 else []


class Shares(_Spaced):
    """For probability paper."""

    def choices(self, low: float, high: float) -> Iterator[Any]:
        powers = 10.0 ** np.arange(-2, floor(np.log10(max(low, 1e-30))) - 1, -1)
        multiples = np.outer((5, 2), powers if low > high / 1000 else powers[:1]).ravel()
        yield [0.5, 0.1, 0.9, 0.99, *powers, 0.9999, 0.2, 0.7, 0.3, *multiples]


def _evenly(low: float, high: float, most: int, *, whole: bool = False) -> Iterator[Any]:
    for bins in range(most, 1, -1):
        yield ticker.MaxNLocator(bins, steps=_ROUND_STEPS, integer=whole).tick_values(low, high)


class Names(ticker.Formatter):
    """A name at each of 0, 1, 2, … on the horizontal axis. The one at `chosen` is never left out."""

    def __init__(self, ax: Axes, names: Sequence[str], chosen: int) -> None:
        self._ax, self._chosen, self._upright = ax, chosen, False
        self._names = self._shown = list(names)
        ax.set_xticks(range(len(names)), names, parse_math=False)
        ax.xaxis.set_major_formatter(self)

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._shown[round(x)] if 0 <= round(x) < len(self._shown) else ""

    def fit(self, width: float, height: float) -> None:
        """Wrap the names or, failing that, stand them upright. Then leave out those that still have no room."""
        axis = self._ax.xaxis
        style = axis.majorTicks[0].label1
        gap, line = _GAP * _text.em(style), _text.height("", style)
        pitch, depth = width / len(self._names), _MOST_NAME_SHARE * height
        shown = [_text.wrapped(name, style, pitch - gap, split_words=False) for name in self._names]
        needed = max(_text.width(name, style) for name in shown) + gap
        tallest = max(_text.height(name, style) for name in shown)
        upright = needed > max(pitch, 3 * line) or tallest > min(_MOST_LINES * line, max(depth, line))
        if upright:
            shown = [_text.shortened(name, style, depth, max(int(pitch / line), 1)) for name in self._names]
            needed = max(_text.height(name, style) for name in shown)
        if upright != self._upright:
            axis.set_tick_params(labelrotation=90 * upright)
        self._shown, self._upright = shown, upright
        step = ceil(needed / pitch)
        places = range(self._chosen % step, len(shown), step)
        axis.set_major_locator(ticker.FixedLocator(places))
