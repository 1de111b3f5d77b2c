"""The best wait of a unit in service, and the cost of another."""

import numpy as np
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from service_truth import relative_cost, simulate
from truth import close, twin

TWO_WAVES = oh.Mixture([oh.Weibull(12, 1), oh.Weibull(6, 4)], [0.5, 0.5])
LIVES = [
    oh.Weibull(3, 1),
    oh.Weibull(0.7, 1),
    oh.Gamma(3, 0.5),
    oh.Lognormal(0, 0.6),
    oh.Uniform(1, 6),
    oh.Weibull(0.8, 1, location=0.7),
    TWO_WAVES,
    stats.triang(0.3, scale=7),
]
each_life = pytest.mark.parametrize("life", LIVES, ids=lambda life: type(life).__name__)
POINTS = 0.7, 1, 1.3, 2.1, 3, 6, 7, 12, 50


def model(life, discount=0.0, failure_cost=8):
    return oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=failure_cost, discount_rate=discount)


@each_life
@pytest.mark.parametrize("discount", [0, 0.15])
@pytest.mark.parametrize("age", [0, 0.9, 1.25, 5.5])
def test_against_the_definition(life, discount, age):
    units = model(life, discount)
    best, waits = units.wait(age), np.array([0, 0.05, 0.6, 2, inf])
    values = [
        relative_cost(twin(life), 1, 8, discount, units.optimize().value, age, wait, POINTS) for wait in (best, *waits)
    ]
    assert units.timing_cost(age, waits) == close(np.subtract(values[1:], values[0]), 1e-9, abs=1e-10)
    assert units.timing_cost(age, best) == 0
    # A cost is never given as negative, so a better wait would show as a stretch of zeros.
    grid = np.linspace(0, 0.999 * (min(twin(life).isf(1e-6), 9) - age), 400)
    assert age > twin(life).isf(1e-6) or (units.timing_cost(age, grid[abs(grid - best) > 1e-3]) > 0).all()


def test_a_unit_that_came_through_the_first_wave_waits_for_the_second():
    units = model(TWO_WAVES)
    first = units.optimize().policy["age"]
    waits = units.wait([0.2, 0.9, 1.3, 2, 4])
    assert waits[:2] == close([first - 0.2, 0]) and waits[4] == 0
    assert waits[2] + 1.3 == close(waits[3] + 2) and TWO_WAVES.hazard(2 + waits[3]) == close(units.cost_rate(first) / 7)


def test_an_old_unit_can_be_due_where_the_best_age_is_never():
    units = model(oh.Weibull(1.1, 1), failure_cost=1.5)
    due = (units.optimize().value / 0.5 / 1.1) ** 10
    assert units.optimize().status == "never"
    assert units.wait([0, due - 1, 2 * due]) == close([inf, 1, 0], 1e-8)


@pytest.mark.parametrize("failure_cost", [0.5, 1])
def test_failures_that_cost_no_more_are_waited_for(failure_cost):
    assert model(oh.Weibull(3, 1), failure_cost=failure_cost).wait([0, 9]).tolist() == [inf, inf]


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_of_time(unit):
    first, second = (model(oh.Lognormal(np.log(size), 0.6), 0.1 / size) for size in (1, unit))
    ages = np.array([0.1, 1, 30])
    assert second.wait(ages * unit) == close(first.wait(ages) * unit, 1e-9)
    assert second.timing_cost(ages * unit, unit) == close(first.timing_cost(ages, 1))


def test_an_age_that_hardly_a_unit_reaches():
    """It fails at once, so a wait costs the difference between a failure and a planned replacement."""
    assert model(oh.Weibull(3, 1)).timing_cost(1e4, [0, 1]) == close([0, 7], 1e-8)


def test_against_a_simulation():
    life, units = stats.weibull_min(3), model(oh.Weibull(3, 1), 0.5)
    age, costs = units.optimize().policy["age"], []
    for wait in (units.wait(0.3), 0.9):
        *_, failures, planned = simulate(life, 30, 0.3, age, wait, 0.5, 30_000)
        costs.append(8 * failures + planned)
    assert abs(np.diff(costs, axis=0).mean() - units.timing_cost(0.3, 0.9)) < 4 * stats.sem(costs[1] - costs[0])


@pytest.mark.parametrize(
    ("age", "message"), [(-1, "finite and not negative"), (np.nan, "finite"), ([1, 6], "an age that a unit can reach")]
)
@pytest.mark.parametrize(
    "call",
    [
        lambda units, age: units.wait(age),
        lambda units, age: units.timing_cost(age, 1),
        lambda units, age: units.forecast(1, age, age=2),
        lambda units, age: units.spares(1, age, age=2),
        lambda units, age: units.schedule(age, [1]),
    ],
)
def test_an_age_that_cannot_be(call, age, message):
    with pytest.raises(ValueError, match=f"current_age must be {message}"):
        call(model(oh.Uniform(1, 6)), age)
