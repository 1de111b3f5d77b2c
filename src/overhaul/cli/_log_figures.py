"""The pictures that `--plot` saves for a repair log."""

import math
import os
from collections.abc import Sequence
from functools import partial

from overhaul import plots
from overhaul._files import per_unit
from overhaul._planning import steady_model
from overhaul.cli._figures import Panel, first_groups, for_group, save, short
from overhaul.cli._log_result import FitResult, PlanResult
from overhaul.fitting import RepairFit
from overhaul.plots._internal import draw_objective


def save_fit_figure(path: str | os.PathLike[str], results: Sequence[FitResult]) -> None:
    fits = first_groups(path, [(result, result.process.fit) for result in results if result.process], "a fit")
    if fits:
        save(path, [_fit_panel(result, fit, result.confidence) for result, fit in fits])


def save_plan_figure(path: str | os.PathLike[str], results: Sequence[PlanResult]) -> None:
    """The fit and the cost curve, in a row for each group that has a plan."""
    panels: list[Panel] = []
    for result, plan in first_groups(path, [(result, result.plan) for result in results if result.plan], "a plan"):
        unit, overhauls = result.records.time_unit, float(plan.best.policy.get("overhauls", 0))
        title = "Cost of overhauling at each interval" if overhauls else "Cost of replacing at each age"
        model, best = (
            (plan.model, plan.fitted) if plan.is_as_fitted else (steady_model(result.records, result.costs), None)
        )
        title = title if plan.is_as_fitted else "Cost at a steady rate of failures"
        cost = partial(draw_objective, model, "interval", best, None, baseline="only repair")
        across = "interval" + f" ({unit})" * bool(unit) + f", with {overhauls:g} overhauls" * (0 < overhauls < math.inf)
        panels.append(_fit_panel(result, plan.process.fit))
        panels.append(for_group(result, cost, title, short(f"cost {per_unit(unit)}"), across if overhauls else ""))
    if panels:
        save(path, panels)


def _fit_panel(result: FitResult | PlanResult, fit: RepairFit, confidence: float = 0.95) -> Panel:
    return for_group(result, partial(plots.mean_cumulative, fit, confidence=confidence), "Fit to the log")
