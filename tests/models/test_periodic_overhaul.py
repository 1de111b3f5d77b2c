"""Periodic overhauls against closed forms, and against a search of every count."""

import numpy as np
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from truth import close, lowest, twin


def model(life, effect, overhaul_cost=1, replacement_cost=9, repair_cost=2):
    costs = {"repair_cost": repair_cost, "overhaul_cost": overhaul_cost, "replacement_cost": replacement_cost}
    return oh.PeriodicOverhaul(life=life, overhaul_effect=effect, **costs)


def cost(life, effect, interval, count, overhaul_cost=1, replacement_cost=9):
    starts = (1 - effect) * np.multiply.outer(np.arange(count + 1), interval)
    with np.errstate(invalid="ignore", divide="ignore"):
        repairs = np.nan_to_num(life.logsf(starts) - life.logsf(starts + interval), nan=inf, posinf=inf).sum(axis=0)
    return (2 * repairs + count * overhaul_cost + replacement_cost) / ((count + 1) * interval)


@pytest.mark.parametrize("life", [oh.Weibull(0.6, 3), oh.Gamma(2.5, 1), oh.Lognormal(1, 0.4), oh.Uniform(0.3, 60)])
@pytest.mark.parametrize("effect", [0, 0.6, 1])
@pytest.mark.parametrize("count", [0, 3, 128])
def test_the_cost_rate(life, effect, count):
    t = np.array([1e-3, 0.1, 0.4])
    assert model(life, effect).cost_rate(t, count) == close(cost(twin(life), effect, t, count))


@pytest.mark.parametrize("shape", [1.1, 2, 7])
@pytest.mark.parametrize("effect", [0.05, 0.6, 0.99])
@pytest.mark.parametrize("overhaul_cost", [1e-3, 0.5, 8, 12])
def test_a_weibull_optimum_is_in_closed_form_for_each_count(shape, effect, overhaul_cost):
    count = np.arange(100_000)
    starts = (1 - effect) * count
    fixed, repairs = 9 + count * overhaul_cost, 2 * np.cumsum((starts + 1) ** shape - starts**shape)
    interval = (fixed / (repairs * (shape - 1))) ** (1 / shape)
    costs = fixed * shape / (shape - 1) / ((count + 1) * interval)
    best = model(oh.Weibull(shape, 1), effect, overhaul_cost).optimize()
    assert (best.status, best.value) == ("optimal", close(costs.min(), 1e-11))
    assert best.policy["interval"] == close(interval[int(best.policy["overhauls"])], 1e-8)


@pytest.mark.parametrize(
    "life",
    [
        oh.Gamma(9, 0.3),
        oh.Gompertz(0.01, 1),
        oh.Uniform(2, 5),
        oh.Weibull(1.3, 1, location=2),
        oh.Mixture([oh.Weibull(60, 1), oh.Weibull(4, 5)], [0.7, 0.3]),
        oh.Competing([oh.Weibull(0.5, 9), oh.Weibull(4, 3)]),
        stats.triang(0.3, scale=6),
    ],
    ids=lambda life: type(life).__name__,
)
@pytest.mark.parametrize(("effect", "overhaul_cost"), [(0.3, 0.1), (0.55, 0.4), (0.9, 1)])
def test_the_optimum_is_global(life, effect, overhaul_cost):
    overhauled, grid = model(life, effect, overhaul_cost, 3), np.geomspace(0.05, 30, 3000)
    held, best = overhauled.optimize(overhauls=np.arange(20)), overhauled.optimize()
    each = overhauled.cost_rate(**held.policy)
    assert held.value == close(each, 1e-13)
    assert all(each[n] <= (1 + 1e-12) * lowest(lambda t, n=n: overhauled.cost_rate(t, n), grid) for n in range(20))
    assert (best.value, best.policy["overhauls"]) == (close(min(each)), np.argmin(each))
    assert overhauled.optimize(bounds={"overhauls": (12, 19)}).value == close(min(each[12:]))
    assert overhauled.optimize(interval=0.4).value == close(overhauled.cost_rate(0.4, np.arange(300)).min())


@pytest.mark.parametrize(
    "life", [oh.Weibull(2.5, 1), oh.Gamma(6, 1), oh.Competing([oh.Weibull(0.5, 3), oh.Weibull(3, 1)])]
)
def test_the_limits_are_minimal_repair(life):
    def minimal(preventive_cost):
        return oh.MinimalRepair(life=life, preventive_cost=preventive_cost, repair_cost=2).optimize()

    for overhauled, count, limit in [
        (model(life, 0), 0, minimal(9)),
        (model(life, 0, overhaul_cost=0), 0, minimal(9)),
        (model(life, 1), inf, minimal(1)),
        (model(life, 1, overhaul_cost=10), 0, minimal(9)),
    ]:
        best = overhauled.optimize()
        assert (best.value, best.baseline) == close((limit.value, limit.baseline))
        assert best.policy == close({"interval": limit.policy["interval"], "overhauls": count}, 1e-8)


@pytest.mark.parametrize("life", [oh.Exponential(2), oh.Weibull(0.7, 1), oh.Lognormal(0, 0.3)], ids=str)
def test_without_lasting_wear_plan_nothing(life):
    best = model(life, 0.5).optimize()
    assert (best.status, best.value) == ("never", 4 * isinstance(life, oh.Exponential))
    forced = model(life, 0.5).optimize(bounds={"interval": (0, 2)})
    assert (forced.policy, forced.value) == ({"interval": 2, "overhauls": inf}, close(best.value + 0.5))


def test_free_overhauls_have_no_best_count():
    with pytest.warns(oh.AccuracyWarning, match="give overhauls an upper bound"):
        assert model(oh.Weibull(2, 1), 0.5, overhaul_cost=0).optimize().status == "not_converged"
    best = model(oh.Weibull(2, 1), 0.5, overhaul_cost=0).optimize(bounds={"overhauls": (None, 50)})
    assert (best.status, best.policy["overhauls"]) == ("at_bound", 50)


def test_the_parts_of_a_cycle():
    parts = model(oh.Weibull(2, 1), 0.5).breakdown([2, 2, inf, 0], [2, inf, 2, 2])
    failures = [4 + 8 + 12, inf, inf, 0]
    expected = {"cycle": [6, inf, inf, 0], "failures": failures, "planned": [1, 0, 0, 1], "repairs": failures}
    for name, values in (expected | {"overhauls": [2, inf, 0, 2]}).items():
        assert parts.pop(name) == close(values)
    assert not parts


@pytest.mark.parametrize("count", [-1, 1.5, 2e6])
def test_a_count_out_of_range(count):
    with pytest.raises(ValueError, match="overhauls must be a whole number"):
        model(oh.Weibull(2, 1), 0.5).cost_rate(1, count)
