"""Schedules against a search of every plan, and against one plain integer programme."""

from itertools import product

import numpy as np
import pytest
from numpy import inf
from scipy import optimize, stats

import overhaul as oh
from service_truth import simulate
from truth import close


def fleet(size, seed, money=1.0, whole=False):
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 6, size) if whole else rng.uniform(1, 5, size)
    life = oh.Weibull(rng.choice([2, 3, 4], size), 14)
    units = oh.AgeReplacement(life=life, preventive_cost=money * costs, failure_cost=25 * money, discount_rate=0.04)
    return units, rng.uniform(0, 12, size)


def cost_table(units, ages, periods, length=1):
    """By place and unit. A unit that is put off waits for the best age, if that is still ahead."""
    waits = [np.full(len(ages), length * place) for place in range(periods)]
    return units.timing_cost(ages, [*waits, np.maximum(units.wait(ages), length * periods)])


def check(plan, units, ages, budget, length=1):
    assert plan.timing_cost == close(units.timing_cost(ages, plan.wait))
    used = [units.preventive_cost[plan.wait == length * place].sum() for place in range(len(budget))]
    assert plan.used == close(used) and (plan.used <= np.multiply(budget, 1 + 1e-11)).all()
    assert plan.bound == close(plan.timing_cost.sum() * (1 - plan.gap)) and 0 <= plan.gap <= 1


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("money", [1e-6, 1, 1e9])
def test_against_every_plan(seed, money):
    (units, ages), budget = fleet(7, seed, money, whole=seed % 2), money * np.array([6, 4, 5.5])
    costs, plans = cost_table(units, ages, 3, 1.5), np.array(list(product(range(4), repeat=7)))
    fits = np.all([(plans == j) @ units.preventive_cost <= budget[j] * (1 + 1e-12) for j in range(3)], axis=0)
    plan = units.schedule(ages, budget, period=1.5)
    check(plan, units, ages, budget, 1.5)
    best = costs[plans[fits], np.arange(7)].sum(axis=1).min()
    assert (plan.timing_cost.sum(), plan.bound) == close((best, best), 1e-9)


@pytest.mark.parametrize("size", [30, 150])
def test_against_a_plain_programme(size):
    (units, ages), budget = fleet(size, 1, whole=True), [0.45 * size, 0.3 * size, 0, 0.2 * size]
    limits = [(np.tile(np.eye(size), 5), 1, 1), (np.kron(np.eye(4, 5), units.preventive_cost), 0, budget)]
    best = optimize.milp(
        cost_table(units, ages, 4).ravel(), integrality=1, constraints=limits, options={"mip_rel_gap": 1e-9}
    ).fun
    plan = units.schedule(ages, budget)
    check(plan, units, ages, budget)
    assert plan.bound <= best * (1 + 1e-9) and plan.timing_cost.sum() == close(best, 1e-7)


def test_a_large_fleet_and_a_time_limit():
    (units, ages), budget = fleet(4000, 2), [1400, 1000, 1000, 600]
    plan, hurried = (units.schedule(ages, budget, time_limit=limit) for limit in (inf, 0))
    for each in (plan, hurried):
        check(each, units, ages, budget)
    assert plan.gap <= 1e-4 < hurried.gap
    assert hurried.bound <= plan.bound <= hurried.timing_cost.sum() < cost_table(units, ages, 4)[-1].sum()


def test_units_that_are_alike_go_oldest_first():
    units = oh.AgeReplacement(life=oh.Weibull(3, 10), preventive_cost=0.1, failure_cost=0.5)
    plan = units.schedule(np.tile([6, 8, 7], 1000), [100, 50.05, 50])
    assert plan.gap < 1e-9 and plan.used == close([100, 50, 50])
    assert [sorted(set(plan.wait[i::3])) for i in range(3)] == [[3], [0], [1, 2]]


def test_budgets_that_fit_nothing_or_everything():
    units, ages = fleet(9, 3)
    costs = cost_table(units, ages, 2)
    nothing, everything = units.schedule(ages, [0, 0.5]), units.schedule(ages, [inf, inf])
    assert (nothing.used.tolist(), nothing.gap) == ([0, 0], 0) and nothing.timing_cost == close(costs[-1])
    assert everything.timing_cost == close(costs.min(axis=0))
    assert units.schedule(ages, [0, 0], usage=0).wait.tolist() == everything.wait.tolist()
    assert units.schedule(ages, [2, 1], usage=1).used.tolist() == [2, 1]


def test_a_unit_that_is_put_off_may_be_left_for_good():
    units = oh.AgeReplacement(life=oh.Lognormal(0, 0.6), preventive_cost=1, failure_cost=8)
    assert (units.schedule(1, [1], period=40).wait, units.schedule(1, [0], period=40).wait) == (0, inf)
    assert oh.AgeReplacement(life=oh.Uniform(0, 2), preventive_cost=1, failure_cost=8).schedule(1.5, [0]).wait >= 1
    assert units.schedule([], [3]).used.tolist() == [0]


def test_what_a_cap_costs_in_a_simulation():
    units = oh.AgeReplacement(life=oh.Weibull(3, 1), preventive_cost=1, failure_cost=8, discount_rate=0.5)
    ages, age = np.array([0.5, 0.7, 0.9]), units.optimize().policy["age"]
    plan, extra = units.schedule(ages, [1, 1], period=0.3), 0
    for now, wait in zip(ages, plan.wait, strict=True):
        capped, free = (simulate(stats.weibull_min(3), 25, now, age, w, 0.5, 10_000)[2:] for w in (wait, 0))
        extra += [8, 1] @ (capped - free)
    assert abs(extra.mean() - plan.timing_cost.sum()) < 4 * stats.sem(extra)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": []}, "budget must list 1 to 1,000 periods"),
        ({"budget": [1] * 1001}, "budget must list 1 to 1,000 periods"),
        ({"budget": [1, -1]}, "budget must be zero or more"),
        ({"period": 0}, "period must be positive"),
        ({"usage": -1}, "usage must be finite and not negative"),
        ({"usage": [1, 2]}, "do not broadcast"),
        ({"time_limit": -1}, "time_limit must be zero or more"),
    ],
)
def test_bad_arguments(options, message):
    units, ages = fleet(3, 0)
    with pytest.raises(ValueError, match=message):
        units.schedule(ages, **{"budget": [1]} | options)
