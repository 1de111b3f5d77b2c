"""What the pictures share. Matplotlib is imported only when one is drawn."""

from collections.abc import Mapping
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING, Any

from overhaul._core import describe
from overhaul.laws._internal import median as median_of
from overhaul.models._internal import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CURVE, CHOSEN, REFERENCE = "C0", "C3", "0.4"


def require_matplotlib() -> None:
    try:
        import_module("matplotlib")
    except ImportError as error:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from error


def given_or_new(ax: "Axes | None") -> "Axes":
    if ax is None:
        require_matplotlib()
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    return ax


def finish(ax: "Axes", xlabel: str, ylabel: str, *, whole: str = "", legend_title: str | None = None) -> "Axes":
    """Label the axes, space their ticks and add the legend. `whole` names an axis, "x" or "y", that counts things."""
    from matplotlib.ticker import AutoLocator

    from overhaul.plots._layout import Layout
    from overhaul.plots._ticks import Linear

    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.grid(alpha=0.3)
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        if isinstance(axis.get_major_locator(), AutoLocator):
            axis.set_major_locator(Linear(whole=name == whole))
    Layout(ax, legend_title)
    return ax


def require_picture(model: Model, picture: str, method: str) -> None:
    """`method` is the one that the picture is drawn from."""
    if not isinstance(model, Model) or picture not in model._pictures:
        raise ValueError(f"model must be one that has the method {method}, got {describe(model)}")


def require_one_asset(model: Model, picture: str, method: str, **policy: Any) -> None:
    require_picture(model, picture, method)
    if shape := model._fleet.shape(*model._check_policy(policy)):
        raise ValueError(f"this plot takes one asset and one policy, not shape {shape}; savings shows a fleet")


def median(law: Any) -> float:
    """Of a law, a fixed duration, or the first in a list of them."""
    return float(median_of(law[0] if isinstance(law, tuple) else law))


def number(value: float) -> str:
    """Four digits, with no exponent at everyday sizes."""
    if abs(value) == inf:
        return "∞" if value > 0 else "-∞"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def words(name: str) -> str:
    return name.replace("_", " ")


def spell(policy: Mapping[str, float]) -> str:
    return ", ".join(f"{words(name)} {number(value)}" for name, value in policy.items())
