"""Each model and kernel, with each law that has a shift, a hazard that turns or parts, against the same in SciPy."""

from functools import cache

import numpy as np
import pytest

import overhaul as oh
from cases import CASES
from overhaul.numerics import convolution_cdf, renewal_function
from truth import close, exact_sf, lowest, twin

LAWS = {
    "located": lambda s: oh.Weibull(3, 0.7 * s, location=0.4 * s),
    "located, level": lambda s: oh.Weibull(1, 0.5 * s, location=0.6 * s),
    "located, falling": lambda s: oh.Weibull(0.8, 0.4 * s, location=0.6 * s),
    "loglogistic": lambda s: oh.Loglogistic(4, s),
    "mixture": lambda s: oh.Mixture([oh.Gamma(25, s / 80), oh.Weibull(4, 1.3 * s)], [0.2, 0.8]),
    "competing": lambda s: oh.Competing([oh.Weibull(0.8, 9 * s), oh.Weibull(4, s)]),
    "remaining": lambda s: oh.Weibull(4, 1.5 * s).remaining(0.5 * s),
}
# Every argument that takes a law, with a size that suits it.
SLOTS = [
    *((name, case.law_name, case.scale) for name, case in CASES.items()),
    ("MinorFailureReplacement", "minor_failure", 10),
    ("MinorFailureReplacement", "update_interval", 5),
    ("DelayTime", "delay", 2),
    ("ImperfectRepair", "repair_time", 0.5),
    ("ImperfectRepair", "replacement_time", 0.5),
    ("StandbySystem", "repair_time", 1),
]
each_law = pytest.mark.parametrize("law", LAWS)


@cache
def pair(law, size):
    return LAWS[law](size), twin(LAWS[law](size))


@pytest.mark.tabulated
@each_law
@pytest.mark.parametrize(("name", "argument", "size"), SLOTS)
def test_a_model(name, argument, size, law):
    case = CASES[name]
    ours, theirs = (case.model(**{argument: each}) for each in pair(law, size))
    value = case.value(ours)
    assert value == close(case.value(theirs), 1e-9)
    assert ours.gradient(**case.policy) == close(theirs.gradient(**case.policy), 1e-6, abs=1e-9)
    assert case.parts(ours) == close(case.parts(theirs), 1e-9)
    found, expected = case.best(ours), case.best(theirs)
    if name == "StandbySystem":
        assert np.array([found.mean, found.variance]) == close(np.array([expected.mean, expected.variance]), 1e-8)
    else:
        assert (found.value, found.baseline) == close((expected.value, expected.baseline), 1e-9)
        assert found.status == expected.status
        assert case.value(ours, **found.policy) == close(found.value, 1e-9)
    if name == "ImperfectRepair":
        assert ours.availability([3, 12, 40], 2) == close(theirs.availability([3, 12, 40], 2), abs=1e-9)
    estimate = ours.simulate(**case.policy, cycles=10_000, rng=2)
    assert abs(estimate.value - value) <= 4 * estimate.standard_error + 1e-9 * value


@pytest.mark.tabulated
@each_law
def test_the_kernels(law):
    (ours, theirs), t = pair(law, 1), np.array([0.7, 1.3, 2.5, 6, 45])
    n = np.array([[1], [2], [5], [40]])
    assert convolution_cdf(ours, n, t) == close(convolution_cdf(theirs, n, t), 1e-9, abs=1e-12)
    assert renewal_function(ours, t) == close(renewal_function(theirs, t), 1e-9)


@each_law
@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("name", ["AgeReplacement", "BlockReplacement", "MinimalRepair"])
def test_the_unit_of_time_does_not_matter(name, unit, law):
    first, second = (CASES[name].model(life=LAWS[law](size)).optimize() for size in (1, unit))
    assert second.value * unit == close(first.value, 1e-9)


def test_a_shift_keeps_a_law_out_of_the_shortcuts():
    """Each value is in closed form, and is not what the same law gives without its location."""
    life = oh.Weibull(2, 1, location=[0, 3])
    best = oh.MinimalRepair(life=life, preventive_cost=4, repair_cost=1).optimize()
    assert best.policy["interval"] == close(np.sqrt([4, 13]))
    assert oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=5).cost_rate(2.5)[1] == close(1 / 2.5)
    level = oh.Weibull(1, 1, location=3)
    assert oh.BlockReplacement(life=level, preventive_cost=1, failure_cost=9).optimize().value == close(1 / 3)
    assert renewal_function(level, 4) == close(1 - np.exp(-1))
    with pytest.raises(ValueError, match="life has no rational transform"):
        oh.ImperfectRepair(life=level, repair_time=oh.Exponential(1)).expansion(1)


@pytest.mark.parametrize("name", ["AgeReplacement", "BlockReplacement", "MinimalRepair"])
@pytest.mark.parametrize(("scale", "location"), [(0.7, 0.3), (3, 1.1), (49, 17), (1e3 / 7, 1e2 / 3)])
def test_an_optimum_just_before_an_infinite_density(name, scale, location):
    model = CASES[name].model(life=oh.Weibull(0.3, scale, location))
    best = model.optimize(bounds={next(iter(CASES[name].policy)): (0, 1.5 * location)})
    assert (best.value, model.cost_rate(**best.policy)) == close((1 / location, 1 / location), 1e-12)


@pytest.mark.parametrize(
    ("life", "preventive_cost"),
    [
        (oh.Competing([oh.Lognormal(0, 0.2), oh.Weibull(3, 1e4)]), 1),
        (oh.Mixture([oh.Weibull(5, 1), oh.Weibull(3, 1e9)], [1 - 1e-25, 1e-25]), 1e-3),
        (oh.Mixture([oh.Weibull(5, 1), oh.Gompertz(50, 1e3)]), 300),
    ],
)
def test_the_best_interval_may_lie_far_past_where_any_unit_survives(life, preventive_cost):
    def cost(t):
        return (preventive_cost + life.cumulative_hazard(t)) / t

    best = oh.MinimalRepair(life=life, preventive_cost=preventive_cost, repair_cost=1).optimize()
    assert exact_sf(life)(best.policy["interval"]) < 1e-20
    assert best.value == close(lowest(cost, np.geomspace(1e-3, 1e12, 20_000)), 1e-9)


@pytest.mark.parametrize("name", CASES)
def test_a_fit_stands_for_its_law(name):
    case = CASES[name]
    fit = oh.fit(case.scale * np.array([0.5, 0.8, 1, 1.3]))
    assert case.model(**{case.law_name: fit}) == case.model(**{case.law_name: fit.distribution})
