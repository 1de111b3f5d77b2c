"""The gradient at a policy of 0, where no fixed cost makes the objective infinite."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import CASES, MINOR
from truth import close

# What is paid for each failure, times the ages that a short cycle covers, in intervals.
WEIGHTS = {
    "AgeReplacement": ({"preventive_cost": 0, "discount_rate": 0.3}, 5),
    "BlockReplacement": ({"preventive_cost": 0}, 5),
    "MinimalRepair": ({"preventive_cost": 0}, 5),
    "PartialRepair": ({"preventive_cost": 0}, 5),
    "PeriodicOverhaul": ({"overhaul_cost": 0, "replacement_cost": 0}, 2 * 1.3),
    "MinorFailureReplacement": ({"preventive_cost": 0, "update_replacement_cost": 0, "nuisance_cost_rate": 0}, 12),
}
# The slope of the hazard at age 0, for a scale of 1.
LAWS = {
    "falling": (lambda s: oh.Weibull(0.7, s), -np.inf),
    "constant": (lambda s: oh.Exponential(1 / s), 0),
    "steep": (lambda s: oh.Weibull(1.95, s), np.inf),
    "linear": (lambda s: oh.Weibull(2, s), 2),
    "flat": (lambda s: oh.Weibull(2.05, s), 0),
    "gamma": (lambda s: oh.Gamma(2, s), 1),
    "lognormal": (lambda s: oh.Lognormal(np.log(s), 1), 0),
    "gompertz": (lambda s: oh.Gompertz(0.3, s), 0.3),
    "uniform": (lambda s: oh.Uniform(0, s), 1),
    "mixture": (lambda s: oh.Mixture([oh.Exponential(1 / s), oh.Exponential(3 / s)]), -1),
    "competing": (lambda s: oh.Competing([oh.Exponential(1 / s), oh.Weibull(2.5, s)]), 0),
    "competing steep": (lambda s: oh.Competing([oh.Exponential(1 / s), oh.Weibull(1.5, s)]), np.inf),
    "remaining": (lambda s: oh.Weibull(3, s).remaining(s), 6),
    "scipy": (lambda s: stats.burr12(2, 3, scale=s), 6),
    "scipy constant": (lambda s: stats.lomax(3, scale=s), -3),
}


@pytest.mark.parametrize("scale", [1e-6, 10, 1e9])
@pytest.mark.parametrize(("law", "slope"), LAWS.values(), ids=LAWS)
def test_it_follows_the_first_slope_of_the_hazard(law, slope, scale):
    life = law(scale)
    for name, (free, weight) in WEIGHTS.items():
        case = CASES[name]
        (time,) = case.kind._times
        found = case.model(life=life, **free).gradient(**case.policy | {time: 0})[time]
        assert found * scale**2 == close(weight * slope / 2, 1e-6, abs=1e-6), name


@pytest.mark.parametrize("updates", [1, 3, np.inf])
def test_minor_failures_and_updates_count(updates):
    model = MINOR.model(life=oh.Weibull(2, 5), update_interval=oh.Gamma(2, 3), preventive_cost=0)
    chord = (model.cost_rate(1e-5, updates) - model.cost_rate(0, updates)) / 1e-5
    assert model.gradient(0, updates)["age"] == close(chord, 1e-4)


def test_a_fleet_with_and_without_a_fixed_cost():
    model = oh.AgeReplacement(life=oh.Weibull(2, 10), preventive_cost=np.tile([0, 1], 50), failure_cost=5)
    assert model.gradient(0)["age"] == close(np.tile([0.05, -np.inf], 50))


@pytest.mark.parametrize("cut", [0.5, 2, 4])
def test_a_table_gives_no_false_infinity(cut):
    model = oh.MinimalRepair(life=stats.truncnorm(-cut, 9, cut), preventive_cost=0, repair_cost=1)
    slope = model.gradient(0)["interval"]
    assert np.isnan(slope) or slope == close(model.gradient(1e-5)["interval"], 1e-3)
