"""A forecast and its list of work, put into words for a person."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from overhaul._core import counted
from overhaul._files import figure
from overhaul.cli._forecast_result import Forecast
from overhaul.cli._on_records import not_yet, records_lines
from overhaul.cli._plan_report import costs_line, law_and_age
from overhaul.cli._report import Line, table

_LISTED = 10
_TITLES = {
    "unit": "unit",
    "current_age": "age now",
    "wait": "due in",
    "date": "on",
    "period": "period",
    "delay_cost": "cost of delay",
    "best_wait": "best in",
    "best_age": "best age",
}


def report(found: Forecast, is_whole: bool) -> Iterator[Line]:
    """`is_whole` lists every unit that is due within the horizon, and not only the first few."""
    yield from basis(found)
    yield Line()
    yield from due_lines(found)
    yield from _due_list(found, is_whole)
    yield Line()
    yield from _periods(found)
    yield Line()
    yield from conclusions(found)


def basis(found: Forecast) -> Iterator[Line]:
    """What was read, and what was fitted."""
    result, work, arguments = found.result, found.work, found.arguments
    yield from _records_lines(found)
    yield costs_line(result.records, result.costs, found.money, arguments.discount_rate)
    yield Line()
    yield from law_and_age(result, found.plan)
    if work.units.covariates:
        low, high = (result.age(float(x(work.course.age))) for x in (np.min, np.max))
        yield Line("", f"Each unit has the law of its own covariates, and a best age from {low} to {high}.")
    ages, (start,) = work.units.age, found.dates(np.zeros(1))
    source = f"{arguments.register}: " if arguments.register else ""
    span = f"{figure(ages.min())} to " * bool(np.ptp(ages)) + result.age(ages.max())
    yield Line("In service", f"{source}{counted(len(ages), 'unit')}, aged {span}" + f" on {start}" * bool(start))
    yield from (Line("", note) for note in found.unit_notes)


def _records_lines(found: Forecast) -> Iterator[Line]:
    """A column that the fit has no use for may yet name the units."""
    for line in records_lines(found.arguments.records, found.result.records):
        is_about_unused = line.text.startswith("Columns not used:") and not found.arguments.register
        yield line._replace(text=line.text.replace("used:", "used in the fit:", 1)) if is_about_unused else line


def due_lines(found: Forecast) -> Iterator[Line]:
    work, spell = found.work, found.money.spell
    now, soon = work.best_wait == 0, int(np.sum((work.best_wait > 0) & (work.best_wait < work.edges[-1])))
    if np.isinf(work.best_wait).all():
        yield Line("Due", "No unit is ever due: each is best run to failure.", "bold")
        return
    horizon = f"{counted(len(work.edges) - 1, 'period')} of {_length(found, work.edges[1])}"
    if (last := work.edges[-1] - work.edges[-2]) < work.edges[1] * (1 - 1e-10):
        horizon += f", of which the last is cut to {_length(found, last)}"
    text = f"{counted(int(now.sum()), 'unit')} now, and {soon:,} more within {horizon}."
    delay = f" A period's delay of those due now costs {spell(figure(work.delay_cost[now].sum()))}."
    yield Line("Due", text + delay * bool(now.any()), "bold")


def _length(found: Forecast, time: float) -> str:
    unit = found.result.records.time_unit or ""
    return f"{time:,.6g} {unit.removesuffix('s') if time == 1 else unit}".strip()


def _cell(key: str, value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value) if len(str(value)) <= 40 else str(value)[:39] + "…"
    return "now" if value == 0 and key.endswith("wait") else figure(value)


def _due_list(found: Forecast, is_whole: bool) -> Iterator[Line]:
    work = found.work
    due = int(np.sum(work.course.wait < work.edges[-1]))
    shown = min(max(due, _LISTED) if is_whole else _LISTED, int(np.isfinite(work.course.wait).sum()))
    if not shown:
        return
    columns = {key: cells for key, cells in found.unit_columns(shown).items() if key in _TITLES}
    rows = zip(*([_TITLES[key], *(_cell(key, x) for x in cells)] for key, cells in columns.items()), strict=True)
    yield from table("Schedule" if work.capped else "Most urgent", list(map(list, rows)), 1)
    if rest := len(work.course.wait) - shown:
        yield Line("", f"For the other {rest:,}, give --output with a .xlsx or .csv file.")


def _mean(value: float) -> str:
    return f"{value:,.0f}" if value >= 999.5 else f"{value:.1f}" if value >= 9.995 else f"{value:.2f}"


def _periods(found: Forecast) -> Iterator[Line]:
    rows, capped = found.period_rows(), found.work.capped
    largest = max(row["cost_range"][1] for row in rows[:-1]) or found.result.costs.failure_cost
    places = max(0, 2 - math.floor(math.log10(largest)))

    def cash(value: float) -> str:
        return f"{value:,.{places}f}"

    cells = [["", "from", "failures", "range", "planned", "range", "cost", "range", "spares"] + ["used"] * bool(capped)]
    for number, row in enumerate(rows, 1):
        line = (
            [str(number), str(row.get("start_date") or f"{row['start']:,.6g}")] if row is not rows[-1] else ["all", ""]
        )
        for name in "failures", "planned":
            line += [_mean(row[name]), "-".join(f"{x:,.0f}" for x in row[f"{name}_range"])]
        line += [cash(row["cost"]), "-".join(map(cash, row["cost_range"])), f"{row['spares']:,}"]
        cells.append(line + ([cash(row["used"])] if capped else []))
    yield from table("Periods", cells)


def conclusions(found: Forecast) -> Iterator[Line]:
    work, result, spell = found.work, found.result, found.money.spell
    total = found.period_rows()[-1]
    low, high = (spell(figure(x)) for x in total["cost_range"])
    text = f"{spell(figure(total['cost']))} in all (range {low} to {high})"
    discounted = f". Costs are discounted to now; the money paid out is {spell(figure(total['outlay']))}"
    yield Line("Cost", text + discounted * bool(result.costs.discount_rate) + ".")
    yield Line(
        "Spares",
        f"A stock of {total['spares']:,} covers the whole horizon's failures 95 times in 100 "
        f"({work.known_law_spares:,.0f} if the law were certain), and each period's figure covers that period alone. "
        "Planned replacements need their own.",
    )
    chance, fit = work.spreads
    larger = "The fit's uncertainty is the larger, so more records would narrow them"
    yield Line(
        "Ranges",
        f"Each holds 95% of {work.futures:,} simulated futures, with both chance and the fit's uncertainty. "
        f"{larger if found.larger == 'fit' else 'Chance is the larger'}: the standard deviation of all the failures "
        f"is about {_mean(chance)} from chance, and {_mean(fit)} from the fit.",
    )
    yield from _budget(found)
    if reasons := not_yet(result.cautions):
        yield Line("Advice", reasons, "bold")
    elif advice := _advice(found):
        yield Line("Advice", advice, "bold")
    yield from (Line("Caution", caution.text, "yellow") for caution in result.cautions)


def _advice(found: Forecast) -> str:
    """The plan's own, and under a budget, what of it can be done."""
    work = found.work
    usual = "" if work.units.covariates else found.result.advice or ""
    if not work.capped or not np.any(work.best_wait < work.edges[-1]):
        return usual
    now, within = int(np.sum(work.course.wait == 0)), int(np.sum(work.course.wait < work.edges[-1]))
    if work.capped.budget.max() < found.result.costs.preventive_cost:
        text = "No period's budget pays for one replacement, so nothing is scheduled."
    else:
        text = f"Follow the schedule: replace {counted(now, 'unit')} now, and {within - now:,} in later periods."
    if work.put_off:
        text += f" That leaves {work.put_off:,} due at the end of the horizon."
    if usual.startswith("Replace"):
        return f"{text} Where money allows, r{usual[1:]}"
    return f"{usual} {text}".strip()


def _budget(found: Forecast) -> Iterator[Line]:
    work, spell = found.work, found.money.spell
    if not (capped := work.capped):
        return
    used = f"The schedule uses {spell(figure(capped.used.sum()))} of {spell(figure(capped.budget.sum()))}"
    yield Line(
        "Budget",
        f"The cap costs {spell(figure(capped.cost))}, in added risk and in life thrown away. {used}, and puts "
        f"{counted(work.put_off, 'unit')} off past the horizon.",
        "bold",
    )
    yield Line(
        "",
        "The budget caps only the planned replacements of the present units. Failures, and the replacement of later "
        "units, are in the periods' costs but take nothing from it. Work is done at the start of a period, which "
        f"costs {spell(figure(capped.rounding))} more with or without a cap.",
    )
