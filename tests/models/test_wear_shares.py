"""The wear model's short routes to its cost, against the stationary law and against closed forms."""

import numpy as np
import pytest
from scipy import optimize

import overhaul as oh
from truth import close, lowest

TOP = 10
COSTS = {"visit_cost": 0.3, "repair_cost": 2, "replacement_cost": 20, "down_cost_rate": 50}
RATES = {
    "constant": 1.0,
    "jump": oh.Piecewise([0, 4, 4, TOP], [3, 2, 0.5, 1]),
    "function": lambda x: 1.3 + np.sin(x),
}
AMOUNTS = {
    "restoring": None,
    "fixed": 3.0,
    "past the top": 12.0,
    "bounded": oh.Uniform(2, 2.5),
    "singular": oh.Gamma(0.4, 5),
    "shifted": oh.Weibull(0.7, 1, location=2),
}
each_rule = pytest.mark.parametrize("rule", ["clip", "skip"])


def wear(amount, rule, rate=1.0, **costs):
    return oh.StateDependentWear(
        initial_state=TOP, wear_rate=rate, repair_amount=amount, repair_rule=rule, **COSTS | costs
    )


def price(model, interval, failed, repairable):
    visit = model.visit_cost + model.repair_cost * repairable + model.replacement_cost * failed
    return visit / interval + model.down_cost_rate * failed


def from_stationary_law(model, interval, threshold):
    law = model.stationary(interval, threshold)
    return price(model, interval, law.failed_probability, law.cdf(threshold) - law.failed_probability)


def exponential_clip(model, interval, threshold):
    """At a wear rate of 1, with repairs of mean 2. Below the threshold, (f - v p0)' = v f - (f - v p0) / 2."""
    v = 1 / interval
    growth = v - 0.5
    excess = v * v * np.expm1(growth * threshold) / growth
    repairable = v * threshold + (excess - v * v * threshold) / growth
    above = v * (TOP - threshold) - 2 * excess * np.expm1((threshold - TOP) / 2)
    return price(model, interval, *np.array([np.ones_like(above), repairable]) / (1 + repairable + above))


@each_rule
@pytest.mark.parametrize("amount", AMOUNTS)
@pytest.mark.parametrize("rate", RATES)
def test_costs_agree_with_the_stationary_law(rate, amount, rule):
    model = wear(AMOUNTS[amount], rule, RATES[rate])
    interval, threshold = np.array([[0.3], [40]]), np.array([0, 1e-9, 4, 7.3, TOP])
    assert model.cost_rate(interval, threshold) == close(from_stationary_law(model, interval, threshold), 1e-9)


@each_rule
@pytest.mark.parametrize("amount", ["restoring", "fixed", "bounded"])
def test_thousands_of_free_visits(amount, rule):
    model, threshold = wear(AMOUNTS[amount], rule, visit_cost=0), np.array([0.002, 0.05, 5])
    assert model.cost_rate(0.004, threshold) == close(from_stationary_law(model, 0.004, threshold), 1e-9)


def test_restoring_repairs_in_closed_form():
    model, interval, threshold = wear(None, "clip", lambda x: 1 + x), np.array([[0.05], [3]]), np.array([0, 2, TOP])
    failed = (1 + threshold) ** (-1 / interval)
    total = 1 + np.log((1 + TOP) / (1 + threshold)) / interval
    assert model.cost_rate(interval, threshold) == close(price(model, interval, failed / total, (1 - failed) / total))


@pytest.mark.parametrize("visit_cost", [3, 0.3, 1e-3])
def test_the_best_clipped_policy_in_closed_form(visit_cost):
    model = wear(oh.Exponential(0.5), "clip", visit_cost=visit_cost, repair_cost=0.5)
    best = model.optimize()
    assert best.status == "optimal"
    assert best.value == close(exponential_clip(model, **best.policy), 1e-9)

    def at_best_threshold(log_interval):
        return lowest(lambda a: exponential_clip(model, np.exp(log_interval), a), np.linspace(0, TOP, 50))

    assert best.value == close(optimize.minimize_scalar(at_best_threshold, bounds=(-4, 3)).fun, 1e-9)


@each_rule
@pytest.mark.parametrize("visit_cost", [0.3, 1e-3])
@pytest.mark.parametrize(("rate", "amount"), [("constant", "fixed"), ("jump", "bounded"), ("function", "singular")])
def test_no_fixed_threshold_beats_the_joint_optimum(rate, amount, visit_cost, rule):
    model = wear(AMOUNTS[amount], rule, RATES[rate], visit_cost=visit_cost)
    best = model.optimize()
    assert best.status == "optimal"
    assert best.value == close(from_stationary_law(model, **best.policy), 1e-9)
    nearby = np.clip(best.policy["threshold"] + np.array([-0.01, 0.01]), 0, TOP)
    assert best.value <= model.optimize(threshold=[*np.linspace(0, 9, 7), *nearby]).value.min() * (1 + 1e-9)


@each_rule
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(unit, rule):
    plain, scaled = (wear(oh.Weibull(2, 4), rule, 1 / s, down_cost_rate=50 / s).optimize() for s in (1, unit))
    assert scaled.value * unit == close(plain.value, 1e-9)
    assert scaled.policy["interval"] / unit == close(plain.policy["interval"], 1e-5)


def test_cheap_visits_with_dear_small_repairs():
    """High thresholds are ruled out early in the walk. Solving for them at a thousand visits would take minutes."""
    costs = {"visit_cost": 1e-3, "repair_cost": 1.54, "replacement_cost": 24.1, "down_cost_rate": 50}
    model = oh.StateDependentWear(
        initial_state=10, wear_rate=lambda x: 1.1 + np.sin(2.82 * x), repair_amount=oh.Uniform(0, 0.0423), **costs
    )
    best, never_repairing = model.optimize(), model.optimize(threshold=0)
    assert best.policy["threshold"] == 0
    assert best.value == close(never_repairing.value, 1e-12)
