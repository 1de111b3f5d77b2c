"""Costs, cost rates and savings, as the reports of plans spell them."""

import re
from collections.abc import Iterator

from overhaul._files import HOURS_A_YEAR, Money, figure, per_unit
from overhaul._planning import units_a_year
from overhaul.cli._report import Line


def price(money: Money, cost: float) -> str:
    """A cost that the user gave, with all its digits."""
    return money.spell(re.sub(r"\.\d$", lambda cents: cents[0] + "0" * bool(money.currency), f"{cost:,.12g}"))


def cost_rate_lines(
    money: Money, unit: str | None, rate: float, baseline: float | None, when: str, remark: str = ""
) -> Iterator[Line]:
    """`when` says what the baseline is the cost of."""

    def against(factor: float, period: str) -> str:
        other = "" if baseline is None else f", against {money.spell(figure(factor * baseline))} {when}"
        return f"{money.spell(figure(factor * rate))} {period}{other}"

    yield Line("Cost rate", against(1, per_unit(unit) + remark))
    if (year := units_a_year(unit)) and year != 1:
        # Ages in hours are often running hours, which a year has fewer of.
        is_hourly = year > 366 or (unit or "").endswith("hours")
        yield Line("", against(year, f"a year of {HOURS_A_YEAR:,.0f} hours" if is_hourly else "a year"))


def saving(money: Money, unit: str | None, rate: float, baseline: float) -> str:
    share, year = 1 - rate / baseline, units_a_year(unit)
    yearly = f", or {money.spell(figure(year * (baseline - rate)))} a year for each unit" if year else ""
    return f"{share:.1%}{yearly}" if share >= 0.001 else "under 0.1%"
