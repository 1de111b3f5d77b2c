"""Wording shared by the readers' messages, which serve Python, the command line and study files.

A hint names an option as its reader would type it: a keyword in Python, a flag on the command line, a key in a study.
"""

import json
import math
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import groupby
from typing import Literal, NamedTuple

Spelling = Literal["python", "command", "study"]
_MOST_RUNS = 100
_SPELLING: ContextVar[Spelling] = ContextVar("spelling", default="python")
_ARGUMENTS: ContextVar[Sequence[str]] = ContextVar("arguments", default=())


class Doubt(NamedTuple):
    """Something that a plan from these records should be wary of."""

    kind: str
    text: str
    gravely: str = ""
    """If it is serious, the reason in a clause that can stand in the advice."""


class LogError(ValueError):
    """The rows that were to be read as lives look like another `kind` of records: "repairs" or "readings"."""

    def __init__(self, message: str, unit_column: str | None = None, kind: str = "repairs") -> None:
        super().__init__(message)
        self.unit_column, self.kind = unit_column, kind


@contextmanager
def spelled_for(spelling: Spelling, arguments: Sequence[str] = ()) -> Iterator[None]:
    """`arguments` are those of the command, as they were typed."""
    tokens = _SPELLING.set(spelling), _ARGUMENTS.set(arguments)
    try:
        yield
    finally:
        _SPELLING.reset(tokens[0])
        _ARGUMENTS.reset(tokens[1])


def command_line() -> Sequence[str]:
    return _ARGUMENTS.get()


def again_with(*options: str) -> str:
    """The end of a hint. On the command line it is the whole command, so nothing may follow it."""
    if arguments := _ARGUMENTS.get():
        return " ".join(["run: overhaul", shlex.join(arguments), *options])
    return "give " + " and ".join(options)


def option(keyword: str, value: str | list[str] | float | None = None) -> str:
    """An option, with a value if one is given, ready to be pasted."""
    spelling = _SPELLING.get()
    if isinstance(value, float):
        return f"{option(keyword)} {value:.10g}" if spelling == "command" else f"{keyword} = {value:.10g}"
    if spelling == "python":
        return f"{keyword}={'' if value is None else repr(value)}"
    if spelling == "study":
        return f"the key {keyword}" if value is None else f"{keyword} = {json.dumps(value, ensure_ascii=False)}"
    if keyword == "covariate_columns":  # its flag is given once for each column
        return (
            " ".join(option("covariate", x) for x in value) if isinstance(value, list) else option("covariate", value)
        )
    flag = "--" + keyword.replace("_", "-")
    if value is None or isinstance(value, int):
        return flag
    values = [value] if isinstance(value, str) else value
    if any(text.startswith("-") for text in values):  # which would pass for a flag
        return " ".join(f"{flag}={shlex.quote(text)}" for text in values)
    return " ".join([flag, *map(shlex.quote, values)])


def repeated(keyword: str, values: list[str]) -> str:
    """An option whose flag is given once for each value."""
    return " ".join(option(keyword, x) for x in values) if _SPELLING.get() == "command" else option(keyword, values)


def quote(text: str) -> str:
    """Text from a file, shortened, with its control characters spelled out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(texts: Sequence[str]) -> str:
    return ", ".join(map(quote, texts[:12])) + (", ..." if len(texts) > 12 else "")


def spelled_lines(place: str, lines: Sequence[int]) -> str:
    """Sorted numbers in words, with runs joined: "lines 3, 7-9"."""
    runs = [[line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])]
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs[:_MOST_RUNS]]
    rest = sum(map(len, runs[_MOST_RUNS:]))
    return f"{place}{'s' * (len(lines) > 1)} {', '.join(parts)}" + (f" and {rest:,} more" if rest else "")


def figure(value: float) -> str:
    """Four significant digits, and no exponent for the sizes that people meet."""
    if value == math.inf:
        return "never"
    return f"{value:,.0f}" if 999.95 <= abs(value) < 1e12 or value == 0 else f"{value:#.4g}".rstrip(".")
