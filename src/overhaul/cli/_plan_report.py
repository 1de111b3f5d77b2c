"""A replacement plan, put into words for a person."""

import math
from collections.abc import Iterator, Sequence

from overhaul._files import Money, Rate, figure, per_unit
from overhaul._planning import Costs, Plan, family_name
from overhaul.cli._law_report import law_lines
from overhaul.cli._money import cost_rate_lines, price, saving
from overhaul.cli._on_records import group_lines, records_lines
from overhaul.cli._plan_result import Result
from overhaul.cli._report import Line, table
from overhaul.fitting import Records


def report(path: str, records: Records, results: Sequence[Result], money: Money, rate: Rate) -> Iterator[Line]:
    """`money` gives the currency, and `rate` the discount rate as it was typed."""
    yield from records_lines(path, records)
    yield costs_line(records, results[0].costs, money, rate)
    for result in results:
        yield from group_lines(result, "No plan", _plan(result, money))


def costs_line(records: Records, costs: Costs, money: Money, rate: Rate) -> Line:
    planned, failure = (price(money, cost) for cost in (costs.preventive_cost, costs.failure_cost))
    discount = f"{costs.discount_rate:.4g} {per_unit(records.time_unit)}"
    discount = f", discount rate {f'{rate.text} ({discount})' if rate.hours else discount}" * (costs.discount_rate > 0)
    return Line("Costs", f"{planned} planned, {failure} on failure{discount}")


def _plan(result: Result, money: Money) -> Iterator[Line]:
    if result.plan and result.advice:
        yield from law_and_age(result, result.plan)
        yield from _costs(result, result.plan, money)
        yield Line("Advice", result.advice, "bold")


def _span(interval: tuple[float, float] | None) -> str:
    return " to ".join(map(figure, interval)) if interval and interval[0] < math.inf else ""


def law_and_age(result: Result, plan: Plan) -> Iterator[Line]:
    if plan.compared:
        rows = [
            [family_name(other.fit.family), f"{other.fit.aic:,.1f}", figure(other.age), _span(other.age_interval)]
            for other in plan.compared
        ]
        remarks = ["", "chosen", *("fits about as well" * plan.allows(other) for other in plan.compared[1:])]
        yield from table("Compared", [["family", "AIC", "best age", "95% interval"], *rows], 1, remarks)
    yield from law_lines(result.records, plan.fitted)
    doubt = f"95% interval {span}" if (span := _span(plan.age_interval)) else ""
    if plan.compared and (wider := _span(plan.any_family_interval)) != span:
        doubt += f"; {wider} under any family that fits about as well"
    yield Line("Best age", result.age(plan.age) + (f" ({doubt})" if doubt else ""))


def _costs(result: Result, plan: Plan, money: Money) -> Iterator[Line]:
    unit, discounted = result.records.time_unit, ", discounted" if result.costs.discount_rate else ""
    baseline = plan.baseline if plan.age < math.inf else None
    yield from cost_rate_lines(money, unit, plan.cost_rate, baseline, "when running to failure", discounted)
    if plan.age < math.inf:
        yield Line("Saving", saving(money, unit, plan.cost_rate, plan.baseline))
