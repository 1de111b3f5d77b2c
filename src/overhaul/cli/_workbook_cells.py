"""Values to the cells of a workbook. Text is always written as text, so none becomes a formula, a link or a number."""

import math
from datetime import date, datetime
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from overhaul._files import quote

Cell: TypeAlias = str | float | bool | date | None
"""None, NaN and "" leave the cell empty."""

DARK, PALE = "#1F3A5F", "#8FB3D9"
LONGEST_LINE = 60
LINE_HEIGHT, MOST_LINES = 15, 25  # a row is at most 409 points high
_LONGEST_TEXT = 32_767
_FIRST_DAY = date(1900, 3, 1).toordinal()  # spreadsheets disagree about earlier ones
_SCIENTIFIC = "0.000E+00"


class Column(NamedTuple):
    title: str
    """With its unit, as in "Age (hours)"."""
    format: str = ""
    """For its numbers, such as "0.0%". By default, a typical one shows four digits."""
    infinite: str = "never"


def with_unit(title: str, unit: str | None) -> str:
    return f"{title} ({unit})" if unit else title


def is_wrapped(text: str) -> bool:
    return len(text) > LONGEST_LINE or not text.isprintable()


def with_decimals(decimals: int) -> str:
    return "#,##0" + "." * bool(decimals) + "0" * decimals


def decimals_for(size: float) -> int:
    """So many as show four digits."""
    return max(3 - math.floor(math.log10(size)), 0)


def number_format(value: float, decimals: int = 0) -> str:
    """It has more than `decimals` where those would hide a small number."""
    size = abs(value)
    if size and not 1e-6 <= size < 1e12:
        return _SCIENTIFIC
    is_hidden = size < 10.0 ** (1 - decimals) and round(size, decimals) != size
    return with_decimals(decimals_for(size) if is_hidden else decimals)


class Pen:
    """It makes the sheets of one workbook, and writes their cells."""

    def __init__(self, book: Any) -> None:
        self._book, self._styles = book, dict[tuple[Any, ...], Any]()

    def sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def style(self, **traits: Any) -> Any:
        if (key := tuple(traits.items())) not in self._styles:
            self._styles[key] = self._book.add_format({"valign": "top", **traits})
        return self._styles[key]

    def text(self, sheet: Any, row: int, place: int, text: str, style: Any) -> None:
        if not text.isascii():
            text = text.encode(errors="backslashreplace").decode()  # XML cannot hold half of a surrogate pair
        if len(text) > _LONGEST_TEXT // 2 and len(text.encode("utf-16-le")) > 2 * _LONGEST_TEXT:
            raise ValueError(
                f"a cell of a workbook holds {_LONGEST_TEXT:,} characters, and the text {quote(text)} for row "
                f"{row + 1:,} is longer; give --output a .csv or .json file"
            )
        sheet.write_string(row, place, text, style)

    def write(
        self, sheet: Any, row: int, place: int, cell: Cell, column: Column | None = None, decimals: int = 0
    ) -> None:
        if cell is None or cell != cell:
            return
        if isinstance(cell, bool | np.bool_):
            cell = "yes" if cell else "no"
        elif isinstance(cell, date) and cell.toordinal() < _FIRST_DAY:
            cell = str(cell)
        if isinstance(cell, str):
            if cell:
                # Old spreadsheets hide a long text that is formatted as one.
                wraps = is_wrapped(cell)
                style = self.style(num_format="General" if wraps else "@", text_wrap=wraps, align="left", indent=1)
                self.text(sheet, row, place, cell, style)
        elif isinstance(cell, date):
            shown = "yyyy-mm-dd" + " hh:mm" * isinstance(cell, datetime)
            sheet.write_datetime(row, place, cell, self.style(num_format=shown))
        elif math.isinf(cell):
            word = "no limit" if cell < 0 or column is None else column.infinite
            self.text(sheet, row, place, word, self.style(align="right"))
        else:
            shown = (column and column.format) or number_format(cell, decimals)
            sheet.write_number(row, place, cell, self.style(num_format=shown))
