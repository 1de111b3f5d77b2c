"""The pictures that `--plot` saves. They are drawn without pyplot, so they need no display."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

import numpy as np

from overhaul import plots
from overhaul._core import Optimum, collected_misses
from overhaul._files import per_unit
from overhaul._planning import FittedLaw
from overhaul.cli._on_records import Outcome
from overhaul.cli._output import complain, destination, printable
from overhaul.cli._plan_result import Result
from overhaul.fitting import Records
from overhaul.models import Decision
from overhaul.plots._internal import Tally, draw_objective, require_matplotlib, spell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = Callable[..., "Axes"]
"""A function that draws on its keyword argument `ax`."""
_Group = TypeVar("_Group")
_FORMATS = ("png", "svg", "pdf")
_MOST_GROUPS = 12
_LONGEST_LABEL = 40


def check_plot_target(path: str | os.PathLike[str], *others: str | None) -> None:
    """Raise a ValueError before any work if a picture could not be saved there, or would replace one of `others`."""
    target = Path(path)
    if _format(target) not in _FORMATS:
        raise ValueError(f"--plot takes a file whose name ends in .png, .svg or .pdf, not {path}")
    if not target.parent.is_dir():
        raise ValueError(f"--plot: there is no folder {target.parent}")
    if target.is_dir():
        raise ValueError(f"--plot: {path} is a folder")
    for other in others:
        if other and os.path.realpath(other) == os.path.realpath(target):
            raise ValueError(f"--plot would replace {other}")
    try:
        require_matplotlib()
    except ImportError as error:
        raise ValueError(str(error)) from None


def save_study_figure(
    path: str | os.PathLike[str],
    model: Any,
    result: Optimum | Decision,
    fixed: Mapping[str, Any],
    unit: str | None = None,
) -> None:
    """Every picture that the model has. `fixed` holds the variables that were not searched, or the strategies."""
    if isinstance(result, Decision):
        save(path, [partial(plots.strategies, result, _strategy_labels(model, result, fixed))])
    elif np.ndim(result.value):
        save(path, [partial(plots.savings, model, result)])
    else:
        panels = [panel for picture in model._pictures for panel in _panels(picture, model, result, fixed)]
        save(path, [partial(_with_unit, panel, unit) if unit else panel.draw for panel in panels])


class _Plot(NamedTuple):
    draw: Panel
    across_time: bool = False
    shows_rate: bool = False


def _panels(picture: str, model: Any, best: Optimum, fixed: Mapping[str, Any]) -> Iterator[_Plot]:
    """Those of a picture, for one asset."""
    if picture == "objective":
        for name in model._policy:
            yield _Plot(
                partial(draw_objective, model, name, best, None, held=name in fixed), name in model._times, True
            )
    elif picture == "availability":
        yield _Plot(partial(plots.availability, model, _repairs_to_compare(model, best.policy["repairs"])), True)
    elif picture != "savings":
        yield _Plot(partial(getattr(plots, picture), model, **best.policy))


def save_plan_figure(path: str | os.PathLike[str], results: Sequence[Result]) -> None:
    """The fit and the cost curve, in a row for each group that has a plan."""
    panels: list[Panel] = []
    for result, plan in first_groups(path, [(result, result.plan) for result in results if result.plan], "a plan"):
        model, unit = result.costs.model(plan.fitted.law), short(f"cost {per_unit(result.records.time_unit)}")
        cost = partial(draw_objective, model, "age", None, None, baseline="run to failure")
        panels.append(_fit_panel(result, plan.fitted))
        panels.append(for_group(result, cost, "Cost of replacing at each age", unit))
    if panels:
        save(path, panels)


def save_fit_figure(path: str | os.PathLike[str], fits: Sequence[tuple[Outcome, FittedLaw]], confidence: float) -> None:
    """The probability plot of each group that has a fit."""
    panels = [_fit_panel(result, fitted, confidence) for result, fitted in first_groups(path, fits, "a fit")]
    if panels:
        save(path, panels)


def _fit_panel(result: Outcome, fitted: FittedLaw, confidence: float = 0.95) -> Panel:
    draw = partial(plots.probability, cast(Records, result.records), fitted.fit, confidence=confidence, at=fitted.at)
    return for_group(result, draw, "Fit to the records")


def first_groups(path: str | os.PathLike[str], groups: Sequence[_Group], what: str) -> Sequence[_Group]:
    if not groups:
        complain(f"no group has {what}, so {path} was not written")
    if len(groups) > _MOST_GROUPS:
        complain(f"note: {path} shows the first {_MOST_GROUPS} of the {len(groups):,} groups that have {what}")
    return groups[:_MOST_GROUPS]


def for_group(result: Outcome, panel: Panel, title: str, ylabel: str = "", xlabel: str = "") -> Panel:
    unit = result.records.time_unit
    columns = result.records.columns
    age = short(xlabel or (f"age ({unit})" if unit else columns.get("time") or columns.get("ages", "age")))
    return partial(_labelled, panel, title if result.group is None else f"{short(result.group)}: {title}", age, ylabel)


def save_savings_figure(path: str | os.PathLike[str], savings: Tally) -> None:
    save(path, [savings.draw])


def _strategy_labels(model: Any, decision: Decision, strategies: Mapping[str, Any]) -> list[str] | None:
    """Each strategy's index and values, where they fit and are the same for all assets."""
    count = decision.mean.shape[-1]
    given = {name: strategies[name] for name in model._policy if name in strategies}
    if count > 5 or any(np.ndim(values) > 1 for values in given.values()):
        return None
    columns = {name: np.broadcast_to(np.asarray(values, float), count) for name, values in given.items()}
    return ["\n".join([str(i), *(spell({name: column[i]}) for name, column in columns.items())]) for i in range(count)]


def _repairs_to_compare(model: Any, chosen: float) -> list[float]:
    most = model._whole_range("repairs")[1]
    return sorted(count for count in {0.0, 1.0, 2.0, chosen if chosen > 2 else 3.0} if count <= most)


def short(text: str) -> str:
    text = printable(text)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _labelled(panel: Panel, title: str, xlabel: str, ylabel: str = "", *, ax: "Axes") -> "Axes":
    panel(ax=ax)
    ax.set_title(title, fontsize="medium", parse_math=False, usetex=False)
    ax.set_xlabel(xlabel, parse_math=False, usetex=False)
    ax.set_ylabel(ylabel or ax.get_ylabel(), parse_math=False, usetex=False)
    return ax


def _with_unit(plot: _Plot, unit: str, *, ax: "Axes") -> "Axes":
    """Add the unit of time to the axes that have it."""
    plot.draw(ax=ax)
    variable, _, rest = ax.get_xlabel().partition(" ")
    if plot.across_time:
        ax.set_xlabel(f"{variable} in {short(unit)} {rest}".strip(), parse_math=False, usetex=False)
    if plot.shows_rate:
        ax.set_ylabel(f"{ax.get_ylabel().removesuffix('rate')}{short(per_unit(unit))}", parse_math=False, usetex=False)
    return ax


def _format(path: Path) -> str:
    return path.suffix[1:].lower()


def save(path: str | os.PathLike[str], panels: Sequence[Panel]) -> None:
    check_plot_target(path)
    from matplotlib.figure import Figure

    rows, columns = (len(panels) + 1) // 2, min(len(panels), 2)
    figure = Figure(figsize=(10, 4.3 * rows) if columns == 2 else (8, 4.8), layout="constrained")
    # Matplotlib tells of a missing letter only by a warning.
    with collected_misses() as misses, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        for place, panel in enumerate(panels, 1):
            panel(ax=figure.add_subplot(rows, columns, place))
        with destination(os.fspath(path)) as file:
            figure.savefig(file.buffer, format=_format(Path(path)), dpi=100)
    notes = [*misses, *(str(warning.message) for warning in caught)]
    no_glyph = "the font lacks some letters of the labels"
    for note in dict.fromkeys(no_glyph if note.startswith("Glyph") else note for note in notes):
        complain(f"note: in {path}, {note}")
