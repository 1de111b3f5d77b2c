"""The workbook of `overhaul forecast`: a summary, the list of work, the periods, and their charts."""

from collections.abc import Iterator
from typing import Any

from overhaul._files import figure
from overhaul.cli._forecast_report import basis, conclusions, due_lines
from overhaul.cli._forecast_result import Forecast
from overhaul.cli._report import Line
from overhaul.cli._workbook import Chart, workbook
from overhaul.cli._workbook_cells import Column, decimals_for, with_decimals, with_unit

_WHOLE, _MEAN = "#,##0", "#,##0.00"
_ASSUMED = (
    "A unit is replaced at its time in the list, or at failure if that comes first. Its successors have the same law "
    "as it had when new, and are replaced at the best age. Units fail independently, and replacements take no time."
)


def write_forecast(output: str, found: Forecast) -> None:
    lines = [*due_lines(found), *_totals(found), *conclusions(found), Line(), *basis(found), Line("Assumed", _ASSUMED)]
    units, titles = found.unit_columns(), _columns(found)
    rows = [_flat(number, row) for number, row in enumerate(found.period_rows()[:-1], 1)]
    with workbook(output) as book:
        book.summary("Work list and forecast", lines)
        book.table("Due list", [titles[key] for key in units], zip(*units.values(), strict=True))
        book.table("Periods", [titles[key] for key in rows[0]], (list(row.values()) for row in rows))
        book.charts(list(_charts(found, titles)))


def _totals(found: Forecast) -> Iterator[Line]:
    for label, (mean, low, high) in ("Planned work", found.work.planned), ("Failures", found.work.failures):
        yield Line(label, f"{figure(mean[-1])} in all (range {low[-1]:,.0f} to {high[-1]:,.0f}).")


def _flat(number: int, row: dict[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {"period": number}
    for key, value in row.items():
        cells |= {f"{key} low": value[0], f"{key} high": value[1]} if key.endswith("_range") else {key: value}
    return cells


def _columns(found: Forecast) -> dict[str, Column]:
    unit, currency = found.result.records.time_unit, found.money.currency
    cost = "Cost, discounted to now" if found.result.costs.discount_rate else "Cost"
    times = {
        "current_age": "Age now",
        "wait": "Replace in",
        "best_wait": "Best to replace in",
        "best_age": "Best age",
        "start": "From",
        "end": "Until",
    }
    sums = {
        "delay_cost": "Cost of a period's delay from the best time",
        "timing_cost": "Cost of missing the best time",
        "cost": cost,
        "cost_range low": "Cost, low",
        "cost_range high": "Cost, high",
        "outlay": "Money paid out",
        "budget": "Budget",
        "used": "Budget used",
    }
    plain = {
        "unit": "Unit",
        "date": "Replace on",
        "best_date": "Best to replace on",
        "start_date": "From date",
        "end_date": "Until date",
    }
    columns = {key: Column(title) for key, title in plain.items()}
    columns |= {key: Column(with_unit(title, unit)) for key, title in times.items()}
    columns |= {key: Column(with_unit(title, currency)) for key, title in sums.items()}
    shown = with_decimals(min(decimals_for(found.result.costs.preventive_cost) + 1, 15))
    columns |= {key: columns[key]._replace(format=shown) for key in ("delay_cost", "timing_cost")}
    for key, title in ("failures", "Failures"), ("planned", "Planned replacements"):
        columns[key] = Column(title, _MEAN)
        columns |= {f"{key}_range {end}": Column(f"{title}, {end}", _WHOLE) for end in ("low", "high")}
    return columns | {"period": Column("Period", _WHOLE), "spares": Column("Spares for failures", _WHOLE)}


def _charts(found: Forecast, titles: dict[str, Column]) -> Iterator[Chart]:
    work, starts = found.work, found.work.edges[:-1]
    is_dated = work.units.start is not None
    labels = found.dates(starts) if is_dated else range(1, len(starts) + 1)
    for key in "planned", "failures", "cost":
        title, amount = titles[key].title, (x[:-1].tolist() for x in getattr(work, key))
        across, up = "Period from" if is_dated else "Period", "Cost" if key == "cost" else "Units"
        yield Chart(f"{title}: mean and 95% range", across, up, labels, *amount)
