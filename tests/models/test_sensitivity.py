"""Sensitivities against closed forms, and against what a change of units must do."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import MINOR, SHOCK, WEAR, each_case
from truth import close


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("shape", [0.4, 2.5, 300])
def test_minimal_repair(unit, shape):
    model = oh.MinimalRepair(life=oh.Weibull(shape, unit), preventive_cost=2, repair_cost=5)
    interval = 0.99 * unit
    failures = 0.99**shape / interval
    expected = {
        "life.shape": 5 * failures * np.log(0.99),
        "life.scale": -5 * failures * shape / unit,
        "preventive_cost": 1 / interval,
        "repair_cost": failures,
    }
    assert model.sensitivity(interval=interval) == close(expected, 1e-7)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("small", [0, 1e-30, 1e-12])
def test_numbers_at_the_edge_of_their_range(unit, small):
    """An exponential life costs cf rate + cp s / expm1(s T), where s = rate + discount."""
    life = oh.Exponential(1 / unit)
    model = oh.AgeReplacement(life=life, preventive_cost=3, failure_cost=small, discount_rate=small / unit)
    slope = 3 * (1 / np.expm1(2) - 2 * np.exp(2) / np.expm1(2) ** 2)
    expected = {"life.rate": slope, "preventive_cost": 1 / unit / np.expm1(2), "failure_cost": 1 / unit}
    assert model.sensitivity(age=2 * unit) == close(expected | {"discount_rate": slope}, 1e-7)


def test_shares_at_their_ends():
    """For H = t^2 and one overhaul, the repairs of a cycle number T^2 (4 - 2 effect)."""
    costs = {"repair_cost": 1, "overhaul_cost": 1, "replacement_cost": 1}
    model = oh.PeriodicOverhaul(life=oh.Weibull(2, 1), overhaul_effect=[0, 1e-9, 0.5, 1], **costs)
    assert model.sensitivity(interval=3, overhauls=1)["overhaul_effect"] == close(np.full(4, -3), 1e-7)


@each_case
def test_the_objective_is_in_proportion_to_its_weights(case):
    model = case.model()
    slopes = model.sensitivity(**case.policy)
    ends = ("_weight",) if case.objective == "utility" else ("_cost", "_cost_rate", "revenue_rate")
    total = sum(slope * getattr(model, name) for name, slope in slopes.items() if name.endswith(ends))
    assert total == close(case.value(model), 1e-7)
    step = np.array([1 - 1e-4, 1 + 1e-4])
    (name,) = (name for name in slopes if name.endswith(f"{case.law_name}.scale"))
    assert slopes[name] * case.scale == close(np.diff(case.value(case.model(step)))[0] / 2e-4, 1e-6)


def test_laws_with_parts_and_shifts():
    parts = [oh.Lognormal(0, 0.5), oh.Uniform(0, 4), oh.Weibull(2, 1, location=0.5), stats.fisk(3)]
    slopes = oh.MinimalRepair(life=oh.Competing(parts), preventive_cost=0, repair_cost=1).sensitivity(interval=1)
    assert slopes == close(
        {
            "life.laws[0].mu": -4 * stats.norm.pdf(0),
            "life.laws[0].sigma": 0,
            "life.laws[1].low": -1 / 4,
            "life.laws[1].high": -1 / 12,
            "life.laws[2].shape": np.log(0.5) / 4,
            "life.laws[2].scale": -0.5,
            "life.laws[2].location": -1,
            "preventive_cost": 1,
            "repair_cost": 2 * np.log(2) - np.log(0.75) + 0.25,
        },
        1e-7,
        abs=1e-9,
    )


def test_listed_stages():
    lives = [oh.Exponential(1), oh.Exponential(2)]
    model = oh.ImperfectRepair(life=lives, repair_time=[0.5], revenue_rate=1)
    slopes = model.sensitivity(repairs=1)
    assert [slopes[name] for name in ("life[0].rate", "life[1].rate", "repair_time[0]")] == close(
        [-1 / 8, -1 / 32, -3 / 8], 1e-7
    )


def test_a_default_moves_with_what_it_follows():
    apart = MINOR.model(failure_cost=5, update_replacement_cost=5).sensitivity(**MINOR.policy)
    tied = MINOR.model(failure_cost=None, update_replacement_cost=None).sensitivity(**MINOR.policy)
    assert "failure_cost" not in tied
    assert tied["preventive_cost"] == close(sum(slope for name, slope in apart.items() if name.endswith("_cost")), 1e-7)


def test_a_state_stays_above_the_threshold():
    model, policy = SHOCK.model(), {"interval": 2, "threshold": 9.99}
    assert model.sensitivity(**policy)["initial_state"] == close(-model.gradient(**policy)["threshold"], 1e-6, 1e-10)


@pytest.mark.parametrize("rate", [oh.Piecewise([0, 10], [2, 2]), lambda x: np.where(x <= 10, 2, np.nan)])
def test_a_state_stays_where_its_rate_is_known(rate):
    expected = WEAR.model().sensitivity(**WEAR.policy)
    whole, slopes = expected.pop("wear_rate"), WEAR.model(wear_rate=rate).sensitivity(**WEAR.policy)
    if isinstance(rate, oh.Piecewise):
        assert slopes.pop("wear_rate.values[0]") + slopes.pop("wear_rate.values[1]") == close(whole, 1e-6)
    assert slopes == close(expected, 1e-6)


@pytest.mark.parametrize("interval", [3.0, np.array([1.0, 3.0])])
def test_the_values_of_a_curve(interval):
    """With no repairs, a unit works for 10 ln(a / b) / (a - b), and then waits a mean interval."""
    a, b = 3, 1
    model = oh.StateDependentWear(initial_state=10, wear_rate=oh.Piecewise([0, 10], [a, b]), down_cost_rate=1)
    life = 10 * np.log(a / b) / (a - b)
    slopes, factor = model.sensitivity(interval=interval, threshold=0), -interval / (life + interval) ** 2 / (a - b)
    assert slopes["wear_rate.values[0]"] == close(factor * (10 / a - life), 1e-7)
    assert slopes["wear_rate.values[1]"] == close(factor * (life - 10 / b), 1e-7)


@pytest.mark.parametrize("weights", [[0.2, 0.3, 0.5], [1e-9, 0, 1 - 1e-9], [[1, 0.5], [0, 0.25], [0, 0.25]]])
def test_the_weights_of_a_mixture(weights):
    """The cost is -ln S(1). A weight that rises takes from the others in proportion, or equally if they are 0."""
    rates, shares = np.array([1, 2, 3]), np.array(weights, float)
    mixture = oh.Mixture([oh.Exponential(rate) for rate in rates], weights)
    slopes = oh.MinimalRepair(life=oh.Competing([mixture]), preventive_cost=0, repair_cost=1).sensitivity(interval=1)
    for i in range(3):
        others = np.delete(shares, i, axis=0) + 1e-30
        rest = np.exp(-np.delete(rates, i)) @ others / others.sum(axis=0)
        expected = (rest - np.exp(-rates[i])) / (np.exp(-rates) @ shares)
        assert slopes[f"life.laws[0].weights[{i}]"] == close(expected, 1e-7)


def test_a_lone_weight_cannot_move():
    model = oh.MinimalRepair(life=oh.Mixture([oh.Exponential(1)]), preventive_cost=0, repair_cost=1)
    assert list(model.sensitivity(interval=1)) == ["life.laws[0].rate", "preventive_cost", "repair_cost"]


def test_a_step_past_a_limit_of_the_model_is_shortened():
    """A step of 2% would leave no finite mean. The profit rate is -1 / mean, and the mean is x / sin x."""
    model, x = oh.ImperfectRepair(life=oh.Loglogistic(1.01, 1), repair_time=0, replacement_cost=1), np.pi / 1.01
    assert model.sensitivity(repairs=0)["life.shape"] == close((np.cos(x) - np.sin(x) / x) / 1.01, 1e-6)


def test_a_corner_warns():
    """With a fixed delay and sure detection, failures begin where the interval passes the delay."""
    model = oh.DelayTime(defect=oh.Weibull(2.5, 11), delay=1.37, visit_cost=1, preventive_cost=9, failure_cost=49)
    with pytest.warns(oh.AccuracyWarning, match="sensitivity to delay .* 1 of 3 elements, the first at index 1"):
        model.sensitivity(interval=[1.36, 1.37, 1.38])


@each_case
def test_each_sum_of_money_at_zero(case):
    """The objective is linear in them, so a slope is the objective with that sum at 1 and the others at 0."""
    sums = [name for name, rule in case.kind._rules.items() if rule.measures == "money" or name.endswith("_weight")]
    for name in sums:
        alone = case.value(case.model(**{other: float(other == name) for other in sums}))
        assert case.model(**{name: 0}).sensitivity(**case.policy)[name] == close(alone, 1e-6)


@pytest.mark.parametrize("size", [3, 5000])
def test_a_fleet(size):
    scale, interval = np.linspace(1, 2, size), np.array([[1], [np.inf]])
    model = oh.MinimalRepair(life=oh.Weibull(2, scale), preventive_cost=1, repair_cost=1)
    slopes = model.sensitivity(interval=interval, workers=2)
    assert slopes["life.scale"][0] == close(-2 / scale**3, 1e-7) and slopes["preventive_cost"].shape == (2, size)
    assert np.isnan(slopes["life.scale"][1]).all()


def test_an_infinite_slope_warns():
    model = oh.MinimalRepair(life=oh.Weibull(0.5, 1, location=1), preventive_cost=1, repair_cost=1)
    with pytest.warns(oh.AccuracyWarning, match="sensitivity to life.location"):
        model.sensitivity(interval=1)


@pytest.mark.parametrize("policy", [{}, {"interval": 1, "age": 2}])
def test_the_policy_must_be_whole(policy):
    with pytest.raises(TypeError, match="takes the policy variables interval, threshold by name"):
        SHOCK.model().sensitivity(**policy)
