"""The objective against one policy variable."""

from __future__ import annotations

from collections.abc import Callable
from math import inf, isfinite
from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul._core import Array, Numbers, Optimum, collected_misses, describe, one_of
from overhaul.plots._axes import (
    CHOSEN,
    CURVE,
    REFERENCE,
    finish,
    given_or_new,
    median,
    number,
    require_one_asset,
    spell,
    words,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Curve = Callable[[Numbers], Numbers]
_POINTS = 300
_REFINEMENTS = 4
_MOST_COUNTS = 100
_POLE_SHARE = 0.15
"""Costs soar as visits come ever more often. This first share of an open range may leave the picture."""


def objective(
    model: Any,
    variable: str | None = None,
    best: Optimum | None = None,
    *,
    span: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the cost rate or profit rate against a policy variable, and mark the optimum and the baseline.

    Parameters
    ----------
    model : model
        The model of one asset, of any kind that has `optimize`.
    variable : str, optional
        The name of the policy variable, such as "age". By default it is the model's first. The others stay at their
        values in `best`.
    best : Optimum, optional
        A result of `model.optimize`. By default it is the one with nothing held fixed.
    span : tuple of float, optional
        The lowest and the highest value to draw, in the variable's unit. By default the range shows the optimum.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If `model` has no `optimize`, it or `best` is of a fleet, `variable` is unknown, or `span` is not a finite,
        rising pair that overlaps the variable's range.
    ImportError
        If Matplotlib is not installed.
    """
    return draw_objective(model, variable, best, span, ax)


def draw_objective(
    model: Any,
    variable: str | None,
    best: Optimum | None,
    span: tuple[float, float] | None,
    ax: Axes | None,
    *,
    held: bool = False,
    baseline: str = "baseline",
) -> Axes:
    """The same, where `held` says that the variable was given and not searched, and `baseline` names that line."""
    require_one_asset(model, "objective", "optimize", **(best.policy if best else {}))
    name = next(iter(model._policy)) if variable is None else one_of("variable", variable, model._policy)
    best = best or model.optimize()
    chosen, whole = best.policy[name], model._policy[name].whole
    others = {key: value for key, value in best.policy.items() if key != name}

    def curve(x: Numbers) -> Numbers:
        return getattr(model, model._objective)(**others, **{name: x})

    least, most = model._whole_range(name)
    if span is None:
        with collected_misses():  # these values only choose the range
            free = model.optimize(**others).policy[name] if others or held or best.status != "optimal" else chosen
            low, high = least, _far_end(model, name, curve, (chosen, free))
    else:
        low, high = _checked_span(span, least, most)
    open_ended = not whole and most == inf and low == least
    if whole:
        x = np.unique(np.linspace(np.ceil(low), np.floor(high), _MOST_COUNTS).round())
    else:
        x = np.linspace(low, high, _POINTS + 1)[int(open_ended) :]
    x = np.union1d(x, [chosen] if low < chosen <= high else [])
    y = curve(x)
    framed = x >= low + _POLE_SHARE * (high - low) * open_ended
    if open_ended and np.isfinite(y).any():
        peak = (np.nanargmax if model._maximises else np.nanargmin)(y)
        framed |= x >= x[peak]
    bottom, top = _frame(y[framed], best)
    if not whole:
        x, y = _refine(curve, x, y, bottom, top)

    ax = given_or_new(ax)
    ax.plot(x, y, "o" if whole else "-", color=CURVE, markersize=4)
    _mark_choice(ax, best, name, high, held, whole)
    label = f"{baseline}: {number(best.baseline)}"
    if bottom <= best.baseline <= top:
        ax.axhline(best.baseline, color=REFERENCE, linestyle="--", linewidth=1, label=label)
    else:
        ax.plot([], [], " ", label=f"{label} (off the scale)")
    margin = 0.03 * (high - low)
    if margin:
        ax.set_xlim(low - margin * (not open_ended or chosen == low), high + margin)
    ax.set_ylim(bottom, top)
    xlabel = words(name) + (f" (at {spell(others)})" if others else "")
    return finish(ax, xlabel, words(model._objective), whole="x" if whole else "")


def _checked_span(span: Any, least: float, most: float) -> tuple[float, float]:
    try:
        low, high = map(float, span)
    except (TypeError, ValueError):
        raise ValueError(f"span must be a pair (low, high), got {describe(span)}") from None
    if not (high < inf and max(low, least) < min(high, most)):
        raise ValueError(f"span must be finite, rise, and overlap {least:g} to {most:g}, got {describe(span)}")
    return max(low, least), min(high, most)


def _far_end(model: Any, name: str, curve: _Curve, marks: tuple[float, ...]) -> float:
    """Where to stop drawing: well past every finite mark, or else where the curve has settled."""
    least, most = map(float, model._whole_range(name))
    mark = max((mark for mark in marks if mark < inf), default=0.0)
    if model._policy[name].whole:
        end = max(least + 10, np.ceil(2.5 * mark))
        if most == inf and inf in marks and isfinite(limit := curve(inf)):
            gap = abs(curve(least) - limit)
            while end < _MOST_COUNTS / 2 and abs(curve(end) - limit) > 0.01 * gap:
                end *= 2
        while end > max(mark, least + 10) and not _allowed(model, name, end):
            end = max(mark, least + 10, end // 2)
        return float(min(end, most))
    if most < inf:
        return most
    if mark > least and inf not in marks:
        return least + 3 * (mark - least)
    return max(1.5 * mark, least + 4 * _time_scale(model, curve, least))


def _allowed(model: Any, name: str, value: float) -> bool:
    try:
        model._check_variable(name, float(value), name)
    except ValueError:
        return False
    return True


def _time_scale(model: Any, curve: _Curve, least: float) -> float:
    """The median life or, in a model with none, the value by which the curve comes near its limit."""
    if lives := [name for name, rule in model._rules.items() if rule.measures == "life"]:
        return median(getattr(model, lives[0]))
    limit = curve(inf)

    def near(scale: float) -> bool:
        return bool(abs(curve(least + scale) - limit) <= 0.2 * abs(limit))

    if limit and isfinite(limit):
        started_near, scale = near(1.0), 1.0
        for _ in range(50):
            scale *= 0.5 if started_near else 2.0
            if near(scale) != started_near:
                return scale * (2 if started_near else 1)
    return 1.0


def _frame(values: Array, best: Optimum) -> tuple[float, float]:
    """The limits of the vertical axis. A baseline so far off that it would flatten the curve stays outside."""
    values = np.append(values, best.value)
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 1.0
    bottom, top = values.min(), values.max()
    noise = 1e-7 * abs(top)
    if isfinite(best.baseline) and (top - bottom <= noise or abs(best.baseline - best.value) < 15 * (top - bottom)):
        bottom, top = min(bottom, best.baseline), max(top, best.baseline)
    margin = 0.12 * (top - bottom) if top - bottom > noise else 0.1 * abs(top) or 1.0
    return float(bottom - margin), float(top + margin)


def _refine(curve: _Curve, x: Array, y: Array, bottom: float, top: float) -> tuple[Array, Array]:
    """Halve the steps wherever the curve bends visibly, as at the teeth of a saw."""
    for _ in range(_REFINEMENTS):
        seen = np.clip(y, bottom, top) / (top - bottom)
        chord = seen[:-2] + (seen[2:] - seen[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        bent = np.flatnonzero(abs(seen[1:-1] - chord) > 2e-3)
        steps = np.union1d(bent, bent + 1)
        if not steps.size:
            break
        middles = (x[steps] + x[steps + 1]) / 2
        y = np.append(y, curve(middles))
        x, order = np.unique(np.append(x, middles), return_index=True)
        y = y[order]
    return x, y


def _mark_choice(ax: Axes, best: Optimum, name: str, edge: float, held: bool, whole: bool) -> None:
    chosen = best.policy[name]
    kinds = {"at_bound": "best within bounds", "not_converged": "not converged"}
    label = f"{'held' if held else kinds.get(best.status, 'best')}: {number(best.value)} at {spell({name: chosen})}"
    if chosen == inf:
        label += " (no limit)" if whole else " (never)"
        ax.plot(edge, best.value, ">", color=CHOSEN, markersize=8, zorder=3, label=label)
    else:
        ax.plot(chosen, best.value, "o", color=CHOSEN, markersize=7, zorder=3, label=label)
