"""A bare number in the place of a law."""

import numpy as np
import pytest
from numpy import inf
from scipy import integrate, stats

from cases import CASES
from overhaul.numerics import convolution_cdf, renewal_function
from truth import close, quad, visits_in_a_cycle

MINOR, SHOCK, WEAR = (CASES[name] for name in ("MinorFailureReplacement", "ShockInspection", "StateDependentWear"))
LIFE = stats.weibull_min(2.5, scale=50)
FIXED = [
    (MINOR, {"update_interval": 5}),
    (MINOR, {"minor_failure": 8}),
    (SHOCK, {"damage": 1.5}),
    (SHOCK, {"damage": 0.1, "schedule": "random"}),
    (WEAR, {"repair_amount": 1.5}),
    (WEAR, {"repair_amount": 1.5, "repair_rule": "skip"}),
]


def minor_cost(end, price, troubled=lambda t: -np.expm1(-t / 10)):
    """Every cycle that lasts is cut off at `end`."""
    nuisance = quad(lambda t: LIFE.sf(t) * troubled(t), 0, end, [8])
    return (nuisance + price * LIFE.sf(end) + 12 * LIFE.cdf(end)) / quad(LIFE.sf, 0, end)


def test_fixed_updates_are_an_age_at_another_price():
    model = MINOR.model(update_interval=0.1)
    assert model.cost_rate([0.29, 0.3, 20, inf], 3) == close([minor_cost(0.29, 5), *[minor_cost(0.3, 3)] * 3])


@pytest.mark.parametrize("interval", [0.01, 1.7, 9])
def test_the_best_number_of_fixed_updates(interval):
    best = MINOR.model(update_interval=interval).optimize()
    counts = best.policy["updates"] + np.array([-1, 0, 1])
    costs = [minor_cost(n * interval, 3) if n else inf for n in counts]
    assert best.value == close(costs[1]) and costs[1] == min(costs)


def test_the_best_age_may_be_just_before_a_dear_update():
    model = MINOR.model(update_interval=2, update_replacement_cost=50)
    best = model.optimize(updates=3)
    assert (best.value, model.cost_rate(**best.policy)) == close([minor_cost(6, 5)] * 2)


def test_a_fixed_time_to_the_minor_failure():
    model = MINOR.model(minor_failure=8)
    assert model.cost_rate([5, 20], inf) == close([minor_cost(end, 5, lambda t: t > 8) for end in (5, 20)])


def shock_cost(shocks, interval, damage):
    cycle = interval * visits_in_a_cycle(np.ones(shocks), interval)
    return 1 / interval + damage + 3 * (1 - shocks / cycle)


@pytest.mark.parametrize(
    ("damage", "threshold", "shocks"), [(1.5, 4, 4), (1.5, 3.99, 5), (0.1, 9.7, 3), (0.05, 1, 180)]
)
def test_a_fixed_damage_takes_a_whole_number_of_shocks(damage, threshold, shocks):
    intervals = np.array([0.3, 2, 45])
    assert SHOCK.model(damage=damage).cost_rate(intervals, threshold) == close(shock_cost(shocks, intervals, damage))
    random = SHOCK.model(damage=damage, schedule="random")
    assert random.cost_rate(2, threshold) == close(0.5 + damage + 3 * 2 / (shocks + 2))
    assert SHOCK.model(damage=damage).gradient(2, threshold)["threshold"] == 0


@pytest.mark.parametrize(("damage", "interval"), [(1.5, 9), (0.11, 60), (0.03, 200), (0.03, 37)])
def test_the_best_threshold_under_a_fixed_damage(damage, interval):
    model = SHOCK.model(damage=damage)
    costs = [shock_cost(n, interval, damage) for n in range(1, int(np.ceil(10 / damage)) + 1)]
    best = model.optimize(interval=interval)
    assert (best.value, model.cost_rate(**best.policy)) == close([min(costs)] * 2)


def test_a_fixed_repair_by_the_method_of_steps():
    """With f = p0 u' and a constant rate, u' = s (1 + u(x) - u(x - amount)), where u stops at the threshold."""
    s, amount, threshold, pieces = 0.5, 1.5, 4, []

    def low(x):
        x = min(x, threshold)
        return next(piece(x)[0] for piece in pieces if x <= piece.t_max) if x > 0 else 0

    for ends in [(0, 1.5), (1.5, 3), (3, 4)]:
        options = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-14, "dense_output": True}
        step = integrate.solve_ivp(lambda x, u: s * (1 + u - low(x - amount)), ends, [low(ends[0])], **options)
        pieces.append(step.sol)
    high = quad(lambda x: s * (1 + low(threshold) - low(x - amount)), threshold, 10, [4.5, 5.5])
    found = WEAR.model(repair_amount=amount).stationary(1, threshold).failed_probability
    assert found == close(1 / (1 + low(threshold) + high), 1e-9)
    assert WEAR.value(WEAR.model(repair_amount=10)) == close(WEAR.value(WEAR.model(repair_amount=None)))


@pytest.mark.parametrize(("case", "changes"), FIXED)
def test_simulation_and_search_agree_with_the_cost(case, changes):
    model = case.model(**changes)
    estimate, best = model.simulate(**case.policy, cycles=20_000, rng=4), model.optimize()
    assert abs(estimate.value - case.value(model)) < 4 * estimate.standard_error
    assert case.value(model, **best.policy) == close(best.value) and best.value < case.value(model)


@pytest.mark.parametrize(("case", "changes"), FIXED)
def test_numbers_make_a_fleet(case, changes):
    name, amount = next(iter(changes.items()))
    fleet = case.model(**changes | {name: [amount, 2 * amount]})
    assert case.value(fleet).tolist() == [case.value(case.model(**changes | {name: x})) for x in (amount, 2 * amount)]


def test_the_kernels_count_whole_amounts():
    assert renewal_function(0.1, [0, 0.29, 0.3, 1e6, inf]).tolist() == [0, 2, 3, 1e7, inf]
    assert convolution_cdf(0.1, [0, 3, 4], 0.3).tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("case", "changes", "message"),
    [
        (MINOR, {"update_interval": 0}, "update_interval must be positive"),
        (MINOR, {"update_interval": "weekly"}, "update_interval must be a law .* or a number"),
        (MINOR, {"life": 50}, "life must be a law"),
        (SHOCK, {"damage": -1}, "damage must be positive"),
        (SHOCK, {"damage": None}, "damage must be a law"),
        (WEAR, {"repair_amount": 0}, "repair_amount must be positive"),
    ],
)
def test_bad_input_is_named(case, changes, message):
    with pytest.raises(ValueError, match=message):
        case.model(**changes)
