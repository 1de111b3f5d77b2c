import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from numpy import inf, nan
from numpy.testing import assert_allclose

import overhaul as oh
from overhaul import plots
from overhaul.plots._savings import Tally

STRATEGIES = {"delay": [0, 7, 31], "fixed_cost": [0.5, 0.05, 0], "repair_cost_rate": [0.3, 0.16, 0.14]}


def standby(cost_weight):
    weights = {"downtime_weight": 60, "downtime_aversion": 0.1, "cost_weight": cost_weight, "cost_aversion": 3.82}
    return oh.StandbySystem(life=oh.Exponential(0.11), repair_time=oh.Exponential(0.98), **weights)


def bars(ax):
    return [(bar.get_x(), bar.get_x() + bar.get_width(), bar.get_height()) for bar in ax.patches if bar.get_height()]


def test_availability(ax, legend):
    model = oh.ImperfectRepair(life=oh.Exponential(1), repair_time=oh.Exponential(1), life_ratio=0.5)
    assert plots.availability(model, ax=ax) is ax
    t, values = ax.lines[2].get_data()
    assert_allclose(values, 0.6 + (0.4 * np.cos(t) - 0.2 * np.sin(t)) * np.exp(-2 * t))
    assert_allclose(ax.lines[3].get_ydata(), 0.6)
    assert [text.split(":")[0] for text in legend()] == ["0 repairs", "1 repair", "2 repairs", "3 repairs"]


def test_availability_keeps_to_the_listed_stages(ax, legend):
    plots.availability(oh.ImperfectRepair(life=[oh.Exponential(1)] * 2, repair_time=0.5), until=3, ax=ax)
    assert legend() == ["0 repairs: 1 in the long run", "1 repair: 0.8 in the long run"]
    assert ax.get_xlim() == (0, 3)


def test_stationary_density_has_its_jump_and_its_mass(ax, legend):
    model = oh.StateDependentWear(initial_state=10, wear_rate=oh.Piecewise([0, 4, 4, 10], [10, 10, 5, 5]))
    assert plots.stationary(model, 0.5, 4, ax=ax) is ax
    x, y = ax.lines[0].get_data()
    failed = 1 / (np.exp(0.8) * (1 + 2 * 6 / 5))
    assert_allclose(np.diff(x) @ (y[1:] + y[:-1]) / 2, 1 - failed, rtol=1e-6)
    assert_allclose(np.interp(4.00001, x, y), 2 * np.interp(4, x, y))
    assert f"{100 * failed:.2f}%" in legend()[1]


def test_remaining_life_without_repairs_is_the_time_to_wear_down(ax):
    assert plots.remaining_life(oh.StateDependentWear(initial_state=10, wear_rate=4), 1, 0, ax=ax) is ax
    x, y = ax.lines[0].get_data()
    assert_allclose(y, x / 4)
    assert (x[0], x[-1]) == (0, 10)


def test_strategies_show_their_limits(ax):
    decision = standby(40).choose(**STRATEGIES)
    assert plots.strategies(decision, ["$x^$", "week", "month"], ax=ax) is ax
    others, chosen = ax.containers
    assert_allclose(chosen[0].get_xydata(), [[2, decision.mean[2]]])
    limits = np.array([*others[2][0].get_segments(), *chosen[2][0].get_segments()])[..., 1]
    assert_allclose(limits, np.transpose([decision.lower, decision.upper]))
    assert not any(label.get_parse_math() for label in ax.get_xticklabels())


def test_strategies_of_a_fleet_are_counted(ax):
    plots.strategies(standby([0, 40, 40]).choose(**STRATEGIES), ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [1, 0, 2]


def test_savings_of_a_fleet(ax, legend):
    fleet = oh.AgeReplacement(life=oh.Uniform(0, 1), preventive_cost=[1, 1, 6], failure_cost=5)
    assert plots.savings(fleet, ax=ax) is ax
    assert_allclose(bars(ax), [(19.5, 20, 2), (0, 0.5, 1)])
    assert (ax.get_title(), legend()) == ("3 assets: total saving 4 per unit time (13.3%)", ["no saving: 1"])


def test_a_profit_gains_by_rising(ax):
    lives = [oh.Exponential(1 / mean) for mean in (4, 2, 1)]
    plots.savings(oh.ImperfectRepair(life=lives, repair_time=1, revenue_rate=[10, 10], replacement_cost=20), ax=ax)
    assert_allclose(bars(ax), [(14, 14.5, 2)])


def test_every_asset_of_every_chunk_is_accounted_for(ax, legend):
    tally = Tally()
    tally.add([0.55, 1.35, nan, 1], [1, 1, 1, nan], False)
    tally.add([], [], False)
    tally.add([1, 1, 0, 50], [inf, 0, 0, 1], False)
    tally.draw(ax)
    assert_allclose(bars(ax), [(-36, -34, 1), (44, 46, 1), (0, 2, 1)])
    assert legend() == ["beyond ±1,000%: 2", "infinite, not in the total: 1", "no saving: 1"]
    assert ax.get_title().startswith("6 assets: total saving -49.9 ")


def test_bad_arguments(ax):
    with pytest.raises(ValueError, match="one asset"):
        plots.stationary(oh.StateDependentWear(initial_state=10, wear_rate=4), [1, 2], 0, ax=ax)
    with pytest.raises(ValueError, match="has the method availability"):
        plots.availability(standby(40), ax=ax)
    with pytest.raises(ValueError, match="each of the 3 strategies"):
        plots.strategies(standby(40).choose(**STRATEGIES), ["one"], ax=ax)


def test_importing_does_not_load_matplotlib():
    program = "import sys, overhaul.cli, overhaul.plots; print('matplotlib' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"


def test_a_new_figure_leaves_the_settings_alone():
    pyplot.switch_backend("agg")
    before = dict(pyplot.rcParams)
    ax = plots.probability([1, 2, 4])
    assert ax is pyplot.gca() and dict(pyplot.rcParams) == before
    pyplot.close(ax.figure)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"pip install matplotlib"):
        plots.probability([1, 2, 4])
