"""A fitted law against the records, on probability paper."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import Array, describe
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import checked_lifetimes, estimate, fit_each
from overhaul.laws import FAMILIES, Law
from overhaul.laws._internal import Parametric
from overhaul.plots._axes import CHOSEN, CURVE, finish, given_or_new, number, spell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VECTOR_POINTS = 5000


def probability(
    records: Records | ArrayLike,
    fit: Fit | None = None,
    *,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    after: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the share failed against age, from the records alone (points) and from the fit (a line).

    The points are the product-limit estimate, or Turnbull's where failures are known only to lie in intervals. With
    left truncation both the points and the line are conditional on reaching the age that the axis names: the
    earliest entry, unless too few units were observed after it. A lognormal or a log-logistic fit gets its own
    paper, on which it is a straight line. Any other gets Weibull paper.

    Parameters
    ----------
    records : Records or array_like
        The records, or the ages at failure or suspension that `overhaul.fit` takes as `time`, in any one unit.
    fit : Fit, optional
        The fit to draw, in the same unit of time. By default it is the Weibull fit to the records.
    failed : bool or array_like, optional
        It is true for a failure and false for a suspension. By default every unit failed.
    entry : float or array_like, optional
        The age at which each unit came under observation, in the unit of the ages. By default it is 0.
    count : float or array_like, optional
        The number of units that each record stands for. By default it is 1.
    after : float or array_like, optional
        For a unit that was found failed, the last age at which it was known to work, in the unit of the ages. It is NaN
        where the age at failure is exact, as it is by default.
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
        `failed`, `entry`, `count` or `after` is given with `Records`, which have their own.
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
    if fit is None:
        fit = fit_each(lifetimes, "weibull")[0]
    elif not isinstance(fit, Fit):
        raise ValueError(f"fit must be a result of overhaul.fit, got {describe(fit)}")
    found, law = estimate(**lifetimes), fit.distribution

    # A jump at a known age is drawn at its middle. Within an interval the estimate is not defined, so the point
    # goes to the middle of the level stretch that follows.
    share = np.where(found.exact, (np.append(0.0, found.share[:-1]) + found.share) / 2, found.share)
    time = np.where(found.exact, found.time, (found.time + np.append(found.after[1:], found.time[-1:])) / 2)
    time, share = time[share < 1], share[share < 1]
    low, high = time[[0, -1]] if time.size else np.full(2, lifetimes["time"].max())
    ages = np.geomspace(max(low / 1.3, (found.start + low) / 2 if found.start < low else low), high * 1.3, 300)
    reaching = law.sf(found.start)
    fitted = (law.cdf(ages) - law.cdf(found.start) if reaching > 0.5 else reaching - law.sf(ages)) / (
        reaching or np.nan
    )

    ax = given_or_new(ax)
    label = f"records ({'product-limit' if found.exact.all() else 'Turnbull'} estimate)"
    if found.left_out:
        label += f",\nwithout {number(found.left_out)} failed at ages with too few observed"
    ax.plot(time, share, "o", color=CURVE, markersize=4, label=label, rasterized=time.size > _MOST_VECTOR_POINTS)
    ax.plot(ages, fitted, color=CHOSEN, label=f"{fit.family.capitalize()}: {spell(law._parameters())}")
    paper, parameters = law._paper if isinstance(law, Parametric) else Parametric._paper
    _rule_paper(ax, FAMILIES[paper](*parameters), ages, share if share.size else np.array([0.1, 0.9]))
    condition = f", of units that reach age {number(found.start)}" if found.start else ""
    return finish(ax, "age", f"share failed{condition}")


def _rule_paper(ax: "Axes", standard: Law, ages: Array, shares: Array) -> None:
    """Heights are the logarithms of the quantiles of the `standard` law. NaN and masks pass through."""
    from matplotlib import ticker

    from overhaul.plots._ticks import Ages, Shares

    def forward(share: Any) -> Any:
        share = np.clip(share, 1e-300, 1 - 1e-16)
        return np.log(standard.ppf(np.nan_to_num(np.ma.getdata(share), nan=0.5))) + 0 * share

    def inverse(height: Any) -> Any:
        height = np.clip(height, -700, 700)
        return standard.cdf(np.exp(np.nan_to_num(np.ma.getdata(height)))) + 0 * height

    ax.set_xscale("log")
    ax.set_xlim(ages[0], ages[-1])
    ax.xaxis.set_major_locator(Ages())
    ax.xaxis.set_major_formatter(_age)
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())

    ax.set_yscale("function", functions=(forward, inverse))
    bottom, top = forward(shares.min()) - 0.5, forward(shares.max()) + 0.5
    ax.yaxis.set_major_locator(Shares())
    ax.yaxis.set_major_formatter(_percent)
    ax.set_ylim(inverse(bottom), min(inverse(top), 1 - 1e-12))


def _age(age: float, _: float) -> str:
    return number(age)


def _percent(share: float, _: float) -> str:
    return f"{100 * share:g}%"
