"""The pictures that `--plot` saves for wear readings."""

import math
import os
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul import plots
from overhaul._files import figure, per_unit
from overhaul._planning import Wearing, WearPlan
from overhaul.cli._figures import Panel, first_groups, for_group, save, short
from overhaul.cli._wear_result import Result
from overhaul.plots._internal import draw_objective

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def save_figure(path: str | os.PathLike[str], results: Sequence[Result]) -> None:
    """The paths and any cost curve, in a row for each group."""
    panels: list[Panel] = []
    for result, wearing in first_groups(path, [(x, x.wearing) for x in results if x.wearing], "a fit"):
        readings, plan = result.records, result.plan
        unit = f" ({readings.time_unit})" * bool(readings.time_unit)
        first = readings.ends[0]
        is_from_new = readings.is_aged[readings.unit].all() and not readings.time[first].any()
        paths = partial(_paths, wearing, plan)
        time = ("age" if is_from_new else "time along the mean path") + unit
        panels.append(for_group(result, paths, "Fit to the readings", short(readings.columns["levels"]), time))
        if plan:
            title = "Cost of visits at each interval"
            title += "" if plan.limit is None else f", with the limit at {result.level(plan.limit)}"
            cost = short(f"cost {per_unit(readings.time_unit)}")
            panels.append(
                for_group(result, partial(_cost, plan), title, cost, "mean " * plan.is_random + "interval" + unit)
            )
    if panels:
        save(path, panels)


def _paths(wearing: Wearing, plan: WearPlan | None, *, ax: "Axes") -> "Axes":
    """A fit by state is drawn in its distances from the failure level, and then turned into the file's levels."""
    scale, limit, name = wearing.scale, plan.limit if plan else None, "limit"
    if plan and plan.safer and limit is None:
        limit, name = plan.safer.limit, "limit of the safer plan"
    is_state = wearing.fit.process == "state"
    ends = [scale.left(x) if is_state and x is not None else x for x in (scale.failure, limit)]
    plots.wear_paths(wearing.fit, ends[0], ends[1], ax)
    if is_state:
        for line in ax.lines:
            line.set_ydata(scale.level(np.asarray(line.get_ydata(), float)))
        for band in ax.collections:
            for outline in band.get_paths():
                points: Any = outline.vertices
                points[:, 1] = scale.level(points[:, 1])
        ax.set_ylim(*sorted(map(scale.level, ax.get_ylim())))
    legend = ax.get_legend()
    for text in legend.get_texts() if legend else ():
        if text.get_text().startswith("failure level"):
            text.set_text(f"failure level {scale.failure:.10g}")
        elif text.get_text().startswith("threshold") and limit is not None:
            text.set_text(f"{name} {figure(limit)}")
    return ax


def _cost(plan: WearPlan, *, ax: "Axes") -> "Axes":
    interval, life = plan.best.policy["interval"], plan.wearing.new_life()
    far = 2 * life.life if life and interval == math.inf else 3 * interval
    baseline = "run to failure" if plan.costs.down is None else "no visits"
    draw_objective(plan.model, "interval", plan.best, (far / 30, far), ax, baseline=baseline)
    return ax
