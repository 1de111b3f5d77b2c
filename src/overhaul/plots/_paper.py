"""Probability paper: axes on which the laws of one family are straight lines."""

from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul._core import Array
from overhaul.laws import Law
from overhaul.plots._axes import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def rule_paper(ax: "Axes", standard: Law, ages: Array, shares: Array) -> None:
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
