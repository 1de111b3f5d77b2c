"""What a policy brings, in words: its failures, visits and replacements. It reads a breakdown's keys, and no model."""

import math
from collections.abc import Iterator, Mapping

from overhaul._files import HOURS_A_YEAR
from overhaul._planning import units_a_year
from overhaul.cli._report import Line

_NOUNS = {
    "failures": "failure",
    "visits": "visit",
    "repairs": "repair",
    "overhauls": "overhaul",
    "planned": "planned replacement",
    "replacements": "replacement",
}
_KINDS_OF_PLANNED = {"at_age": "at the age", "at_update": "at an update"}


def breakdown_lines(parts: Mapping[str, float], unit: str | None, published: bool = False) -> Iterator[Line]:
    """`unit` is that of time, if it is known."""
    cycle = parts["cycle"]
    if cycle == math.inf:
        yield Line("Mean cycle", f"without end, with {_events(parts, 1)}")
    else:
        yield Line("Mean cycle", f"{_rounded(cycle)}{f' {unit}' if unit else ''}, with {_events(parts, 1)}")
    if 1e-100 < cycle < 1e100:
        yield _over_a_span(parts, unit)
    if parts.get("down"):
        yield Line("Down", f"{_percent(parts['down'])} of the time is spent down or degraded")
    if published:
        yield Line("", "These figures are the paper's approximation too.")


def _over_a_span(parts: Mapping[str, float], unit: str | None) -> Line:
    """A year, or a round span, for so many assets that they see at least one cycle in it."""
    cycle = parts["cycle"]
    if year := units_a_year(unit):
        assets = max(_round_up(cycle / year), 1)
        who = "one asset has" if assets == 1 else f"{_rounded(assets)} assets have"
        hours = f", if a year is {HOURS_A_YEAR:,.0f} hours" * (year > 366)
        return Line("In a year", f"{who} {_events(parts, assets * year / cycle)}{hours}")
    span = _round_up(2 * cycle)
    when = f"{_rounded(span)} {unit}" if unit else f"a time of {_rounded(span)}"
    return Line("Long run", f"in {when}, one asset has {_events(parts, span / cycle)}")


def _events(parts: Mapping[str, float], cycles: float) -> str:
    counts = dict(parts)
    failures, repairs = parts.get("failures"), parts.get("repairs")
    # Without visits, a repair can only follow a failure, and a failure that is not repaired brings a replacement.
    if failures is not None and repairs is not None and "visits" not in parts and repairs < failures:
        counts["replacements"] = failures - repairs
    phrases = {key: _count(counts[key] * cycles, noun) for key, noun in _NOUNS.items() if key in counts}
    kinds = {words: parts[key] * cycles for key, words in _KINDS_OF_PLANNED.items() if parts.get(key)}
    if len(kinds) > 1:
        shares = (f"{_rounded(count)} {words}" for words, count in kinds.items())
        phrases["planned"] += f" ({', '.join(shares)})"
    *first, last = phrases.values()
    return f"{', '.join(first)} and {last}" if first else last


def _count(number: float, noun: str) -> str:
    if number == math.inf:
        return f"{noun}s without limit"
    figure = _rounded(number) if number else "no"
    return f"{figure} {noun}{'s' * (figure != '1')}"


def _percent(share: float) -> str:
    """It is 100% only if the share is 1."""
    return "over 99.9%" if 0.999 < share < 1 else f"{_rounded(100 * share)}%"


def _round_up(value: float) -> float:
    """To a power of ten."""
    return 10.0 ** math.ceil(math.log10(value) - 1e-9)


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e15 else f"{value:.3g}"
