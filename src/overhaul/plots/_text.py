"""The size of text, in points. It is read from the font, so it is the same for every file format and resolution."""

import textwrap
from functools import lru_cache

from matplotlib import cbook
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

LINE = 1.25
"""The height of a line, in font sizes."""
_HINTING = 1.04
"""A renderer that snaps letters to pixels may draw them this much wider."""
_SHORTEST_LINE = 8


def width(string: str, style: Text) -> float:
    """Of the longest line, in the font of `style`."""
    font = style.get_fontproperties().copy()
    lines = (cbook.strip_math(line) if _is_formula(line, style) else line for line in string.split("\n"))
    return _HINTING * max(sum(_advance(letter, font) for letter in line) for line in lines)


def height(string: str, style: Text) -> float:
    return LINE * em(style) * (string.count("\n") + 1)


def em(style: Text) -> float:
    return style.get_fontproperties().get_size_in_points()


def wrapped(string: str, style: Text, room: float, *, split_words: bool = True) -> str:
    """With line breaks that make it no wider than `room`, if any do. A formula is never broken."""
    if _is_formula(string, style):
        return string
    lines = []
    for line in string.split("\n"):
        broken, letters = line, len(line)
        while letters > _SHORTEST_LINE and width(broken, style) > room:
            letters = min(letters, max(map(len, broken.split("\n")))) - 1
            broken = textwrap.fill(line, max(letters, 1), break_long_words=split_words, break_on_hyphens=False)
        lines.append(broken)
    return "\n".join(lines)


def shortened(string: str, style: Text, room: float, most_lines: int) -> str:
    """Wrapped, and ending in an ellipsis if there would be too many lines."""
    lines = wrapped(string, style, room).split("\n")
    short = last = " ".join(lines[most_lines - 1 :])
    while len(last) > 1 and width(short, style) > room:
        last = last[:-1].rstrip()
        short = f"{last}…"
    return "\n".join([*lines[: most_lines - 1], short]).rstrip()


def _is_formula(string: str, style: Text) -> bool:
    return style.get_parse_math() and cbook.is_math_text(string)


@lru_cache(maxsize=4096)
def _advance(letter: str, font: FontProperties) -> float:
    """How far a letter moves the pen. Measuring between two others counts the space on both its sides."""
    around, bare = (text_to_path.get_text_width_height_descent(s, font, False)[0] for s in (f"|{letter}|", "||"))
    return float(around - bare)
