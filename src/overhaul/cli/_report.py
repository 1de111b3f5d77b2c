"""A report for a person: labels in the margin, and text wrapped beside them."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from overhaul._files import figure
from overhaul.cli._output import printable

_LEAST_MARGIN = 16
_WIDTH_OF_A_FILE = 100


class Line(NamedTuple):
    label: str = ""
    text: str = ""
    style: str = ""
    """For a terminal. "table" keeps the text on one line, with its spacing."""
    cells: tuple[str, ...] = ()
    """Those of a table's row, for a workbook. The first `left` are names."""
    left: int = 0


def write_report(lines: Iterable[Line], file: TextIO) -> None:
    """Only a terminal gets colour, whatever the environment asks for."""
    lines = list(lines)
    margin = max(_LEAST_MARGIN, *(len(line.label) + 2 for line in lines))
    if not file.isatty():
        file.writelines(
            f"{label}{text}".rstrip() + "\n" for label, text, *_ in _wrapped(lines, margin, _WIDTH_OF_A_FILE)
        )
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(file=file, force_jupyter=False)
    with console.capture() as captured:
        for label, text, style, *_ in _wrapped(lines, margin, console.width):
            console.print(Text.assemble((label, "dim"), (text, style)), soft_wrap=True)  # never parsed as markup
    file.write(captured.get())


def _wrapped(lines: list[Line], margin: int, width: int) -> Iterable[Line]:
    wrapper = textwrap.TextWrapper(max(width - margin, 20), break_on_hyphens=False, break_long_words=False)
    for label, text, style, *_ in lines:
        parts = [printable(text)] if style == "table" else wrapper.wrap(printable(text)) or [""]
        for number, part in enumerate(parts):
            yield Line(("" if number else label).ljust(margin if part else 0), part, style.replace("table", ""))


def table(label: str, rows: list[list[str]], left: int = 0, remarks: Sequence[str] = ()) -> Iterable[Line]:
    """Rows of cells in columns, of which the first `left` are aligned to the left. A remark may follow each."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for number, row in enumerate(rows):
        cells = (
            cell.ljust(width) if place < left else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        remark = remarks[number : number + 1]
        yield Line("" if number else label, "  ".join([*cells, *remark]), "table", (*row, *remark), left)


def span(interval: tuple[float, float] | None) -> str:
    return " to ".join("no limit" if x == math.inf else figure(x) for x in interval) if interval else "not computed"
