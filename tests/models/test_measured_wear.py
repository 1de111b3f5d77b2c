"""Measured wear, against quadrature, closed forms, a simulation of its own and dense grids."""

from math import inf

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import overhaul as oh
import wear_truth as truth
from truth import close

EVIDENT = {"visit_cost": 0.5, "preventive_cost": 3, "failure_cost": 200}
HIDDEN = EVIDENT | {"down_cost_rate": 80, "failure": "hidden"}
GAMMA, STEPS, EXPONENTIAL = oh.GammaWear(1, 1), oh.ShockWear(1, 1), oh.ShockWear(1, oh.Exponential(1))
both_failures = pytest.mark.parametrize("costs", [EVIDENT, HIDDEN], ids=["evident", "hidden"])


def model(wear=GAMMA, limit=5, costs=EVIDENT, **changes):
    return oh.MeasuredWear(wear=wear, failure_level=limit, **costs | changes)


def check(wear, limit, interval, threshold, parts):
    """The cost lies within the error that `optimize` states for it."""
    for costs in (EVIDENT, HIDDEN):
        held = model(wear, limit, costs).optimize(interval=interval, threshold=threshold)
        # The true time down is a difference of two whole cycles, and carries their rounding.
        rounding = 4 * np.finfo(float).eps * costs.get("down_cost_rate", 0)
        assert abs(held.value - truth.cost(parts, interval, **costs)) <= max(held.error, 1e-11 * held.value) + rounding
        assert held.error < 1e-9 * held.value
    n, p, up = parts
    expected = {"cycle": up, "down": 0, "failures": p, "planned": 1 - p, "visits": n - p}
    assert model(wear, limit).breakdown(interval, threshold) == close(expected, 1e-10, 1e-11)


@pytest.mark.parametrize(
    ("limit", "interval", "threshold"),
    [
        (5, 1, 3),
        (5, 0.01, 4),
        (5, 1, 0),
        (5, 1, 5),
        (5, 30, 2),
        (5, 0.3, 1e-9),
        (5, 2, 4.9999),
        (0.01, 0.01, 0.005),
        (400, 100, 320),
        (400, 350, 30),
        (1e4, 3300, 6500),
    ],
)
def test_gamma_wear_against_quadrature(limit, interval, threshold):
    check(GAMMA, limit, interval, threshold, truth.cycle(truth.Gamma(), limit, interval, threshold))


@pytest.mark.parametrize("limit", [1e-30, 0.3, 40, 1e3])
def test_the_mean_life_against_mpmath(limit):
    """Its Laplace transform in the level is 1 / (s ln(1 + s))."""
    life = mp.invertlaplace(lambda s: 1 / (s * mp.log(1 + s)), limit)
    assert model(limit=limit).cost_rate(inf, 0) == close(200 / float(life), 1e-11)


@pytest.mark.parametrize("interval", [9.997e6, 1e7, 1.0004e7])
def test_very_steady_wear_against_scipy(interval):
    assert model(limit=1e7).breakdown(interval, 0)["failures"] == close(stats.gamma.sf(1e7, interval), 1e-10)


@pytest.mark.parametrize("damage", [oh.Gamma(1.5, 1), stats.gengamma(1.5, 1)], ids=["summed", "convolved"])
@pytest.mark.parametrize(("interval", "threshold"), [(4, 15), (0.05, 22), (4, 25), (4, 0)])
def test_shocks_against_quadrature(damage, interval, threshold):
    sums = truth.Shocks(lambda j: stats.gamma(1.5 * j), 60, width=3)
    check(oh.ShockWear(1, damage), 25, interval, threshold, truth.cycle(sums, 25, interval, threshold))


def uniform_sum(terms):
    return stats.irwinhall(terms) if hasattr(stats, "irwinhall") else pytest.skip("needs SciPy 1.14")


NEAR = np.r_[0, 0.1 * 0.2 ** np.arange(14)]
HARD = {
    "infinite at 0": (stats.gengamma(0.3, 1), truth.Shocks(lambda j: stats.gamma(0.3 * j), 70), 2, 1, 1),
    "kinked": (oh.Uniform(0, 1), truth.Shocks(uniform_sum, 25, kinks=range(4)), 2.3, 2, 1.5),
    "infinite at a shift": (
        stats.gamma(0.7, loc=0.9),
        truth.Shocks(lambda j: stats.gamma(0.7 * j, 0.9 * j), 5, kinks=np.add.outer([0.9, 1.8, 2.7], NEAR).ravel()),
        3.1,
        1,
        1.95,
    ),
    "narrow": (oh.Gamma(2500, 1 / 2500), truth.Shocks(lambda j: stats.gamma(2500 * j, 0, 4e-4), 8, 0.05), 5.02, 1, 3),
    "many": (stats.gengamma(2, 1), truth.Shocks(lambda j: stats.gamma(2 * j), 420, width=30), 500, 40, 400),
    "under one": (oh.Exponential(1), truth.Shocks(stats.gamma, 12), 0.1, 0.3, 0.05),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_laws_of_damage(name):
    damage, sums, *policy = HARD[name]
    parts, (limit, interval, threshold) = truth.cycle(sums, *policy), policy
    for costs in (EVIDENT, HIDDEN):
        value = model(oh.ShockWear(1, damage), limit, costs).cost_rate(interval, threshold)
        assert value == close(truth.cost(parts, interval, **costs), 1e-9)


@pytest.mark.parametrize("policy", [(10, 2, 6), (10, 2, 10), (10, 0.1, 9), (10, 2, 0), (1, 2, 1), (3000, 200, 2700)])
def test_a_fixed_damage_against_a_markov_chain(policy):
    check(STEPS, *policy, truth.whole_cycle(*policy))


def test_fixed_amounts_reach_their_total_however_it_is_rounded():
    assert model(oh.ShockWear(1, 0.1), 0.7).cost_rate(2, [0.3, 0.1 * 3, 0.25]) == close(model(STEPS, 7).cost_rate(2, 3))


@both_failures
def test_a_constant_watch_under_exponential_damage(costs):
    """The wear passes the threshold at shock number 1 + Poisson(M), and by an exponential amount."""
    watch, thresholds = model(EXPONENTIAL, 10, costs, visit_cost=0), np.array([1e-9, 4, 10])
    for interval in (0, 1e-300, 1e-14):
        assert watch.cost_rate(interval, thresholds) == close((3 + 197 * np.exp(thresholds - 10)) / (1 + thresholds))
    best = watch.optimize()
    assert best.policy["interval"] == 0 and best.status == "optimal"
    assert best.value == close(197 * np.exp(best.policy["threshold"] - 10), 1e-8)


@pytest.mark.parametrize("wear", [GAMMA, EXPONENTIAL, STEPS], ids=repr)
def test_the_ends_of_the_range_of_intervals(wear):
    evident, hidden = model(wear), model(wear, costs=HIDDEN)
    life = evident.breakdown(inf, 3)["cycle"]
    assert evident.cost_rate([1e3, 1e300, inf], 3) == close(200 / life)
    assert evident.optimize().baseline == close(200 / life)
    assert hidden.cost_rate([1e3, 1e300, inf], 3) == close(80 + (200.5 - 80 * life) / np.array([1e3, inf, inf]))
    assert hidden.breakdown(inf, 3) == {"cycle": inf, "down": 1, "failures": 1, "planned": 0, "visits": 0}
    assert evident.cost_rate([[1e-300], [1e-100]], [0, 3]) == close(np.outer([1e300, 1e100], [3.5, 0.5]))
    assert evident.cost_rate(0, [0, 3, 5]).tolist() == [inf] * 3
    assert evident.gradient(inf, 3) == {"interval": 0, "threshold": 0}


@both_failures
def test_against_a_simulation_in_small_steps(costs):
    """Failures are placed in the middle of their step."""
    rng, steps, size = np.random.default_rng(1), 20, 40_000
    wear, spent, time, going = np.zeros(size), np.zeros(size), np.zeros(size), np.arange(size)
    while going.size:
        path = wear[going, None] + rng.gamma(0.5 * 2 / steps, 2, (going.size, steps)).cumsum(axis=1)
        wear[going], failed = path[:, -1], path[:, -1] >= 10
        down = ((path >= 10).sum(axis=1) - 0.5) * 2 / steps * failed
        hidden = costs is HIDDEN
        spent[going] += 0.5 * (hidden | ~failed) + 80 * down * hidden + np.where(failed, 200, 3 * (path[:, -1] >= 6))
        time[going] += 2 - down * (not hidden)
        going = going[path[:, -1] < 6]
    rate = spent.sum() / time.sum()
    error = (spent - rate * time).std() / time.mean() / size**0.5
    laser = model(oh.GammaWear(1, 2), 10, costs)
    assert abs(laser.cost_rate(2, 6) - rate) < 4 * error < 0.06 * rate


@both_failures
@pytest.mark.parametrize(
    ("wear", "limit", "interval", "threshold"),
    [(GAMMA, 5, 2, 3), (GAMMA, 0.05, 0.02, 0.01), (GAMMA, 5, 300, 0), (GAMMA, 400, 130, 280), (STEPS, 5, 2, 3)],
)
def test_its_own_simulation_agrees(costs, wear, limit, interval, threshold):
    one = model(wear, limit, costs)
    estimate = one.simulate(interval, threshold, cycles=10_000, rng=2)
    assert abs(estimate.value - one.cost_rate(interval, threshold)) < 4 * estimate.standard_error < 0.2 * estimate.value


@pytest.mark.parametrize(
    ("wear", "limit", "costs"),
    [
        (GAMMA, 0.1, HIDDEN | {"down_cost_rate": 3000}),
        (GAMMA, 1500, EVIDENT | {"visit_cost": 0.05}),
        (GAMMA, 1500, EVIDENT | {"visit_cost": 0.01}),
        (GAMMA, 30, HIDDEN | {"failure_cost": 1, "down_cost_rate": 2}),
        (GAMMA, 30, EVIDENT | {"preventive_cost": 0}),
        (STEPS, 25, EVIDENT | {"visit_cost": 0.02}),
        (STEPS, 25, HIDDEN | {"failure_cost": 0}),
        (oh.ShockWear(1, oh.Gamma(2500, 1 / 2500)), 12, EVIDENT | {"visit_cost": 0.02}),
    ],
)
def test_no_point_of_a_dense_grid_beats_the_optimum(wear, limit, costs):
    one = model(wear, limit, costs)
    best, intervals = one.optimize(), limit * np.geomspace(3e-3, 2, 500)
    grid = one.cost_rate(intervals[::5, None], np.linspace(0, limit, 26))
    each = one.optimize(interval=intervals).value
    assert best.status == "optimal" and best.value == close(one.cost_rate(**best.policy), 1e-11)
    assert (each[::5] <= grid.min(axis=1) * (1 + 1e-10)).all()
    assert best.value <= each.min() * (1 + 1e-10) <= 1.01 * best.value


def test_the_deepest_of_many_teeth_is_found():
    steady, intervals = model(limit=1e4, visit_cost=0.002), np.geomspace(100, 1e4, 3000)
    costs = steady.cost_rate(intervals, 9300)
    assert ((costs[1:-1] < costs[2:]) & (costs[1:-1] < costs[:-2])).sum() > 15
    assert steady.optimize(threshold=9300).value <= costs.min()
    best = steady.optimize(threshold=9300, bounds={"interval": (None, 2000)})
    assert best.value <= costs[intervals <= 2000].min() and best.policy["interval"] <= 2000


def test_the_optimum_is_stationary_and_bounds_hold_it_back():
    best = model(limit=10).optimize()
    assert model(limit=10).gradient(**best.policy) == close({"interval": 0, "threshold": 0}, 0, 1e-8)
    held = model(limit=10).optimize(bounds={"threshold": (None, 1), "interval": (0.1, 50)})
    assert held.status == "at_bound" and held.policy["threshold"] == 1 and held.value > best.value


@pytest.mark.parametrize(
    "changes",
    [
        {"failure_cost": 3.4},
        {"visit_cost": 190},
        {"visit_cost": 0, "preventive_cost": 0, "failure_cost": 0},
        {"failure": "hidden"},
    ],
)
def test_visits_that_cannot_pay_are_never_made(changes):
    best = model(**changes).optimize()
    assert (best.status, best.policy) == ("never", {"interval": inf, "threshold": 5})
    assert best.value == close(best.baseline)


def test_the_unit_of_wear_changes_only_the_threshold():
    units = np.array([1e-6, 1, 1e9])
    for wear in (oh.GammaWear(units, units**2), oh.ShockWear(1, oh.Weibull(2, units)), oh.ShockWear(1, 0.9 * units)):
        best = model(wear, 10 * units).optimize(workers=2)
        assert best.value == close(best.value[1], 1e-11)
        assert best.policy["threshold"] / units == close(best.policy["threshold"][1], 1e-7)


def test_an_answer_does_not_depend_on_the_table_that_other_models_left():
    """A fleet has a table of its own."""
    alone = model(limit=[7.0]).optimize()
    for limit in (0.3, 7, 900):
        model(limit=limit, costs=HIDDEN).optimize()
    after = model(limit=7).optimize()
    assert (after.value, after.policy["interval"]) == (alone.value[0], alone.policy["interval"][0])


def test_a_fit_stands_for_its_wear():
    fit = oh.fit_wear([0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2], [0, 1, 2.5, 0, 0.7, 2])
    assert model(fit) == model(fit.wear)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: model().cost_rate(1, 5.1), "threshold must be at most failure_level, got 5.1"),
        (lambda: model().optimize(bounds={"threshold": (0, 6)}), "bounds of threshold must be at most failure_level"),
        (lambda: model(oh.Gamma(1, 1)), "wear must be an overhaul.GammaWear"),
        (lambda: model(limit=-1), "failure_level must be positive"),
        (lambda: model(failure="silent"), "failure must be one of 'evident', 'hidden'"),
        (lambda: model(oh.GammaWear([1, 2], 1), [1, 2, 3]), r"wear.mean_rate \(2,\), failure_level \(3,\)"),
        (lambda: model(oh.GammaWear(1, 1e-9)).optimize(), "wear.variance_rate is too small"),
        (lambda: model(oh.ShockWear(1, 1e-9)).optimize(), "wear.damage is too small"),
        (lambda: model(oh.GammaWear(1e-300, 1e300)).optimize(), "range of floating-point numbers"),
        (lambda: model().simulate(1e-12, 3), "more than 100,000,000 events"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
