"""Intervals from simulated repair logs, against profiles that are written separately."""

import numpy as np
import pytest
from scipy import optimize, stats

import overhaul as oh
from fitting.repair_logs import highest, log_likelihood, simulate, weibull_profile

DROP = stats.chi2.ppf(0.95, 1) / 2
Z = stats.norm.ppf(0.975)


def simulated(seed=0, **options):
    return simulate(np.random.default_rng(seed), **options)


def assert_bounds(fit, name, profile, drop=DROP, **options):
    low, high = fit.interval(name, **options)
    assert low < high
    assert [fit.log_likelihood - profile(bound) for bound in (low, high)] == pytest.approx([drop, drop], abs=1e-5)


def test_an_effect_by_itself():
    log = simulated()
    fit = oh.fit_repairs(*log, None)
    assert_bounds(fit, "repair_effect", lambda x: weibull_profile(log, x))
    assert_bounds(fit, "repair_effect", lambda x: weibull_profile(log, x), stats.chi2.ppf(0.6, 1) / 2, confidence=0.6)
    assert fit.interval("overhaul_effect") == (1, 1)


def test_each_effect_with_the_other_free():
    log = simulated(units=20, every=1, overhaul=0.6, shape=3)
    fit = oh.fit_repairs(*log, None, None)
    assert_bounds(fit, "repair_effect", lambda x: highest(lambda y: weibull_profile(log, x, y), 0, 1))
    assert_bounds(fit, "overhaul_effect", lambda y: highest(lambda x: weibull_profile(log, x, y), 0, 1))


@pytest.mark.parametrize(("seed", "repair"), [(0, 0.5), *((seed, end) for seed in range(1, 5) for end in (0, 1))])
def test_the_shape_allows_for_the_effect_even_at_an_end(seed, repair):
    log = simulated(seed, units=12, shape=4, repair=repair, end=2 + 2 * repair)
    fit = oh.fit_repairs(*log, None)
    assert_bounds(fit, "shape", lambda shape: highest(lambda x: weibull_profile(log, x, shape=shape), 0, 1))
    assert fit.interval("repair_effect")[0] <= fit.repair_effect <= fit.interval("repair_effect")[1]


def test_the_shape_under_given_effects():
    log = simulated(every=1)
    assert_bounds(oh.fit_repairs(*log, 0.3, 0.8), "shape", lambda shape: weibull_profile(log, 0.3, 0.8, shape))


def profile_of(height, start):
    return -optimize.minimize(lambda x: -height(*x), start, method="Nelder-Mead", options={"fatol": 1e-8}).fun


def test_a_function_of_the_law():
    log = simulated(units=10)
    fit = oh.fit_repairs(*log, None)

    def profile(median):
        def height(shape, effect):
            return log_likelihood(log, "weibull", shape, median / np.log(2) ** (1 / shape), repair_effect=effect)

        return profile_of(height, [2.5, 0.5])

    assert_bounds(fit, lambda law: law.ppf(0.5), profile)


def test_the_geometric_process():
    log = simulated(units=8, ratio=0.8, last=5, end=99)
    fit = oh.fit_repairs(*log, process="geometric")

    def height(shape, scale, ratio):
        return log_likelihood(log, "weibull", shape, scale, life_ratio=ratio)

    assert_bounds(fit, "life_ratio", lambda ratio: profile_of(lambda k, scale: height(k, scale, ratio), [2.5, 1]))
    assert_bounds(fit, "scale", lambda scale: profile_of(lambda k, ratio: height(k, scale, ratio), [2.5, 0.8]))


def test_a_steady_rate_says_nothing_of_the_effect():
    assert oh.fit_repairs(*simulated(1, shape=1), None).interval("repair_effect") == (0, 1)


@pytest.mark.parametrize("options", [{}, {"repair_effect": None}, {"process": "geometric"}])
def test_walds_method_follows_from_the_covariance(options):
    fit = oh.fit_repairs(*simulated(), **options)
    for (name, value), error in zip(fit.parameters.items(), np.sqrt(np.diag(fit.covariance)), strict=True):
        reach = Z * error * np.array([-1, 1])
        expected = value + reach if name == "repair_effect" else value * np.exp(reach / value)
        assert fit.interval(name, method="wald") == pytest.approx(expected, rel=1e-6)


def test_what_has_no_interval():
    fit = next(x for seed in range(9) if (x := oh.fit_repairs(*simulated(seed, repair=1), None)).repair_effect == 1)
    with pytest.raises(ValueError, match="repair_effect has none at 1"):
        fit.interval("shape", method="wald")
    for of, options in [("life_ratio", {}), ("shape", {"confidence": 2}), ("shape", {"method": "exact"})]:
        with pytest.raises(ValueError, match="must be"):
            fit.interval(of, **options)


def test_the_interval_of_the_effect_holds_the_truth_as_often_as_it_should():
    rng = np.random.default_rng(0)
    bounds = [oh.fit_repairs(*simulate(rng, units=12), None).interval("repair_effect", 0.8) for _ in range(300)]
    assert np.mean([low <= 0.5 <= high for low, high in bounds]) == pytest.approx(0.8, abs=0.07)  # 3 standard errors
