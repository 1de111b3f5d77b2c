"""Draw the manual's pictures: `python docs/pictures/draw.py [FOLDER]`, where FOLDER is docs/ by default.

Each picture is drawn from the objects that its page's examples make, so the two cannot drift apart.
"""

import contextlib
import doctest
import io
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from overhaul import plots
from overhaul.cli import main

DOCS = Path(__file__).resolve().parent.parent


def made_by(page: str) -> SimpleNamespace:
    """Run a page's Python examples, and return the names that they define."""
    names: dict[str, Any] = {}
    for example in doctest.DocTestParser().get_examples((DOCS / page).read_text(encoding="utf-8")):
        if not example.exc_msg:
            exec(example.source, names)
    return SimpleNamespace(**names)


def blank(height: float = 3.6) -> Axes:
    return Figure(figsize=(6, height), layout="constrained").add_subplot()


def labelled(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    """Name the units, which a model does not know."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def pictures() -> Iterator[tuple[str, Axes]]:
    page = made_by("models/age-replacement.md")
    ax = plots.objective(page.transformer, span=(30, 130), ax=blank())
    yield "age-replacement", labelled(ax, "age at replacement (years)", "cost a year (millions)")

    page = made_by("models/block-replacement.md")
    yield "block-replacement", labelled(plots.objective(page.lamp, ax=blank()), "interval (hours)", "cost an hour")

    page = made_by("models/minimal-repair.md")
    yield "minimal-repair", labelled(plots.objective(page.truck, ax=blank()), "interval (hours)", "cost an hour")

    page = made_by("models/partial-repair.md")
    yield "partial-repair", labelled(plots.objective(page.gearbox, ax=blank()), "interval (months)", "cost a month")

    page = made_by("models/periodic-overhaul.md")
    ax = plots.objective(page.compressor, "overhauls", ax=blank())
    yield "periodic-overhaul", labelled(ax, ax.get_xlabel(), "cost a week")

    page = made_by("models/hidden-failure.md")
    yield "hidden-failure", labelled(plots.objective(page.valve, ax=blank()), "interval (years)", "cost a year")

    page = made_by("models/delay-time.md")
    yield "delay-time", labelled(plots.objective(page.bearing, ax=blank()), "interval (weeks)", "cost a week")

    page = made_by("models/measured-wear.md")
    yield "measured-wear", labelled(plots.objective(page.pipe, ax=blank()), "interval (years)", "cost a year")

    page = made_by("models/minor-failure.md")
    ax = plots.objective(page.handset, "updates", ax=blank())
    yield "minor-failure", labelled(ax, ax.get_xlabel(), "cost a month")

    page = made_by("models/shock-inspection.md")
    ax = plots.objective(page.chute, best=page.best, span=(0.5, 24), ax=blank())
    yield "shock-inspection", labelled(ax, "interval between visits (months)", "cost a month")

    page = made_by("models/state-dependent-wear.md")
    ax = plots.objective(page.liner, "threshold", page.best, span=(2, 8), ax=blank())
    yield "state-dependent-wear", labelled(ax, "threshold (mm), at the best interval", "cost a week")
    ax = plots.stationary(page.liner, **page.best.policy, ax=blank())
    yield "wear-state", labelled(ax, "thickness (mm)", "share of time per mm")

    page = made_by("models/imperfect-repair.md")
    ax = plots.objective(page.motor, ax=blank())
    yield "imperfect-repair", labelled(ax, "repairs before a replacement", "profit a day")
    ax = plots.availability(page.motor, repairs=4, until=1500, ax=blank())
    yield "availability", labelled(ax, "time since new (days)", "availability")

    page = made_by("models/standby-system.md")
    yield "standby-system", plots.strategies(page.decision, ["now", "in two days", "in two weeks"], ax=blank())

    ax = plots.mean_cumulative(made_by("repair-logs.md").log, ax=blank(height=4.2))
    yield "mean-cumulative", labelled(ax, "age (hours)", ax.get_ylabel())

    ax = plots.wear_paths(made_by("wear-readings.md").fit, failure_level=7, threshold=8, ax=blank(height=4.6))
    yield "wear-paths", labelled(ax, "months since the first reading", "wall thickness (mm)")

    page = made_by("plots.md")
    ax = plots.probability(page.hours, page.by_mode, ax=blank(height=4.6))
    yield "probability", labelled(ax, "age (hours)", "share failed")
    yield "savings", plots.savings(page.fleet, ax=blank())


def draw(folder: Path) -> None:
    (folder / "pictures").mkdir(parents=True, exist_ok=True)
    # The examples read from examples/, and some write files or print.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch), contextlib.redirect_stdout(io.StringIO()):
        shutil.copytree(DOCS.parent / "examples", "examples")
        for name, ax in pictures():
            figure = ax.get_figure()
            assert isinstance(figure, Figure)
            figure.savefig(folder / "pictures" / f"{name}.png", dpi=100, metadata={"Software": None})
        costs = ["--preventive-cost", "1200", "--failure-cost", "9000"]
        if main(["plan", "examples/pumps.csv", *costs, "--plot", str(folder / "plan.png")]):
            sys.exit("plan.png was not drawn")


if __name__ == "__main__":
    draw(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else DOCS)
