"""What must hold for every model, whatever its laws and costs."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import overhaul as oh
from cases import each_case
from scenarios import FAMILIES, HARD_FAMILIES, SCENARIOS, Law, Scenario, objective, spread
from truth import close

every_model = pytest.mark.parametrize("kind", SCENARIOS)
every_optimiser = pytest.mark.parametrize("kind", [kind for kind in SCENARIOS if kind != "standby"])


def size(scenario, value):
    """What errors are relative to. A profit is a difference, and a utility a remainder, of larger terms."""
    arguments = scenario.arguments
    return abs(value) + sum(arguments.get(name, 0) for name in ("revenue_rate", "downtime_weight", "cost_weight"))


def one_search(scenario):
    """Hold fixed all that is free of units but a lone count."""
    return {name: value for name, value in scenario.policy.items() if name in ("threshold", "updates", "overhauls")}


@every_optimiser
@given(data=st.data())
def test_no_point_of_a_grid_beats_the_optimum(kind, data):
    scenario = data.draw(SCENARIOS[kind])
    model, sign = scenario.build(), -1 if kind == "imperfect" else 1
    for fixed in [{}, *({name: value} for name, value in scenario.policy.items() if len(scenario.policy) > 1)]:
        best = model.optimize(**fixed)
        slack = 2e-11 * size(scenario, best.value)
        assert sign * best.value <= (sign * objective(model, scenario.grid | fixed)).min() + slack
        assert best.value == close(objective(model, best.policy), 0, slack)


@every_optimiser
@given(data=st.data())
def test_nor_does_one_within_bounds(kind, data):
    scenario = data.draw(SCENARIOS[kind])
    model, sign, name = scenario.build(), -1 if kind == "imperfect" else 1, next(iter(scenario.grid))
    points = scenario.grid[name]
    low, high = sorted(data.draw(st.integers(len(points) // 4, len(points) - 1)) for _ in range(2))
    best = model.optimize(**one_search(scenario), bounds={name: (points[low], points[high])})
    values = objective(model, scenario.policy | {name: points[low : high + 1]})
    assume(np.isfinite(values).any())
    assert points[low] <= best.policy[name] <= points[high]
    assert sign * best.value <= (sign * values).min() + 2e-11 * size(scenario, best.value)


@every_model
@given(data=st.data(), time=spread(1e-6, 1e9), money=spread(1e-6, 1e9))
def test_units_change_nothing_else(kind, data, time, money):
    scenario = data.draw(SCENARIOS[kind])
    model, other = scenario.build(), scenario.build(time=time, money=money)
    factor = 1 if kind == "standby" else money / time
    value = objective(model, scenario.policy)
    converted = objective(other, scenario.converted_policy(time=time, money=money)) / factor
    assert converted == close(value, 0, 1e-10 * size(scenario, value))
    if kind != "standby":
        first, second = (each.optimize(**one_search(scenario)) for each in (model, other))
        assert second.value / factor == close(first.value, 0, 1e-10 * size(scenario, first.value))
        assert second.baseline / factor == close(first.baseline, 1e-10, 1e-10 * size(scenario, 0))


@pytest.mark.tabulated
@every_model
@given(data=st.data())
def test_tables_agree_with_built_in_laws_within_the_stated_errors(kind, data):
    scenario = data.draw(SCENARIOS[kind]).built_in()
    model, other = scenario.build(), scenario.build(tabulated=True)
    value = objective(model, scenario.policy)
    assert objective(other, scenario.policy) == close(value, 0, 1e-10 * size(scenario, value))
    if kind == "standby":
        variance = model.utility(**scenario.policy).variance
        assert other.utility(**scenario.policy).variance == close(variance, 1e-9, 1e-15 * size(scenario, 0) ** 2)
    else:
        first, second = (each.optimize(**one_search(scenario)) for each in (model, other))
        tie = 1e-12 * abs(first.value) * (first.policy != second.policy and "never" in (first.status, second.status))
        assert abs(first.value - second.value) <= first.error + second.error + tie
        assert max(first.error, second.error) <= 1e-9 * size(scenario, first.value)


@every_model
@given(data=st.data(), workers=st.sampled_from([1, 2, 5]))
def test_a_fleet_equals_a_loop(kind, data, workers):
    scenario = data.draw(SCENARIOS[kind]).built_in()
    name = min(name for name in scenario.arguments if "cost" in name)
    units, factors = np.array([[1.0], [1.7]]), np.array([0.5, 1, 3])

    def build(unit, factor):
        return replace(scenario, arguments=scenario.arguments | {name: scenario.arguments[name] * factor}).build(
            money=unit
        )

    def results(model, **options):
        value = objective(model, scenario.policy, **options)
        return [value] if kind == "standby" else [value, model.optimize(**one_search(scenario), **options).value]

    fleet = np.array(results(build(units, factors), workers=workers))
    for i, j in np.ndindex(2, 3):
        assert fleet[:, i, j] == close(results(build(units[i, 0], factors[j])), 1e-14)


@every_optimiser
@given(data=st.data(), time=spread(1e-6, 1e9), money=spread(1e-6, 1e9))
def test_units_change_only_the_length_of_a_cycle(kind, data, time, money):
    scenario = data.draw(SCENARIOS[kind])
    parts = scenario.build().breakdown(**scenario.policy)
    other = scenario.build(time=time, money=money).breakdown(**scenario.converted_policy(time=time, money=money))
    assert min(parts.values()) >= 0 and parts.get("down", 0) <= 1
    assert other["cycle"] == close(parts["cycle"] * time, 1e-9)
    floor = 1e-13 if scenario.model is oh.MeasuredWear else 1e-45  # its "planned" is 1 less its "failures"
    assert other == close(parts | {"cycle": parts["cycle"] * time}, 1e-9, floor)


@every_optimiser
@given(data=st.data(), workers=st.sampled_from([1, 3]))
def test_the_breakdown_of_many_policies_equals_a_loop(kind, data, workers):
    scenario = data.draw(SCENARIOS[kind]).built_in()
    name = next(iter(scenario.grid))
    points = np.ravel(scenario.grid[name])
    points = points[[len(points) // 2, -1, len(points) // 3]]
    fleet = scenario.build().breakdown(**scenario.policy | {name: points}, workers=workers)
    for i, point in enumerate(points):
        one = scenario.build().breakdown(**scenario.policy | {name: point})
        assert {key: values[i] for key, values in fleet.items()} == one


# Of the case's own scale, so that even a narrow law can fall on either side of the policy.
SIZES = {oh.StandbySystem: 0.8, oh.ShockInspection: 1, oh.StateDependentWear: 1, oh.MeasuredWear: 1}
OTHER_RULES = {
    oh.AgeReplacement: {"discount_rate": 0.1},
    oh.MinorFailureReplacement: {"update_interval": oh.Uniform(1, 9)},
    oh.ShockInspection: {"schedule": "random"},
    oh.StateDependentWear: {"repair_rule": "skip", "wear_rate": oh.Piecewise([0, 3, 3, 10], [6, 4, 2, 1])},
    oh.MeasuredWear: {"failure": "hidden", "down_cost_rate": 20},
    oh.ImperfectRepair: {"repair_ratio": 1.5, "replacement_time": oh.Gamma(2, 1)},
    oh.StandbySystem: {"repair_time": 2.0},
}


@each_case
def test_simulations_scatter_about_the_value_by_their_standard_errors(case):
    """The cases are fixed ones, because a standard error knows nothing of events that are too rare to occur."""
    scores = []
    for seed, (family, shape) in enumerate(product(FAMILIES | HARD_FAMILIES, (0.05, 0.3))):
        law = Law(family, shape, case.scale * SIZES.get(case.kind, 0.45)).build()
        rules = OTHER_RULES.get(case.kind, {}) if seed % 2 else {}
        model = case.model(**{case.law_name: law}, **rules)
        value, estimate = case.value(model), model.simulate(**case.policy, cycles=40_000, rng=seed)
        assert 0 < estimate.standard_error < 0.015 * abs(value)
        scores.append((estimate.value - value) / estimate.standard_error)
    assert np.abs(scores).max() < 4
    assert abs(np.sum(scores)) < 3.3 * len(scores) ** 0.5
    assert 1e-3 < stats.chi2.cdf(np.square(scores).sum(), len(scores)) < 1 - 1e-3


@every_model
@given(data=st.data())
def test_gradients_match_differences(kind, data):
    scenario = data.draw(SCENARIOS[kind])
    model, steps = scenario.build(), np.array([-2, -1, 0, 1, 2]) * 2e-5
    gradient = model.gradient(**scenario.policy)
    assert set(gradient) == set(scenario.policy) - {"updates", "repairs", "overhauls"}
    for name, slope in gradient.items():
        x = scenario.policy[name]
        f = objective(model, scenario.policy | {name: x * (1 + steps)})
        noise = 2e-8 * size(scenario, f[2])
        below, above = (3 * f[2] - 4 * f[1] + f[0]) / 4e-5, (4 * f[3] - 3 * f[2] - f[4]) / 4e-5
        assume(abs(below - above) < 1e-6 * abs(above) + noise)  # not on a kink
        assert slope * x == close((8 * (f[3] - f[1]) - f[4] + f[0]) / 24e-5, 1e-6, noise)


@given(scenario=SCENARIOS["wear"])
def test_the_stationary_law_is_a_law_and_fits_the_mean_life(scenario):
    model, states = scenario.build(), np.linspace(0, 1, 200)
    law, life = model.stationary(**scenario.policy), model.mean_life(**scenario.policy, state=states)
    assert law.cdf(states[:-1])[0] == law.failed_probability > 0
    assert law.cdf(1 - 1e-13) == close(1)
    assert np.diff(law.cdf(states)).min() > -1e-13
    assert np.diff(life).min() > -1e-12 * life[-1]
    assert life[-1] == close((1 / law.failed_probability - 1) * scenario.policy["interval"], 1e-9)


@given(scenario=SCENARIOS["standby"])
def test_downtime_has_a_law(scenario):
    cdf = scenario.build().downtime_cdf(np.append(0, np.geomspace(1e-4, 1e12, 30)), scenario.policy["delay"])
    assert cdf[0] >= 0 and cdf[-1] == close(1) and np.diff(cdf).min() > -1e-11


@given(scenario=SCENARIOS["imperfect"].map(Scenario.built_in))
def test_availability_is_a_probability_in_any_units_and_has_a_limit(scenario):
    t = np.append(0, np.geomspace(1e-6, 30, 30))
    model = scenario.build()
    availability = model.availability(t, **scenario.policy)
    assert availability[0] == 1 and availability.min() >= 0 and availability.max() <= 1
    assert scenario.build(tabulated=True, time=1e4).availability(1e4 * t, **scenario.policy) == close(
        availability, 0, 5e-10
    )
    assume(isinstance(model.life, oh.Gamma | oh.Exponential | oh.Gompertz))
    assert model.availability(1e9, **scenario.policy) == close(model.steady_availability(**scenario.policy), 0, 5e-10)
