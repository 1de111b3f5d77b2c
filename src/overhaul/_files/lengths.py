"""Lengths of time, as people type them."""

import math
import re
from typing import NamedTuple

from overhaul._files.messages import option
from overhaul._files.numerals import is_number, rough_value
from overhaul._files.units import Unit, given_unit, unit_named

_LENGTH = re.compile(r"(?P<number>[\d.,]+(?:[eE][-+]?\d+)?)? ?(?P<unit>[^\W\d].*)?")


class Length(NamedTuple):
    number: float
    unit: Unit | None
    """None for the records' unit."""
    text: str

    def within(self, unit: str | None, keyword: str) -> float:
        """In a unit of the records. `keyword` is that of its option."""
        if self.unit is None or (unit and given_unit(unit) == self.unit):
            return self.number
        if unit is None:
            raise ValueError(
                f"{option(keyword, self.text)} needs the unit of the ages, which the records do not give; name it, as "
                f"with {option('time_unit', str(self.unit))}, or give a plain number"
            )
        if not (hours := given_unit(unit).hours) or not self.unit.hours:
            raise ValueError(f"{option(keyword, self.text)} cannot be put in {unit}, as the ages are; give it in those")
        return self.number * self.unit.hours / hours


def length(text: str) -> Length:
    """A time ahead: 10, 8,766, 10 years, 6mo, or month for one."""
    text = " ".join(text[:100].split())
    match = _LENGTH.fullmatch(text)
    number, word = (match["number"] or "1", match["unit"]) if match and text else ("", None)
    is_quarter = (word or "").casefold() in ("quarter", "quarters")
    unit = unit_named("months" if is_quarter else word) if word else None
    if not is_number(number) or (word and not unit):
        raise ValueError(f"must be a positive number, or a time such as '10 years', not {text!r}")
    # As in a cost, 1,200 is whole and 1.200 is not.
    value = float(number) if "," not in number and number.count(".") < 2 else rough_value(number)
    if not 0 < value < math.inf:
        raise ValueError(f"must be positive and finite, not {text}")
    return Length(value * (3 if is_quarter else 1), unit, text)
