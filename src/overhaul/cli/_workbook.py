"""A workbook for a planner: a summary, tables and charts, written a row at a time."""

import math
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_range_abs

from overhaul.cli._output import binary_destination, printable
from overhaul.cli._report import Line
from overhaul.cli._workbook_cells import DARK, PALE, Cell, Column, Pen
from overhaul.cli._workbook_summary import write_summary
from overhaul.cli._workbook_table import Table

_ROWS_A_CHART, _CHARTS_A_PAGE = 20, 3


class Chart(NamedTuple):
    """A column for each label, with a whisker from `low` to `high` if they are given."""

    title: str
    x_title: str
    y_title: str
    labels: Sequence[Cell]
    values: Sequence[float]
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None


class Workbook:
    """Sheets come in the order in which they are made. Their names are ours, and never a user's."""

    def __init__(self, book: Any) -> None:
        self._book, self._pen = book, Pen(book)

    def summary(self, title: str, lines: Iterable[Line]) -> None:
        """A report. Unless it is in groups, its advice and cautions move to the top."""
        self.summary_for_later()(title, lines)

    def summary_for_later(self) -> Callable[[str, Iterable[Line]], None]:
        """The sheet takes its place now, and the function that is returned writes it."""
        return partial(write_summary, self._pen, self._pen.sheet("Summary"))

    def table(self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Cell]] = ()) -> Table:
        """More rows may be written to the table that is returned."""
        table = Table(self._pen, name, columns)
        table.write(rows)
        return table

    def charts(self, charts: Sequence[Chart]) -> None:
        """All on one sheet. They draw on a hidden one, so that sorting or filtering a table cannot change them."""
        sheet, data = self._pen.sheet("Charts"), self._pen.sheet("Chart data")
        sheet.hide_gridlines(2)
        data.hide()
        sheet.set_portrait()
        sheet.set_h_pagebreaks(list(range(0, len(charts) * _ROWS_A_CHART, _CHARTS_A_PAGE * _ROWS_A_CHART))[1:])
        top = 0
        for place, chart in enumerate(charts):
            if len(chart.values):
                sheet.insert_chart(
                    place * _ROWS_A_CHART, 0, self._chart(chart, data, top), {"description": chart.title}
                )
                top += len(chart.values) + 1

    def _chart(self, chart: Chart, data: Any, top: int) -> Any:
        labels = [_label(x) for x in chart.labels]
        values = list(map(float, chart.values))
        below = [max(x - float(end), 0) for x, end in zip(values, _or(chart.low, values), strict=True)]
        above = [max(float(end) - x, 0) for x, end in zip(values, _or(chart.high, values), strict=True)]
        series = [[x if math.isfinite(x) else None for x in each] for each in (values, below, above)]
        rows = [(chart.x_title, chart.y_title, "Range below", "Range above"), *zip(labels, *series, strict=True)]
        for row, cells in enumerate(rows, top):
            for place, cell in enumerate(cells):
                self._pen.write(data, row, place, cell)

        def cells_in(place: int) -> str:
            return f"='{data.name}'!{xl_range_abs(top + 1, place, top + len(values), place)}"

        # A sheet that is written a row at a time cannot be read back, so the chart is given its numbers too.
        options: dict[str, Any] = {"categories": cells_in(0), "categories_data": labels, "gap": 60}
        options |= {"values": cells_in(1), "values_data": series[0], "fill": {"color": PALE}}
        if chart.low is not None or chart.high is not None:
            whiskers = {"minus_values": cells_in(2), "plus_values": cells_in(3), "line": {"color": DARK, "width": 1.25}}
            options["y_error_bars"] = {"type": "custom", "minus_data": series[1], "plus_data": series[2], **whiskers}
        drawn = self._book.add_chart({"type": "column"})
        drawn.add_series(options)
        drawn.set_title({"name": _caption(chart.title), "name_font": {"size": 13}})
        drawn.set_x_axis({"name": _caption(chart.x_title), "text_axis": True})
        grid = {"visible": True, "line": {"color": "#E3E3E3"}}
        drawn.set_y_axis({"name": _caption(chart.y_title), "major_gridlines": grid, **_axis(series[0], series[2])})
        drawn.set_legend({"none": True})
        drawn.set_size({"width": 860, "height": 380})
        return drawn


def _label(cell: Cell) -> str:
    return f"{cell:,.10g}" if isinstance(cell, float) else str(cell)


def _or(ends: Sequence[float] | None, values: list[float]) -> Sequence[float]:
    return values if ends is None else ends


def _axis(values: Sequence[float | None], above: Sequence[float | None]) -> dict[str, Any]:
    """Left to itself, an axis may cut off the whiskers, or start above zero."""
    top = max((x or 0) + (more or 0) for x, more in zip(values, above, strict=True))
    if not 1e-100 < top < 1e100 or min(x or 0 for x in values) < 0:
        return {}
    power = 10.0 ** math.floor(math.log10(top))
    step = next(power * x for x in (0.2, 0.5, 1, 2) if top <= 7 * power * x)
    shown = "#,##0" if 100 <= top < 1e12 else "General"
    return {"min": 0, "max": step * (top // step + 1), "major_unit": step, "num_format": shown}


def _caption(text: str) -> str:
    """A chart would take a title such as "Costs!A1" for a reference to a cell."""
    return printable(text).replace("!", "\uff01")


@contextmanager
def workbook(output: str) -> Iterator[Workbook]:
    """The workbook takes the place of `output` if the block succeeds. Until then, its rows wait on disk."""
    with binary_destination(output) as file, tempfile.TemporaryDirectory(prefix="overhaul-") as scratch:
        path = os.path.join(scratch, "whole.xlsx")
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        try:
            yield Workbook(book)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():  # XlsxWriter has no way to give up a workbook
                with suppress(OSError):
                    sheet.row_data_fh.close()
        with open(path, "rb") as whole:
            shutil.copyfileobj(whole, file)
