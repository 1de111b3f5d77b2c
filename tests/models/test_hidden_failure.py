"""Hidden failures against closed forms and plain sums."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import optimize, stats

import overhaul as oh
from truth import close, exact_sf, lowest, twin


def model(life, visit_cost=0.01, replacement_cost=1, down_cost_rate=20):
    return oh.HiddenFailure(
        life=life, visit_cost=visit_cost, replacement_cost=replacement_cost, down_cost_rate=down_cost_rate
    )


def down_share(life, interval):
    """By the sum itself, rounded once."""
    terms = np.arange(life.isf(1e-18) / interval + 1)
    return 1 - life.mean() / (interval * math.fsum(life.sf(terms * interval)))


LIVES = [
    oh.Weibull(3, 1),
    oh.Weibull(0.6, 1),
    oh.Weibull(80, 1),
    oh.Gamma(0.3, 3),
    oh.Lognormal(0, 0.7),
    oh.Uniform(0.7, 1.3),
    oh.Weibull(0.7, 0.4, location=0.613),
    stats.triang(0.3, scale=2),
]
each_life = pytest.mark.parametrize("life", LIVES, ids=lambda life: type(life).__name__)


def test_an_exponential_life():
    t = np.geomspace(1e-14, 1e6, 60)
    expected = [float(1 + mp.expm1(-mp.mpf(x)) / x) for x in t]
    assert model(oh.Exponential(1)).unavailability(t) == close(expected)
    assert model(oh.Exponential(1)).longest_interval(expected[:-10]) == close(t[:-10], 1e-9)


@each_life
@pytest.mark.parametrize("interval", [1.7e-3, 0.0111, 0.09, 0.61, 1.02, 30])
def test_the_cost_and_its_parts(life, interval):
    share, hidden = down_share(twin(life), interval), model(life)
    cycle = twin(life).mean() / (1 - share)
    parts = {"cycle": cycle, "down": share, "failures": 1, "visits": cycle / interval}
    assert hidden.breakdown(interval) == close(parts)
    assert hidden.cost_rate(interval) == close(0.01 / interval + 1 / cycle + 20 * share)
    step = 1e-6 * interval
    slope = np.diff(hidden.cost_rate([interval - step, interval + step]))[0] / (2 * step)
    assert hidden.gradient(interval)["interval"] == close(slope, 2e-5)


@pytest.mark.parametrize("interval", [1e-4, 0.3, 50])
def test_a_heavy_tail(interval):
    life = oh.Loglogistic(2, 1)  # the sum of 1 / (1 + (k t)^2) is known
    visits = (1 + mp.pi / interval * mp.coth(mp.pi / interval)) / 2
    assert exact_sf(life)(3) == close(0.1)
    assert model(life).unavailability(interval) == close(float(1 - mp.pi / 2 / (visits * interval)))


def test_the_ends_of_the_range():
    hidden = model(oh.Weibull(2, 1))
    assert hidden.cost_rate([0, inf]).tolist() == [inf, 20]
    assert hidden.unavailability([0, inf]).tolist() == [0, 1]
    assert hidden.longest_interval([0, 1]).tolist() == [0, inf]
    best = model(oh.Weibull(2, 1), visit_cost=0).optimize()
    assert (best.policy["interval"], best.value) == close((0, 2 / np.sqrt(np.pi)))


def test_a_life_without_a_mean_is_never_down():
    hidden = model(oh.Loglogistic(0.9, 1))
    assert (hidden.unavailability(3), hidden.cost_rate(2), hidden.optimize().status) == (0, 0.005, "never")


@each_life
@pytest.mark.parametrize("visit_cost", [1e-4, 0.02, 1, 12])
def test_the_optimum_is_global(life, visit_cost):
    hidden = model(life, visit_cost)
    best = hidden.optimize()
    assert best.value == close(hidden.cost_rate(**best.policy), 1e-13)
    assert best.value <= (1 + 1e-11) * lowest(hidden.cost_rate, np.geomspace(1e-3, 100, 30_000))


def test_a_very_narrow_life_is_visited_once_just_after_it_ends():
    best = model(oh.Lognormal(0, 1e-6), visit_cost=0.3).optimize()
    assert 1 < best.policy["interval"] < 1 + 6e-6


def test_a_unit_that_does_not_repay_its_replacement_is_left():
    best = model(oh.Weibull(2, 1), replacement_cost=[17, 18], visit_cost=1e-3).optimize()
    assert (best.status.tolist(), best.baseline.tolist()) == (["optimal", "never"], [20, 20])


@each_life
@pytest.mark.parametrize("limit", [0.003, 0.047, 0.21, 0.45, 0.9])
def test_the_longest_interval_is_the_first_to_reach_the_limit(life, limit):
    hidden, grid = model(life), np.geomspace(limit / 2, 20, 20_000)
    first = np.argmax(hidden.unavailability(grid) >= limit)
    root = optimize.brentq(lambda t: down_share(twin(life), t) - limit, grid[first - 1], grid[first], xtol=1e-15)
    assert hidden.longest_interval(unavailability=limit) == close(root, 1e-9)


@pytest.mark.parametrize("limit", [-0.1, 5, np.nan])
def test_a_limit_out_of_range(limit):
    with pytest.raises(ValueError, match="unavailability must be between 0 and 1"):
        model(oh.Exponential(1)).longest_interval(limit)
