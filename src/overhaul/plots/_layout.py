"""Keeps the parts of a picture apart.

The legend lies below the horizontal axis, where there are no data. Titles and labels are wrapped to the room there is.
Callers relabel and resize a picture after it is returned, so this is settled when the figure is drawn: Matplotlib asks
an Axes' locator for its position before it measures or draws it, and `Layout` is that locator.

A layout engine makes room for the legend by itself. It measures only once or twice, so the text is wrapped to the
Axes' share of the grid, which does not move as the engine works. With no engine, the data area shrinks instead.
"""

from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.layout_engine import PlaceHolderLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, ScaledTranslation

from overhaul.plots import _text
from overhaul.plots._ticks import Names

_PAD = 3.0
"""In points, as are all lengths that are not boxes. Boxes are in pixels."""
_HANDLE, _HANDLE_GAP, _COLUMN_GAP = 1.6, 0.5, 1.2
"""Of the legend, in font sizes."""
_MOST_PASSES = 5
_MOST_SPREAD = 1.3
"""The height of a picture with its text, against that of the place given to its Axes."""
_LEAST_SHARE = 0.25
"""The data area keeps this much of its width and of its height, even if the text then does not fit."""


class Layout:
    def __init__(self, ax: Axes, legend_title: str | None) -> None:
        """Add a legend if there is anything to list, and take charge of the position of `ax`."""
        earlier: Any = ax.get_axes_locator()
        self._outer: Any = earlier._outer if isinstance(earlier, Layout) else earlier
        self._ax, self._title = ax, ax.title
        self._texts: dict[Text, tuple[str, str]] = earlier._texts if isinstance(earlier, Layout) else {}
        self._offset_pad: float = earlier._offset_pad if isinstance(earlier, Layout) else 0.0
        self._has_engine = False
        style = ax.yaxis.majorTicks[0].label1
        ticks = ax.yaxis.get_major_formatter().format_ticks(list(ax.get_yticks()))
        self._beside = 4.5 * _text.em(style) + _text.width("\n".join(ticks), style)
        self._columns = 1
        self._legend = self._add_legend(legend_title) if ax.get_legend_handles_labels()[0] else None
        ax.set_axes_locator(self)

    def get_subplotspec(self) -> Any:
        """`tight_layout` asks the locator for this, in place of the Axes."""
        return getattr(self._outer or self._ax, "get_subplotspec", lambda: None)()

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        if ax is not self._ax:  # a twin
            return self._ax.get_position().frozen()
        place: Bbox = self._outer(ax, renderer) if self._outer else ax.get_position(original=True).frozen()
        if ax.title is not self._title:  # the Axes was cleared
            return place
        for other in ax.get_shared_x_axes().get_siblings(ax) + ax.get_shared_y_axes().get_siblings(ax):
            if not other.get_axes_locator() and other.get_position(original=True).bounds == place.bounds:
                other.set_axes_locator(self)
        ax.apply_aspect(place)
        if self._is_managed():
            self._dress(renderer, *self._share())
            return self._clear_left_edge(place, renderer)
        return self._shrink(place, renderer)

    def _is_managed(self) -> bool:
        engine = self._ax.figure.figure.get_layout_engine()
        # A placeholder stands for an engine that has run, as it does while the figure is saved.
        if not isinstance(engine, PlaceHolderLayoutEngine):
            self._has_engine = engine is not None
        return self._has_engine and self._ax.get_subplotspec() is not None and self._ax.get_in_layout()

    def _points(self, pixels: float) -> float:
        return pixels * 72 / self._ax.figure.dpi

    def _share(self) -> tuple[float, float]:
        """The width that an engine will leave to the data area, and the height of the whole picture."""
        root, spec = self._ax.figure, self._ax.get_subplotspec()
        assert spec is not None
        size = np.array(root.bbox.size)
        for cell in {spec, spec.get_topmost_subplotspec()}:
            grid = cell.get_gridspec()
            spans = ((grid.get_width_ratios(), cell.colspan), (grid.get_height_ratios(), cell.rowspan))
            size = size * [np.take(np.asarray(ratios), span).sum() / np.sum(ratios) for ratios, span in spans]
        width, height = map(self._points, size)
        return max(width - self._beside, _LEAST_SHARE * width), height

    def _add_legend(self, title: str | None) -> Legend:
        """In as few rows as the width allows."""
        ax = self._ax
        room = self._share()[0] if self._is_managed() else self._points(ax.bbox.width) - self._beside / 3
        labels = ax.get_legend_handles_labels()[1]
        style = Text(fontsize="small")
        widths = np.array([_text.width(label, style) for label in labels])
        widths += (_HANDLE + _HANDLE_GAP + _COLUMN_GAP) * _text.em(style)
        for rows in range(1, len(labels) + 1):
            self._columns = ceil(len(labels) / rows)
            needed = sum(column.max() for column in np.array_split(widths, self._columns))
            if needed - _COLUMN_GAP * _text.em(style) <= room:
                break
        return ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=self._columns,
            title=title,
            fontsize="small",
            title_fontsize="small",
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            labelspacing=0.3,
            handlelength=_HANDLE,
            handletextpad=_HANDLE_GAP,
            columnspacing=_COLUMN_GAP,
        )

    def _dress(self, renderer: Any, width: float, height: float) -> None:
        """Fit the text to a data area of this width in a picture of this height, and hang the legend below it."""
        ax = self._ax
        if isinstance(names := ax.xaxis.get_major_formatter(), Names):
            names.fit(width, height)
        self._wrap(ax.title, width)
        self._wrap(ax.xaxis.label, width)
        self._clear_offset(width)
        axis = ax.xaxis.get_tightbbox(renderer)
        below = _PAD + (max(self._points(ax.bbox.y0 - axis.y0), 0) if axis else 0)
        if self._legend and self._legend is ax.get_legend():
            self._wrap_legend(self._legend, width)
            drop = ScaledTranslation(0, -(below + _PAD) / 72, ax.figure.dpi_scale_trans)
            self._legend.set_bbox_to_anchor((0.5, 0), ax.transAxes + drop)
            below += _PAD + self._points(self._legend.get_window_extent(renderer).height)
        above = _PAD + (_text.height(ax.get_title(), ax.title) if ax.get_title() else 0)
        self._wrap(ax.yaxis.label, height - below - above - 2 * _text.em(ax.yaxis.label))

    def _wrap(self, text: Text, room: float) -> None:
        given, shown = self._texts.get(text, ("", ""))
        if text.get_text() != shown:
            given = text.get_text()
        text.set_text(_text.wrapped(given, text, room))
        self._texts[text] = given, text.get_text()

    def _wrap_legend(self, legend: Legend, width: float) -> None:
        """Each column gets a part of the width in proportion to its longest label."""
        self._wrap(legend.get_title(), width)
        texts = legend.get_texts()
        size = _text.em(texts[0])
        room = width - size * (self._columns * (_HANDLE + _HANDLE_GAP + _COLUMN_GAP) - _COLUMN_GAP)
        widths = np.array([_text.width(self._texts.get(text, (text.get_text(),))[0], text) for text in texts])
        columns = np.array_split(np.arange(len(texts)), self._columns)
        total = sum(widths[column].max() for column in columns)
        for column in columns:
            for entry in column:
                self._wrap(texts[entry], room * widths[column].max() / total)

    def _clear_offset(self, width: float) -> None:
        """Lower the horizontal label if it would reach the multiplier, such as 1e9, at the end of its axis."""
        axis = self._ax.xaxis
        axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
        offset = axis.get_major_formatter().get_offset()
        needed = _text.width(axis.label.get_text(), axis.label) + 2 * (_text.width(offset, axis.offsetText) + _PAD)
        pad = _text.height(offset, axis.offsetText) if offset and needed > width else 0.0
        axis.labelpad += pad - self._offset_pad
        self._offset_pad = pad

    def _clear_left_edge(self, place: Bbox, renderer: Any) -> Bbox:
        """An engine's last move can bring in ticks with more digits, which push the vertical label off the figure."""
        page, axis = self._ax.figure.bbox, self._ax.yaxis.get_tightbbox(renderer)
        lost = (page.x0 - axis.x0) / page.width if axis else 0.0
        if lost <= 0 or self._points(lost * page.width) > 2 * _text.em(self._ax.yaxis.label):
            return place  # more than two digits: the engine has yet to run
        return Bbox.from_extents(place.x0 + lost, place.y0, place.x1, place.y1)

    def _shrink(self, place: Bbox, renderer: Any) -> Bbox:
        """The part of `place` that leaves the text inside the room."""
        ax = self._ax
        to_pixels = Affine2D().scale(*ax.figure.bbox.size).translate(*ax.figure.bbox.min)
        area = full = place.transformed(to_pixels)
        room = self._room(place).transformed(to_pixels).padded(-_PAD / self._points(1))
        height = min(room.height, _MOST_SPREAD * full.height)
        for _ in range(_MOST_PASSES):
            self._dress(renderer, self._points(area.width), self._points(height))
            parts = [ax.xaxis.get_tightbbox(renderer), ax.yaxis.get_tightbbox(renderer), ax.bbox]
            if self._legend and self._legend is ax.get_legend():
                parts.append(self._legend.get_window_extent(renderer))
            whole = Bbox.union([part for part in parts if part])
            title = (_text.height(ax.get_title(), ax.title) + 2 * _PAD) / self._points(1) if ax.get_title() else 0
            low = area.min + np.maximum(np.subtract(room.min, whole.min), 0)
            high = area.max - np.maximum(np.subtract(whole.max, room.max) + np.array([0, title]), 0)
            if max(*(low - area.min), *(area.max - high)) < 0.5:
                break
            area = Bbox(np.array([np.minimum(low, high - _LEAST_SHARE * np.array(full.size)), high]))
            ax.apply_aspect(area.transformed(to_pixels.inverted()))
        return area.transformed(to_pixels.inverted())

    def _room(self, place: Bbox) -> Bbox:
        """Up to the edge of the figure. A gap between columns goes mostly to the right one; rows share theirs."""
        low, high = np.zeros(2), np.ones(2)
        for other in self._ax.figure.axes:
            if other.figure is not self._ax.figure:
                continue
            box = other.get_position(original=True)
            for along, share in enumerate((0.9, 0.5)):
                if box.min[1 - along] < place.max[1 - along] and place.min[1 - along] < box.max[1 - along]:
                    if (gap := place.min[along] - box.max[along]) >= 0:
                        low[along] = max(low[along], place.min[along] - share * gap)
                    if (gap := box.min[along] - place.max[along]) >= 0:
                        high[along] = min(high[along], place.max[along] + (1 - share) * gap)
        return Bbox(np.array([low, high]))
