"""Costs and rates of discount, as people type them."""

import math
import re
import unicodedata
from itertools import permutations
from typing import NamedTuple

from overhaul._files.messages import option
from overhaul._files.numerals import is_doubtful, is_number, rough_value
from overhaul._files.units import HOURS_A_YEAR, given_unit, per_unit, unit_named

_MONEY = re.compile(r"(?P<before>[^\d.,+\-−]{0,4}?) ?(?P<number>[-−]?[\d.,][\d.,' ’]*?)(?:[.,]-)? ?(?P<after>\D{0,9})")
_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "천": 1e3, "만": 1e4, "억": 1e8}
_RATE = re.compile(
    r"(?P<number>[\d.,]+(?:e-?\d+)?) ?(?P<percent>%)? ?(?:(?:/|per |a |pro |par |por |al )? ?(?P<unit>\D+))?"
)
_YEARLY = re.compile(r"p\.? ?a\.?|annum|annual(?:ly)?|yearly|a")
_CURRENCY = re.compile(r"^\s*[$€£₩¥]|(?:[$€£₩¥원]|USD|EUR|GBP|CHF|KRW)\s*$")
_CODES = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "KRW": "₩", "원": "₩", "JPY": "¥"}


class Money(NamedTuple):
    amount: float
    currency: str = ""
    text: str = ""

    def spell(self, number: str) -> str:
        """A figure in this currency."""
        return f"{number} {self.currency}" if self.currency.isalpha() else self.currency + number


def _is_currency(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{3}|원|kr\.?|zł|Fr\.?", text)) or (
        len(text) <= 3 and unicodedata.category(text[-1]) == "Sc" and (len(text) == 1 or text[:-1].isupper())
    )


def money(text: str) -> Money:
    """A cost: 1200, $1,200.00, 1.200,50 €, 1 200, USD 1.2k."""
    try:
        found = Money(float(text), text=text.strip())
    except ValueError:
        found = _typed_money(" ".join(unicodedata.normalize("NFKC", text[:100]).split()))
    if not 0 < found.amount < math.inf:
        quoting = "; put a cost with $ between single quotes" if re.match(r"0\d", text) else ""
        raise ValueError(f"must be positive and finite, not {text}{quoting}")
    return found


def _typed_money(text: str) -> Money:
    problem = f"must be an amount such as 1200 or '$1,200.00', not {text!r}"
    if not (match := _MONEY.fullmatch(text)) or not is_number(number := match["number"].strip()) or number[0] == ",":
        raise ValueError(problem + ("; put a cost with $ between single quotes" * (text[:1] in ",.")))
    after, factor = match["after"], 1.0
    if after[:1] in _MULTIPLES and not _is_currency(after):
        after, factor = after[1:].strip(), _MULTIPLES[after[0]]
    currencies = list(filter(None, (match["before"].strip(), after)))
    if len(currencies) > 1 or not all(map(_is_currency, currencies)):
        raise ValueError(problem)
    currency = next((_CODES.get(name, name) for name in currencies), "")
    # Money has no third decimal, so 1,200 is whole. But 1.200 is also a plain number, which a currency puts in doubt.
    if is_doubtful(number) and ("." in number) != (factor != 1):
        raise ValueError(f"{text!r} may have a decimal mark or a thousands separator; write it without")
    return Money(rough_value(number) * factor, currency, number)


class MoneyRate(NamedTuple):
    money: Money
    hours: float | None = None
    """The time that it is for. None for the records' unit."""

    def per(self, unit: str | None) -> float:
        if self.hours is None:
            return self.money.amount
        if unit is None or (hours := given_unit(unit).hours) is None:
            raise ValueError(
                f"{option('down_cost_rate')} is for a span of calendar time, but the ages are in "
                f"{unit or 'no known unit'}; give a plain amount, the cost {per_unit(unit)}"
            )
        return self.money.amount * hours / self.hours


def money_rate(text: str) -> MoneyRate:
    """A cost for each unit of time: 500, or $500/day."""
    amount, *period = re.split(r"/| per ", text[:100], maxsplit=1)
    unit = unit_named(period[0]) if period else None
    if period and not (unit and unit.hours):
        raise ValueError(f"must be an amount such as 500 or 500/day, not {text!r}")
    return MoneyRate(money(amount), unit.hours if unit else None)


def shared_currency(*costs: Money) -> Money:
    """The costs come in the order in which they are expected to rise."""
    currencies = list(dict.fromkeys(cost.currency for cost in costs if cost.currency))
    if len(currencies) > 1:
        raise ValueError(f"one cost is in {currencies[0]} and the other in {currencies[1]}; give both in one")
    # A bare 9.000 is a plain number, unless another cost makes that unlikely.
    for (place, cost), (other_place, other) in permutations(enumerate(costs), 2):
        is_odd = re.search(r",\d\d?$", other.text) or (place > other_place and cost.amount <= other.amount)
        if "." in cost.text and is_doubtful(cost.text) and is_odd and not is_doubtful(other.text):
            raise ValueError(
                f"the cost {cost.text} may have a decimal point or a thousands separator; write it without"
            )
    return next((cost for cost in costs if cost.currency), costs[-1])


def without_currency(cell: str) -> str:
    return _CURRENCY.sub("", cell).strip() if type(cell) is str else cell


class Rate(NamedTuple):
    continuous: float
    hours: float | None = None
    """The time that it is for. None for the records' unit."""
    text: str = ""

    def per(self, unit: str | None) -> float:
        """The continuous rate in a unit of the records."""
        if self.hours is None:
            return self.continuous
        if unit is None:
            raise ValueError(
                f"a discount rate of {self.text} needs the unit of the ages, which the records do not give; name it, "
                f"as with {option('time_unit', 'hours')}"
            )
        if (hours := given_unit(unit).hours) is None:
            raise ValueError(
                f"a discount rate of {self.text} needs ages in calendar time, but these are in {unit}; divide "
                f"{self.continuous * HOURS_A_YEAR / self.hours:.4g} by the {unit} that a unit runs in a year, and "
                f"give that number with {option('discount_rate')}"
            )
        return self.continuous * hours / self.hours


def rate(text: str) -> Rate:
    """A plain number is continuous. A percentage is compounded once in its period, as a bank's is."""
    problem = f"must be a yearly rate such as 5%/year, or a number that is not negative, not {text!r}"
    try:
        found = Rate(float(text))
    except ValueError:
        match = _RATE.fullmatch(" ".join(unicodedata.normalize("NFKC", text[:100]).casefold().split()))
        if not match or not is_number(match["number"]) or is_doubtful(match["number"].replace(".", "0")):
            raise ValueError(problem) from None
        value, period = rough_value(match["number"]), match["unit"]
        if match["percent"] and not period:
            raise ValueError(f"needs its period, as in {text.strip()}/year") from None
        unit = period and unit_named("year" if _YEARLY.fullmatch(period) else period)
        if period and not (unit and unit.hours):
            raise ValueError(problem) from None
        found = Rate(math.log1p(value / 100) if match["percent"] else value, unit.hours if unit else None, text.strip())
    if not 0 <= found.continuous < math.inf:
        raise ValueError(problem)
    return found
