"""A fitted law against the records, on probability paper."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import Array, describe
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import CONFIDENCE, checked_lifetimes, fit_each
from overhaul.laws import FAMILIES, Law
from overhaul.laws._internal import Parametric
from overhaul.plots import _legends
from overhaul.plots._axes import CHOSEN, CURVE, finish, given_or_new, number
from overhaul.plots._band import band
from overhaul.plots._curves import hazard_since, share_of
from overhaul.plots._paper import rule_paper
from overhaul.plots._series import Series, all_series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LARGE_POINTS, _MOST_VECTOR_POINTS = 200, 5000
_WHOLE = "0.15"
_MODE_STYLES = (("C0", "s"), ("C1", "^"), ("C2", "D"), ("C3", "v"), ("C4", "p"), ("C5", "X"))


def probability(
    records: Records | ArrayLike,
    fit: Fit | None = None,
    *,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    after: ArrayLike | None = None,
    confidence: float | None = 0.95,
    at: Mapping[str, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the share failed against age, from the records alone (points) and from the fit (a line in a band).

    The points are the product-limit estimate, or Turnbull's where failures are known only to lie in intervals. With
    left truncation both the points and the line are conditional on reaching the age that the axis names: the
    earliest entry, unless too few units were observed after it. A lognormal or a log-logistic fit gets its own
    paper, on which it is a straight line. Any other gets Weibull paper.

    If the fit has failure modes, each of the six with the most failures also gets its own points and line, for which
    the other failures are suspensions. If it has covariates, each record's ages are moved by the fitted coefficients
    to those of a unit with the values in `at`.

    Parameters
    ----------
    records : Records or array_like
        The records, or the ages at failure or suspension that `overhaul.fit` takes as `time`, in any one unit.
    fit : Fit, optional
        The fit to draw, in the same unit of time. By default it is the Weibull fit to the records, with any failure
        modes and covariates that they have.
    failed : bool or array_like, optional
        It is true for a failure and false for a suspension. By default every unit failed.
    entry : float or array_like, optional
        The age at which each unit came under observation, in the unit of the ages. By default it is 0.
    count : float or array_like, optional
        The number of units that each record stands for. By default it is 1.
    after : float or array_like, optional
        For a unit that was found failed, the last age at which it was known to work, in the unit of the ages. It is NaN
        where the age at failure is exact, as it is by default.
    confidence : float or None, default 0.95
        The chance that the band holds the true share failed at any one age. The band is that of `Fit.interval`, and
        the legend names its method. With None there is no band.
    at : dict, optional
        A value for any of the fit's covariates, as `Fit.at` takes them. One that is left out is at its mean.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new pyplot figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the records are invalid, `fit` is not a `Fit`, or none is given and the records have no Weibull fit. Also if
        `failed`, `entry`, `count` or `after` is given with `Records`, which have their own; if `confidence` or `at` is
        invalid; or if the fit has covariates that the records lack, and was made from other records.
    ImportError
        If Matplotlib is not installed.
    """
    columns: dict[str, Any] = {"failed": failed, "entry": entry, "count": count, "after": after}
    if isinstance(records, Records):
        if extra := [name for name, column in columns.items() if column is not None]:
            raise ValueError(f"{extra[0]} goes with an array of times; Records have their own")
        lifetimes = checked_lifetimes(records.time, **{name: getattr(records, name) for name in columns})
    else:
        lifetimes = checked_lifetimes(records, **columns)
    given = records if isinstance(records, Records) else None
    if fit is None:
        fit = fit_each(lifetimes, "weibull")[0] if given is None else given.fit()
    elif not isinstance(fit, Fit):
        raise ValueError(f"fit must be a result of overhaul.fit, got {describe(fit)}")
    if confidence is not None:
        confidence = CONFIDENCE.check_scalar("confidence", confidence)
    at = _checked_at(at, fit)
    whole, *modes = series = all_series(lifetimes, given, fit, at)
    ages = _ages(series, lifetimes["time"].max())
    shares = np.concatenate([each.shares for each in series])
    shares = shares if shares.size else np.array([0.1, 0.9])
    bounds = band(fit, at, whole.start, ages, shares, confidence) if confidence else None

    ax = given_or_new(ax)
    points, line = (_WHOLE, _WHOLE) if modes else (CURVE, CHOSEN)
    _draw_points(ax, whole, marker="o", color=points, label=_legends.points(whole, fit))
    ax.plot(ages, _shares(whole, ages), color=line, label=_legends.line(whole, fit))
    if confidence and bounds:
        label = _legends.band(confidence, bounds.method)
        low, high = (share_of(edge).clip(1e-100, 1 - 1e-15) for edge in (bounds.low, bounds.high))
        ax.fill_between(ages, low, high, color=line, alpha=0.15, linewidth=0, label=label)
    for each, (color, marker) in zip(modes, _MODE_STYLES, strict=False):
        style: dict[str, Any] = {"color": color, "marker": marker, "markerfacecolor": "none"}
        _draw_points(ax, each, **style)
        # The line has a marker in the legend only, so that one entry stands for both.
        label = _legends.mode(each, fit, whole.start)
        ax.plot(ages, _shares(each, ages), "--", linewidth=1.2, markersize=5, markevery=[], label=label, **style)
    rule_paper(ax, _standard(series), ages, shares)
    condition = f", of units that reach age {number(whole.start)}" if whole.start else ""
    return finish(ax, "age", f"share failed{condition}", legend_title=_legends.title(fit, at, len(modes)))


def _checked_at(at: Any, fit: Fit) -> Mapping[str, Any]:
    if not isinstance(at, Mapping | None):
        raise ValueError(f"at must be a dict of values of the covariates, got {describe(at)}")
    if any(np.ndim(offset) for offset in fit._basis.offsets(at or {}).values()):
        raise ValueError("at must have one value for each covariate, and not an array")
    return at or {}


def _ages(series: list[Series], otherwise: float) -> Array:
    """Those at which the lines are drawn, which reach a little beyond the points."""
    points, start = np.concatenate([each.ages for each in series]), series[0].start
    low, high = (points.min(), points.max()) if points.size else (otherwise, otherwise)
    return np.geomspace(max(low / 1.3, (start + low) / 2 if start < low else low), high * 1.3, 400)


def _shares(series: Series, ages: Array) -> Array:
    return share_of(hazard_since(series.law, series.start, ages))


def _draw_points(ax: Axes, series: Series, **style: Any) -> None:
    size = 4 if series.ages.size <= _MOST_LARGE_POINTS else 2.5
    many = series.ages.size > _MOST_VECTOR_POINTS
    size *= 1 if series.mode is None else 1.5
    ax.plot(series.ages, series.shares, linestyle="none", markersize=size, rasterized=many, **style)


def _standard(series: list[Series]) -> Law:
    """The law that rules the paper: that of the modes if they agree, or else Weibull's."""
    laws = [each.law for each in series[1:] or series]
    papers = {law._paper if isinstance(law, Parametric) else Parametric._paper for law in laws}
    family, parameters = papers.pop() if len(papers) == 1 else Parametric._paper
    return FAMILIES[family](*parameters)
