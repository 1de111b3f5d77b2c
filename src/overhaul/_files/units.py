"""Units of age."""

import re
from dataclasses import dataclass

from overhaul._files.cells import fold
from overhaul._files.phrases import Meanings, header, terms

HOURS_A_YEAR = 8766.0
_HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0}
_HOURS |= {"months": HOURS_A_YEAR / 12, "years": HOURS_A_YEAR}
_SCALES = {"hundred": 1e2, "thousand": 1e3, "million": 1e6}
_POWERS = {
    "million": r"1[,. ]?000[,. ]?000|10\^?\+?6|1e\+?0?6",
    "thousand": r"1[,. ]?000|10\^?\+?3|1e\+?0?3|000",
    "hundred": r"100",
}
_POWER = re.compile(
    r"(?:\bx|×|\*)? ?(?<![\d.,])(?:" + "|".join(f"(?P<{k}>{v})" for k, v in _POWERS.items()) + r")(?![\d.,])(?:'?s\b)?"
)


@dataclass(frozen=True)
class Unit:
    base: str
    """The English plural, such as "hours"."""
    scale: str = ""

    def __str__(self) -> str:
        return f"{self.scale} {self.base}".strip()

    @property
    def one(self) -> str:
        """As it stands after "per"."""
        return str(self) if self.scale or not header(self.base).has("unit") else self.base.removesuffix("s")

    @property
    def hours(self) -> float | None:
        """Its length, if it is a unit of the calendar."""
        return _HOURS[self.base] * _SCALES.get(self.scale, 1.0) if self.base in _HOURS else None


HOURS, DAYS, YEARS = Unit("hours"), Unit("days"), Unit("years")


def _named(found: list[Meanings], prefix: str) -> list[str]:
    return [name.removeprefix(prefix) for term in found for name in term if name.startswith(prefix)]


def _terms(text: str) -> list[Meanings]:
    return terms(_POWER.sub(lambda match: f" {match.lastgroup} ", fold(text[:200])), "")


def unit_named(text: str) -> Unit | None:
    """The unit that the whole of a short text names, such as "h", "[km]", "in days" or "1000 cycles"."""
    if len(text) > 40:
        return None
    found = _terms(text)
    if len(found) > 1:
        found = [term for term in found[:-1] if term.isdisjoint(("filler", "use"))] + found[-1:]
    bases, scales = _named(found, "unit "), _named(found, "scale ")
    return Unit(bases[0], *scales) if len(bases) == 1 and len(found) == 1 + len(scales) <= 2 else None


def given_unit(text: str) -> Unit:
    """A unit that the user names may be any word."""
    return unit_named(text) or Unit(" ".join(text.split()))


def per_unit(name: str | None) -> str:
    return f"per {given_unit(name).one if name else 'unit of time'}"


def header_unit(name: str) -> Unit | None:
    """The unit in a header. There is none where a factor, as in "Hours / 24", may change it."""
    parsed = header(name)
    for aside in parsed.asides:
        if unit := unit_named(aside) or next(filter(None, map(unit_named, aside.split(",")[:1])), None):
            return unit
    if re.search(r"[/*×x] ?\d|\d\d", _POWER.sub("", fold(name[:200]))):
        return None
    found = _terms(name)
    # Within a name, "d", "y" and "operation" are more often other words.
    doubtful = ("filler", "use", "lower")
    units = [term for term in found if term.isdisjoint(doubtful) or (term is found[-1] and "use" not in term)]
    if re.search(r"(?i)\bmin(?:imum)?$", name.strip()) and len(found) == 1:
        return None
    bases, scales = set(_named(units, "unit ")), _named(found, "scale ")
    if len(bases) > 1:  # in Korean, "time" is also "hours"
        bases = set(_named([term for term in units if "time" not in term], "unit "))
    if len(bases) != 1 or len(scales) > 1 or any(_is_other_unit(aside) for aside in parsed.asides):
        return None
    return Unit(bases.pop(), *scales)


def _is_other_unit(aside: str) -> bool:
    return not all(_terms(aside))
