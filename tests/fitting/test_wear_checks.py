"""Remaining lives and the two tests of a fit of wear, on simulated readings."""

import numpy as np
import pytest
from scipy import integrate, stats

import overhaul as oh
from fitting.wear_readings import RATES, STATES, fallen, gauged, simulated, worn
from overhaul.fitting._internal import likely_wear, paths_curve, remaining_lives, wear_differs

PROCESSES = ["gamma", "shocks", "state"]


def below(wear, distance, time):
    """The chance that the wear in a time is less than the distance."""
    if isinstance(wear, oh.GammaWear):
        scale = wear.variance_rate / wear.mean_rate
        return stats.gamma.cdf(distance, time * wear.mean_rate / scale, scale=scale)
    return stats.skellam.cdf(0, wear.rate * time, distance * wear.damage.rate)


@pytest.mark.parametrize("process", ["gamma", "shocks"])
@pytest.mark.parametrize(("units", "variance"), [(12, 2), (12, 2e-4), (3000, 0.5)])
def test_remaining_lives_are_quantiles_of_the_first_passage(process, units, variance):
    unit, time, level = simulated(1, process, units=units, variance=variance)
    fit = oh.fit_wear(unit, time, 20 - level, process)
    lives, left = remaining_lives(fit, 7), fit.last_level > 7
    assert 0 < left.sum() < units
    for life, chance in zip(lives, (0.5, 0.95, 0.05), strict=True):
        assert below(fit.wear, fit.last_level[left] - 7, life[left]) == pytest.approx(chance, abs=1e-4)
        assert not life[~left].any()


@pytest.mark.parametrize("process", ["gamma", "shocks"])
@pytest.mark.parametrize("variance", [1, 1e-4])
def test_likely_wear_is_a_quantile(process, variance):
    fit, times = oh.fit_wear(*simulated(2, process, variance=variance), process), np.array([3.0, 10, 200])
    for level, chance in zip(likely_wear(fit, 4, times, [0.05, 0.9]), [0.05, 0.9], strict=True):
        assert below(fit.wear, level - 4, times) == pytest.approx(chance, abs=1e-5)


def test_remaining_lives_of_a_state_hold_nine_in_ten():
    random = np.random.default_rng(3)
    time, clock = worn(random, units=300, changes=24, variance=0.2)
    fit = oh.fit_wear(*gauged(random, time, fallen(random.uniform(9, 14, (300, 1)).clip(max=12), clock)), "state")
    lives, left = remaining_lives(fit, 0), fit.last_level > 0
    needed = np.array(
        [
            integrate.quad(lambda x: 1 / np.interp(x, STATES, RATES), 0, top, points=[4])[0]
            for top in fit.last_level[left]
        ]
    )
    for life, chance in zip(lives, (0.5, 0.95, 0.05), strict=True):
        assert stats.gamma.cdf(needed, life[left] / 0.2, scale=0.2).mean() == pytest.approx(chance, abs=0.04)


def test_a_failure_level_on_the_wrong_side():
    with pytest.raises(ValueError, match="failure_level must be above the level at which units start"):
        remaining_lives(oh.fit_wear(*simulated(0)), -1)


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("gauge", [{}, {"step": 1, "starts": 0}, {"step": 0.5}, {"scatter": 0.4}])
def test_both_tests_hold_their_level(process, gauge):
    fits = [oh.fit_wear(*simulated(seed, process, **gauge), process) for seed in range(60)]
    most = stats.binom.ppf(0.999, len(fits), 0.05)
    assert sum(paths_curve(fit).chance < 0.05 for fit in fits) <= most
    assert sum(wear_differs(fit) < 0.05 for fit in fits) <= most


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("gauge", [{"step": 1, "starts": 0}, {"scatter": 0.3}])
def test_a_gauge_alone_sets_off_neither_test_in_a_large_fleet(process, gauge):
    fit = oh.fit_wear(*simulated(4, process, units=1500, variance=0.1, **gauge), process)
    assert min(paths_curve(fit).chance, wear_differs(fit)) > 0.01


@pytest.mark.parametrize("process", ["gamma", "shocks"])
@pytest.mark.parametrize("gauge", [{}, {"step": 0.5, "scatter": 0.2}])
def test_each_test_finds_its_own_fault(process, gauge):
    for power in (0.6, 1.6):
        unit, time, level = simulated(5, process, units=20, variance=0.2, power=power, **gauge)
        fit = oh.fit_wear(unit, time, -level, process)
        assert paths_curve(fit).chance < 1e-4
        assert paths_curve(fit).speeds_up == (power > 1)
        assert wear_differs(fit) > 0.01
    fit = oh.fit_wear(*simulated(5, process, units=20, changes=16, variance=0.2, spread=0.4, **gauge), process)
    assert wear_differs(fit) < 1e-3 < paths_curve(fit).chance


def test_a_rate_that_depends_on_the_state_explains_the_curve():
    rows = simulated(6, "state", changes=22, variance=0.1)
    assert paths_curve(oh.fit_wear(*rows)).chance < 1e-6
    assert paths_curve(oh.fit_wear(*rows, "state")).chance > 0.05
    assert (
        wear_differs(oh.fit_wear(*simulated(6, "state", units=20, changes=20, variance=0.1, spread=0.25), "state"))
        < 1e-3
    )


def test_thin_readings_set_off_neither_test():
    fit = oh.fit_wear("A", [0, 1, 2, 3], [0, 1, 4, 9])
    assert paths_curve(fit).chance == wear_differs(fit) == 1
    assert paths_curve(oh.fit_wear(*simulated(0, changes=1))).chance == 1
