"""The picture that `overhaul forecast --plot` saves."""

from functools import partial

from overhaul.cli._figures import Panel, for_group, save
from overhaul.cli._forecast_result import Forecast
from overhaul.plots._internal import draw_periods


def save_forecast_figure(path: str, found: Forecast) -> None:
    work, costs, unit = found.work, found.result.costs, found.result.records.time_unit
    (start,) = found.dates(work.edges[:1])
    across = f"{unit or 'time'} from {start or 'now'}"
    allowed = ("what the budget buys", work.capped.budget // costs.preventive_cost) if work.capped else None
    cost = "Cost, discounted to now" if costs.discount_rate else "Cost"
    panels: list[Panel] = []
    for title, amount, marks, label in (
        ("Planned replacements", work.planned, allowed, "units"),
        ("Failures", work.failures, ("spares", work.spares[:-1]), "units"),
        (cost, work.cost, None, found.money.currency or "cost"),
    ):
        draw = partial(draw_periods, work.edges, amount.mean[:-1], amount.low[:-1], amount.high[:-1], marks)
        panels.append(for_group(found.result, draw, title, f"{label} in each period", across))
    save(path, panels)
