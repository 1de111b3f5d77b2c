"""A report as the first sheet of a workbook: labels in the margin, and text wrapped beside them."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

from overhaul.cli._output import printable
from overhaul.cli._report import Line
from overhaul.cli._workbook_cells import DARK, LINE_HEIGHT, LONGEST_LINE, MOST_LINES, Pen, with_decimals

_WIDTH = 105
_FIGURE = re.compile(r"-?\d[\d,]{0,18}(?:\.(\d+))?")
_STYLES: dict[str, dict[str, Any]] = {
    "bold": {"bold": True, "bg_color": "#E8F0F8"},
    "yellow": {"bg_color": "#FFF4CE"},
    "red": {"font_color": "#9C0006", "bg_color": "#FDE7E9"},
}


def write_summary(pen: Pen, sheet: Any, title: str, report: Iterable[Line]) -> None:
    lines = _answer_first(list(report))
    widths = _widths(lines)
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    for place, width in enumerate([max([14, *(len(line.label) for line in lines)]) + 3, *widths]):
        sheet.set_column(place, place, width)
    sheet.set_row(0, 24)
    pen.text(sheet, 0, 0, printable(title), pen.style(bold=True, font_size=16, font_color=DARK))
    row, is_head = 2, True
    for line in lines:
        traits = _STYLES.get(line.style, {})
        if line.label:
            pen.text(sheet, row, 0, printable(line.label), pen.style(**{"font_color": DARK, **traits, "bold": True}))
        if line.cells:
            _write_cells(pen, sheet, row, line, is_head)
            row += 1
        else:
            row = _write_text(pen, sheet, row, printable(line.text), pen.style(text_wrap=True, **traits), widths)
        is_head = not line.cells


def _answer_first(lines: list[Line]) -> list[Line]:
    if any(line.label == "Group" for line in lines):
        return lines
    ranks, rank, first, rest = {"Advice": 0, "Caution": 1}, None, [], []
    for line in lines:
        rank = ranks.get(line.label) if line.label or not line.text else rank  # a line with no label runs on
        if rank is None:
            rest.append(line)
        else:
            first.append((rank, line))
    return [*(line for _, line in sorted(first, key=lambda each: each[0])), *[Line()] * bool(first), *rest]


def _widths(lines: list[Line]) -> list[int]:
    """Those of the columns that the report's tables need, and of one more that fills the page."""
    widths: dict[int, int] = {}
    for line in lines:
        for place, cell in enumerate(line.cells):
            widths[place] = max(widths.get(place, 0), min(len(cell.strip()), LONGEST_LINE) + 3)
    return [*widths.values(), max(_WIDTH - sum(widths.values()), 1)]


def _write_cells(pen: Pen, sheet: Any, row: int, line: Line, is_head: bool) -> None:
    for place, cell in enumerate(line.cells):
        text, is_left = printable(cell.strip()), place < line.left
        if not (is_left or is_head) and (figure := _FIGURE.fullmatch(text)):
            style = pen.style(num_format=with_decimals(len(figure[1] or "")))
            sheet.write_number(row, place + 1, float(text.replace(",", "")), style)
        elif text:
            style = pen.style(align="left" if is_left else "right", italic=is_head, bottom=int(is_head))
            pen.text(sheet, row, place + 1, text, style)


def _write_text(pen: Pen, sheet: Any, row: int, text: str, style: Any, widths: list[int]) -> int:
    """Return the next row. A spreadsheet does not fit a row's height to merged cells, so that is done here."""
    width = sum(widths) if text.isascii() or max(text) < "\u1100" else sum(widths) // 2  # Asian letters are wide
    wrapped = textwrap.wrap(text, width, drop_whitespace=False)
    for start in range(0, len(wrapped), MOST_LINES):
        part = wrapped[start : start + MOST_LINES]
        sheet.set_row(row, LINE_HEIGHT * len(part) + 3)
        if len(widths) > 1:
            sheet.merge_range(row, 1, row, len(widths), "", style)
        pen.text(sheet, row, 1, "".join(part), style)
        row += 1
    return row + (not wrapped)
