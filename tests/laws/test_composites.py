"""Mixtures, competing risks and remaining lives."""

import copy
import itertools
import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from truth import close, exact_sf

EARLY, WEAR = oh.Weibull(0.8, 3000), oh.Weibull(4, 600)
MIXED = oh.Mixture([EARLY, WEAR], weights=[0.2, 0.8])
LAWS = {
    "mixture": MIXED,
    "far apart": oh.Mixture([oh.Gamma(30, 1e-6), oh.Lognormal(14, 0.3), oh.Loglogistic(3, 1)], [0.5, 1e-7, 0.5 - 1e-7]),
    "with a gap": oh.Mixture([oh.Uniform(0, 1), oh.Weibull(2, 1, location=5)], [0.3, 0.7]),
    "bathtub": oh.Competing([EARLY, oh.Exponential(1e-4), WEAR]),
    "bounded": oh.Competing([oh.Gompertz(0.1, 2), oh.Uniform(0.5, 3)]),
    "nested": oh.Competing([MIXED.remaining(100), oh.Mixture([oh.Lognormal(6, 1), oh.Competing([WEAR, WEAR])])]),
    **{
        f"{type(law).__name__} at {q:g}": law.remaining(law.isf(q))
        for law in (WEAR, oh.Gamma(0.05, 3), oh.Lognormal(2, 0.7), oh.Loglogistic(2.5, 9), oh.Gompertz(0.01, 7), MIXED)
        for q in (0.999, 0.3, 1e-40)
    },
    "gamma past underflow": oh.Gamma(40, 1).remaining(1e5),
    "weibull past underflow": WEAR.remaining(60_000),
    "before its location": oh.Weibull(3, 5, location=2).remaining(2),
    "after its location": oh.Weibull(0.6, 5, location=2).remaining(2.5),
    "past a part": oh.Mixture([oh.Uniform(0, 1), WEAR]).remaining(2),
}
SHARES = np.array([1e-14, 1e-6, 0.01, 0.2, 0.45, 0.8, 0.99, 1 - 1e-6])
each_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)


@each_law
def test_values_match_mpmath_in_both_tails(law):
    t = law.ppf(SHARES)
    with mp.workdps(80):
        sf = exact_sf(law)
        survival = [sf(mp.mpf(x)) for x in t]
        density = [-mp.diff(sf, mp.mpf(x), h=mp.mpf(x) * 1e-25) for x in t]
        failed, cumulative = [float(1 - s) for s in survival], [float(-mp.log(s)) for s in survival]
    # Next to the end of a support, rounding t by 1e-16 moves an S of 1e-6 by 1e-10 of itself.
    tolerance = 3e-10 if law.ppf(1) < np.inf else 1e-11
    assert failed == close(SHARES, 1e-11)
    assert law.cdf(t) == close(failed, 1e-11)
    assert law.cumulative_hazard(t) == close(cumulative, tolerance)
    assert law.sf(t) == close([float(s) for s in survival], tolerance)
    assert law.pdf(t) == close([float(f) for f in density], 1e-11)
    assert law.hazard(t) == close([float(f / s) for f, s in zip(density, survival, strict=True)], tolerance)
    assert law.isf([float(s) for s in survival[2:]]) == close(t[2:], 1e-10)


@each_law
def test_mean(law):
    edges = sorted({0, 0.5, 1, 5, *law.ppf(SHARES), *law.isf(10.0 ** -np.arange(7, 30, 2))})
    edges = [edge for edge in edges if edge <= law.isf(1e-29)]
    with mp.workdps(25):
        assert law.mean() == close(float(mp.quad(exact_sf(law), edges, maxdegree=5)), 1e-11)


@each_law
def test_ends(law):
    assert law.sf([-np.inf, -1, 0, np.inf]).tolist() == [1, 1, 1, 0]
    assert law.pdf([-1, np.inf]).tolist() == [0, 0]
    assert law.cdf(law.ppf([0, 1])).tolist() == [0, 1]


@each_law
def test_simulated_draws_follow_the_law(law):
    model = oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=9)
    estimate = model.simulate(law.ppf(0.7), cycles=20_000, rng=3)
    assert abs(estimate.value - model.cost_rate(law.ppf(0.7))) < 4 * estimate.standard_error


def test_a_hazard_holds_where_survival_underflows():
    law = oh.Mixture([oh.Exponential(2), oh.Gamma(3, 1), oh.Uniform(0, 1)])
    assert law.hazard([1e4, np.inf]) == close([1e8 / (2 + 2e4 + 1e8), 1], 1e-13)
    assert law.cumulative_hazard(1e4) == close(1e4 - np.log((1 + 1e4 + 5e7) / 3), 1e-14)


def test_laws_that_are_another_law():
    t = np.geomspace(1e-3, 3e3, 9)
    assert oh.Competing([WEAR] * 16).cumulative_hazard(t) == close(oh.Weibull(4, 300).cumulative_hazard(t), 1e-13)
    assert oh.Mixture([WEAR, oh.Loglogistic(0.5, 1)], [1, 0]).mean() == close(WEAR.mean(), 1e-14)
    assert oh.Mixture([WEAR, oh.Loglogistic(0.5, 1)]).mean() == np.inf
    assert oh.Exponential(3).remaining(1e9) == oh.Exponential(3)
    assert oh.Uniform(2, 5).remaining([1, 3]) == oh.Uniform([1, 0], [4, 2])
    assert WEAR.remaining(100).remaining(50) == WEAR.remaining(150)
    assert oh.Weibull(2, 5, location=3).remaining(1).ppf([0, 0.5]) == close(oh.Weibull(2, 5, 2).ppf([0, 0.5]), 1e-14)


def test_a_part_may_come_from_scipy_or_from_a_fit():
    fit, t = oh.fit([3, 5, 8, 13]), np.array([0.1, 2, 4.5, 9])
    parts = [stats.triang(0.3, scale=10), stats.invgauss(0.5, scale=8), fit]
    survival = np.mean([part.sf(t + 2) for part in (*parts[:2], fit.distribution)], axis=0)
    law = oh.Mixture(parts)
    assert law.remaining(2).sf(t) == close(survival / law.sf(2))
    assert law.mean() == close((13 / 3 + 4 + fit.distribution.mean()) / 3)
    assert law.laws[2] is fit.distribution


def test_a_part_that_is_long_gone_does_not_limit_the_whole():
    law = oh.Mixture([stats.norm(10, 1), oh.Weibull(3, 1000)], [0.01, 0.99])
    best = oh.MinimalRepair(life=law, preventive_cost=1, repair_cost=1).optimize()
    assert best.policy["interval"] == close(1000 * ((1 - np.log(0.99)) / 2) ** (1 / 3), 1e-9)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_fleet_equals_a_loop(workers):
    def law(shape, weight, age):
        parts = [oh.Competing([oh.Weibull(shape, 9, location=1), oh.Exponential(0.01)]), oh.Lognormal(1, 0.3)]
        return oh.Mixture(parts, [weight, 1 - weight]).remaining(age)

    def answers(life, **options):
        best = oh.BlockReplacement(life=life, preventive_cost=1, failure_cost=30).optimize(**options)
        return [life.sf(2), life.ppf(0.3), life.mean(), best.value]

    given = np.array([0.7, 2, 6])[:, None, None], np.array([0, 0.4, 1])[:, None], np.array([0, 0.5, 2])
    fleet = np.stack(answers(law(*given), workers=workers), axis=-1)
    assert fleet.reshape(-1, 4) == close(np.array([answers(law(*one)) for one in np.broadcast(*given)]), 1e-13)
    assert law(*given).rvs(rng=1).shape == (3, 3, 3)
    assert oh.Competing([oh.Weibull([], 1)]).mean().shape == (0,)


@pytest.mark.parametrize("law", [MIXED, LAWS["nested"], oh.Mixture([EARLY, WEAR], [[0.1, 0.5], [0.9, 0.5]])])
def test_they_are_immutable_values(law):
    assert pickle.loads(pickle.dumps(law)) == copy.deepcopy(law) == law != oh.Mixture([EARLY, WEAR])
    assert hash(copy.copy(law)) == hash(law)
    assert b"_composites" not in pickle.dumps(law)
    with pytest.raises(ValueError, match="read-only"):
        MIXED.weights[0] = 1


def nested(depth):
    return oh.Competing([nested(depth - 1)]) if depth else WEAR


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oh.Mixture([EARLY, WEAR], weights=[0.2, 0.7]), "the sum of weights must be 1, got 0.8999"),
        (lambda: oh.Mixture([EARLY, WEAR], [[0.2, 0.3], 0.8]), "sum of weights .* at index 1"),
        (lambda: oh.Mixture([EARLY, WEAR], [1.2, -0.2]), r"weights\[0\] must be between 0 and 1"),
        (lambda: oh.Mixture([EARLY, WEAR], [np.nan, 1]), r"weights\[0\]"),
        (lambda: oh.Mixture([EARLY, WEAR], [1]), "weights must list one for each of the 2 laws"),
        (lambda: oh.Mixture([EARLY, WEAR], 0.5), "weights must be a list"),
        (lambda: oh.Mixture([EARLY, WEAR], itertools.repeat(0.5)), "weights must list one for each"),
        (lambda: oh.Mixture([oh.Weibull([1, 2, 3], 1), WEAR], [[0.5] * 2] * 2), r"laws\[0\] \(3,\), weights \(2,\)"),
        (lambda: oh.Mixture([]), "laws must list at least one law, got an empty list"),
        (lambda: oh.Competing([]), "laws must list at least one law"),
        (lambda: oh.Competing(WEAR), "laws must be a list of laws"),
        (lambda: oh.Competing([WEAR, 1000]), r"laws\[1\] must be a law"),
        (lambda: oh.Competing([WEAR, stats.norm()]), r"laws\[1\] must be a law without mass below zero"),
        (lambda: oh.Competing(itertools.repeat(WEAR)), "laws may .* 1,000 parts"),
        (lambda: nested(9), "laws may be nested 8 deep"),
        (lambda: WEAR.remaining(-1), "age must be finite and not negative"),
        (lambda: WEAR.remaining([1, 1e80]), "age must be one that some units survive.* at index 1"),
        (lambda: oh.Uniform(0, 1).remaining(1), "age must be one that some units survive"),
        (lambda: LAWS["bounded"].remaining(3), "age must be one that some units survive"),
        (lambda: oh.Weibull([1, 2], 1).remaining([1, 2, 3]), r"age \(3,\)"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
