"""No legend, label or tick covers another part of a picture, or leaves the figure."""

import io
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import overhaul as oh
from overhaul import plots
from overhaul.cli import main
from overhaul.plots._savings import Tally
from plots.overlaps import faults, tick_labels

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL, DEFAULT, WIDE = (3.6, 3), (6.4, 4.8), (10, 3)


def lives(scale, shape, size, ax):
    return plots.probability(scale * np.random.default_rng(0).weibull(shape, size), ax=ax)


def modes(count, ax):
    random = np.random.default_rng(0)
    time, load = 1e4 * random.weibull(2, 200), random.uniform(size=200)
    labels = [f"seal of the drive end {i % count}" for i in range(200)]
    fit = oh.fit(time, mode=labels, covariates={"load": load})
    return plots.probability(time, fit, confidence=0.9, ax=ax)


def age(life, ax, **options):
    return plots.objective(oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=5), ax=ax, **options)


def repairs(unit, repair_time, counts, ax):
    laws = {"life": oh.Exponential(1 / unit), "repair_time": oh.Exponential(1 / (unit * repair_time))}
    return plots.availability(oh.ImperfectRepair(**laws, life_ratio=0.9), counts, ax=ax)


def wear(plot, unit, ax):
    return plot(oh.StateDependentWear(initial_state=10 * unit, wear_rate=5 * unit), 0.5, 4 * unit, ax=ax)


def standby(count, name, ax, cost_weight=40):
    weights = {"downtime_weight": 60, "downtime_aversion": 0.1, "cost_weight": cost_weight, "cost_aversion": 3.82}
    model = oh.StandbySystem(life=oh.Exponential(0.11), repair_time=oh.Exponential(0.98), **weights)
    decision = model.choose(
        delay=np.linspace(0, 31, count), fixed_cost=np.linspace(0.5, 0, count), repair_cost_rate=0.2
    )
    return plots.strategies(decision, name and [name.format(i) for i in range(count)], ax=ax)


def fleet(ax):
    tally = Tally()
    tally.add(1e5 * np.append(np.linspace(0.01, 9, 2000), [1, 50, np.inf]), 1e5, False)
    return tally.draw(ax)


PICTURES = {
    "seven-digit ages": partial(lives, 3e6, 1.2, 60),
    "nine-digit ages, close together": partial(lives, 5e8, 40, 8),
    "tiny ages": partial(lives, 1e-6, 3, 3),
    "ages over many decades": partial(lives, 1e6, 0.3, 3000),
    "failures left out": lambda ax: plots.probability(
        1e6 * np.array([1, 2, 6, 7, 8, 9]), oh.fit([2e6, 5e6, 9e6]), entry=[0, 0, 5e6, 5e6, 5e6, 5e6], ax=ax
    ),
    "rare failures between inspections": lambda ax: plots.probability(
        [1, 2, 2], failed=[1, 1, 0], after=[0, 1, np.nan], count=[30, 10, 1e7], ax=ax
    ),
    "six-digit optimum": partial(age, oh.Weibull(2.5, 6e5)),
    "never": partial(age, oh.Exponential(1e-9)),
    "narrow span": partial(age, oh.Weibull(2, 1e6), span=(510_000, 510_900)),
    "baseline off the scale": lambda ax: plots.objective(
        oh.MinimalRepair(life=oh.Weibull(2, 1e-6), preventive_cost=1, repair_cost=4), ax=ax
    ),
    "counts": lambda ax: plots.objective(
        oh.ImperfectRepair(life=oh.Exponential(1), repair_time=1, revenue_rate=8, replacement_cost=7), ax=ax
    ),
    "availability near 1": partial(repairs, 1e5, 1e-5, None),
    "availability of many": partial(repairs, 1, 0.5, range(12)),
    "density": partial(wear, plots.stationary, 5e4),
    "remaining life": partial(wear, plots.remaining_life, 1e-6),
    "many strategies": partial(standby, 120, None),
    "strategies in several lines": partial(standby, 5, "{}\ndelay 1,000\nfixed cost 26.25\nrepair cost rate 0.1625"),
    "long names": partial(standby, 14, "{} call the contractor out on the next working day"),
    "strategies of a fleet": partial(standby, 3, "wait for the visit in week {}", cost_weight=[0, 40, 40]),
    "savings": fleet,
}


def relabel(ax):
    ax.set_title("Northern pumping station, second line: Cost of replacing at each age", fontsize="medium")
    ax.set_xlabel(f"{ax.get_xlabel()}, in operating hours since the last overhaul")
    ax.set_ylabel(f"{ax.get_ylabel()}, per operating hour")


CROWDED = ("failures left out", "availability near 1", "long names", "savings")


@pytest.mark.parametrize(
    ("name", "size", "layout"),
    [(name, SMALL, "constrained") for name in PICTURES]
    + [(name, DEFAULT, "constrained") for name in (*CROWDED, "seven-digit ages", "never", "density")]
    + [(name, SMALL, None) for name in CROWDED]
    + [("narrow span", WIDE, "constrained")],
)
def test_hard_cases(name, size, layout):
    ax = PICTURES[name](ax=Figure(size, layout=layout).add_subplot())
    if size != SMALL:
        relabel(ax)
    assert faults(ax.figure) == []
    assert len(tick_labels(ax.xaxis)) >= 2 and len(tick_labels(ax.yaxis)) >= 2


@pytest.mark.parametrize(("count", "size"), [(2, (4.5, 4)), (8, DEFAULT)])
def test_modes_with_a_covariate(count, size):
    assert faults(modes(count, Figure(size, layout="constrained").add_subplot()).figure) == []


@pytest.mark.parametrize("layout", ["constrained", "tight", None])
def test_neighbours_with_long_labels(layout):
    figure = Figure((9, 7), layout=layout)
    for name, ax in zip(("failures left out", "never", "density", "savings"), figure.subplots(2, 2).flat, strict=True):
        relabel(PICTURES[name](ax=ax))
    assert faults(figure) == []


@pytest.mark.parametrize(
    "command",
    [
        "plan pumps.csv --preventive-cost 1200 --failure-cost 9000 --by Site",
        "solve imperfect-repair.toml",
        "solve standby-system.toml",
        "solve wear-two-rates.toml",
        "solve age-replacement.toml --table fleet.csv",
    ],
)
def test_the_command_line(command, tmp_path, monkeypatch):
    found = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: found.append(faults(figure)))
    monkeypatch.chdir(EXAMPLES)
    main([*command.split(), "--plot", str(tmp_path / "a.png")])
    assert found == [[]]


def test_large_type():
    with rc_context({"font.size": 18}):
        assert faults(PICTURES["seven-digit ages"](ax=Figure(layout="constrained").add_subplot()).figure) == []


def test_labels_follow_the_size_of_the_figure(ax):
    relabel(PICTURES["never"](ax=ax))
    title = ax.get_title()
    ax.figure.set_size_inches(4, 4)
    assert faults(ax.figure) == [] and ax.get_title() != title
    ax.figure.set_size_inches(10, 6)
    assert faults(ax.figure) == [] and ax.get_title() == title


def test_only_the_given_axes_makes_room():
    figure = Figure((6, 7))
    upper, lower = figure.subplots(2)
    place = lower.get_position().extents
    PICTURES["density"](ax=upper)
    assert faults(figure) == [] and figure.get_layout_engine() is None
    assert_allclose(lower.get_position().extents, place)


def test_tight_layout_before_or_after():
    before, after = Figure(SMALL).add_subplot(), Figure(SMALL).add_subplot()
    before.figure.tight_layout()
    for ax in (before, after):
        PICTURES["never"](ax=ax)
    after.figure.tight_layout()
    assert faults(before.figure) == faults(after.figure) == []


def test_a_twin_keeps_to_the_same_area(ax):
    twin = PICTURES["density"](ax=ax).twinx()
    areas = []
    for each in (ax, twin):
        each.plot([], [])[0].draw = lambda _, each=each: areas.append(each.bbox.extents.copy())
    ax.figure.draw_without_rendering()
    assert_allclose(*areas)


def test_an_inset_and_a_subfigure():
    left, right = Figure((11, 4), layout="constrained").subfigures(1, 2)
    PICTURES["density"](ax=left.add_subplot())
    host = right.add_subplot()
    inset = PICTURES["never"](ax=host.inset_axes((0.3, 0.4, 0.6, 0.5)))
    assert faults(left.figure) == []
    assert host.bbox.contains(*inset.bbox.min) and host.bbox.contains(*inset.bbox.max)


def test_the_callers_own_legend_and_ticks_stand(ax):
    PICTURES["long names"](ax=ax)
    ax.set_xticks([0, 1], ["a", "b"])
    legend = ax.legend(loc="center")
    faults(ax.figure)
    assert [label.get_text() for label in tick_labels(ax.xaxis)] == ["a", "b"]
    assert ax.bbox.contains(*legend.get_window_extent().min)


def test_the_chosen_strategy_keeps_its_label(ax):
    faults(PICTURES["many strategies"](ax=ax).figure)
    assert ax.containers[1][0].get_xdata()[0] in ax.get_xticks()


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_saving_leaves_the_layout_as_it_is(kind):
    figure = PICTURES["never"](ax=Figure(SMALL, layout="constrained").add_subplot()).figure
    figure.savefig(io.BytesIO(), format=kind, bbox_inches="tight", dpi=50)
    assert faults(pickle.loads(pickle.dumps(figure))) == []


def test_the_check_finds_each_kind_of_fault(ax):
    ax.plot([0, 1], label="line")
    ax.legend()
    ax.set_xticks([0.5, 0.51])
    ax.set_title("long " * 40)
    found = "\n".join(faults(ax.figure))
    assert "is cut off" in found and "data area meets 0: legend" in found and "'0.50' meets 0: x tick" in found
