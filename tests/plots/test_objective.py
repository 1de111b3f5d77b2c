from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from numpy.testing import assert_allclose

import overhaul as oh
from overhaul import plots
from overhaul._core.checks import TIME
from overhaul._core.frozen import Positive
from overhaul.models._model import Model


def age_model(life):
    return oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=5)


def shock_model(shock_rate, damage, visit_cost, degraded_cost_rate=1):
    costs = {"visit_cost": visit_cost, "repair_unit_cost": 0.7, "degraded_cost_rate": degraded_cost_rate}
    return oh.ShockInspection(shock_rate=shock_rate, damage=damage, initial_state=1, **costs)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_curve_optimum_and_baseline(ax, unit):
    assert plots.objective(age_model(oh.Uniform(0, unit)), ax=ax) is ax
    curve, best, baseline = ax.lines
    t = np.minimum(curve.get_xdata() / unit, 1)
    assert_allclose(curve.get_ydata() * unit, (1 + 4 * t) / (t - t**2 / 2))
    assert_allclose(best.get_xydata(), [[0.5 * unit, 8 / unit]])
    assert_allclose(baseline.get_ydata(), 10 / unit)
    bottom, top = np.array(ax.get_ylim()) * unit
    assert 7 < bottom < 8 and 10 < top < 12 and t[-1] == 1


def test_an_infinite_baseline_is_named_but_not_drawn(ax, legend):
    plots.objective(oh.MinimalRepair(life=oh.Weibull(2, 10), preventive_cost=1, repair_cost=4), ax=ax)
    assert legend() == ["best: 0.4 at interval 5", "baseline: ∞ (off the scale)"]
    assert ax.get_ylim()[1] < 1


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("kind", ["with a life", "without"])
def test_never_shows_the_approach_to_the_baseline(ax, legend, kind, unit):
    model = age_model(oh.Exponential(1 / unit))
    if kind == "without":
        model = shock_model(6 / unit, oh.Exponential(5), 2.5, 1 / unit)
    plots.objective(model, ax=ax)
    curve, best, baseline = ax.lines
    assert 1.005 < curve.get_ydata()[-1] / baseline.get_ydata()[0] < 1.1
    assert list(best.get_xydata()[0]) == [curve.get_xdata()[-1], baseline.get_ydata()[0]]
    assert legend()[0].endswith("∞ (never)")


def test_the_teeth_of_a_saw_are_resolved(ax):
    model = shock_model(600, oh.Gamma(20, 1 / 12_000), 0.02)
    plots.objective(model, "interval", model.optimize(threshold=0.2), ax=ax)
    fine = np.linspace(0.05, ax.lines[0].get_xdata()[-1], 1000)
    drawn = np.interp(fine, *ax.lines[0].get_data())
    assert_allclose(drawn, model.cost_rate(fine, 0.2), atol=0.005 * np.ptp(ax.get_ylim()))
    assert ax.get_xlabel() == "interval (at threshold 0.2)"


def test_a_bounded_variable_fills_its_range(ax):
    model = shock_model(1.5, oh.Exponential(5), 0.5)
    plots.objective(model, "threshold", model.optimize(interval=2), ax=ax)
    x, y = ax.lines[0].get_data()
    assert_allclose(x[[0, -1]], [0, 1])
    assert_allclose(y, model.cost_rate(2, x))


def test_counts_are_points_and_stop_at_the_listed_stages(ax):
    lives = [oh.Exponential(1 / mean) for mean in (4, 2, 1)]
    plots.objective(oh.ImperfectRepair(life=lives, repair_time=1, revenue_rate=10, replacement_cost=20), ax=ax)
    assert_allclose(ax.lines[0].get_xydata(), [[0, 20 / 4], [1, 40 / 7], [2, 50 / 9]])
    assert (ax.lines[0].get_linestyle(), ax.get_ylabel()) == ("None", "profit rate")


def test_an_infinite_count_is_not_called_never(ax, legend):
    plots.objective(
        oh.ImperfectRepair(life=oh.Exponential(1), repair_time=1, revenue_rate=8, replacement_cost=7), ax=ax
    )
    assert legend() == ["best: 4 at repairs ∞ (no limit)", "baseline: 1"]


def test_a_bound_does_not_hide_the_free_optimum(ax, legend):
    model = age_model(oh.Uniform(0, 1))
    plots.objective(model, best=model.optimize(bounds={"age": (0, 0.05)}), ax=ax)
    assert ax.get_xlim()[1] > 0.5 and legend()[0] == "best within bounds: 24.62 at age 0.05"


def test_span(ax):
    plots.objective(age_model(oh.Uniform(0, 1)), span=(0.2, 0.7), ax=ax)
    assert list(ax.lines[0].get_xdata()[[0, -1]]) == [0.2, 0.7]


def test_a_new_model_needs_no_code_here(ax):
    @dataclass(frozen=True, kw_only=True, eq=False)
    class Cleaning(Model):
        price: Positive
        _policy: ClassVar = {"run_length": TIME}
        _objective: ClassVar = "yield_rate"
        _maximises: ClassVar = True

        def yield_rate(self, run_length):
            return 10 - self.price / run_length - run_length

        def optimize(self):
            return oh.Optimum({"run_length": self.price**0.5}, self.yield_rate(self.price**0.5), -np.inf, 0, "optimal")

    plots.objective(Cleaning(price=4), ax=ax)
    x, y = ax.lines[0].get_data()
    assert (x[y.argmax()], y.max(), ax.get_xlabel(), ax.get_ylabel()) == (2, 6, "run length", "yield rate")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (age_model(oh.Weibull([2, 3], 1)), {}, "one asset"),
        (age_model(oh.Weibull(2, 1)), {"variable": "interval"}, "variable must be one of 'age'"),
        (age_model(oh.Weibull(2, 1)), {"span": (2, 1)}, "span must"),
        (age_model(oh.Weibull(2, 1)), {"span": (0, np.inf)}, "span must"),
        (age_model(oh.Weibull(2, 1)), {"span": 3}, "span must be a pair"),
        (oh.Weibull(2, 1), {}, "has the method optimize"),
    ],
)
def test_bad_arguments(ax, model, options, message):
    with pytest.raises(ValueError, match=message):
        plots.objective(model, **options, ax=ax)
