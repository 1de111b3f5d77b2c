"""Nelson's estimate, the test for trend and the checks of a fitted process, on simulated logs."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from fitting.repair_logs import nelson, runs, simulate
from overhaul.fitting._internal import expected_failures, observed_failures, poor_repair_fit, units_differ


def simulated(seed=0, **options):
    return simulate(np.random.default_rng(seed), **options)


def test_nelsons_estimate_counts_failures_at_an_age_and_a_unit_through_its_end():
    words = ["failure", "failure", "end", "failure", "end", "start", "failure", "start", "failure"]
    fit = oh.fit_repairs([*"AAABBCCDD"], [2, 2, 5, 5, 8, 2, 7, 8, 8], words)
    steps = np.cumsum([0, 2 / 2, 1 / 3, 1 / 2, 1 / 2])
    assert fit.mean_cumulative([[1.9, 2, 5, 7, 8]]) == pytest.approx(steps[None])
    assert fit.mean_cumulative(np.inf) == pytest.approx(steps[-1])
    with pytest.raises(ValueError, match="t must be zero or more"):
        fit.mean_cumulative(-1)


def test_the_band_has_the_variance_of_lawless_and_nadeau():
    unit, time, event = simulated(repair=0, shape=1.5, late=1, every=1, units=12)
    time = np.ceil(time * 20) / 20 - 0.01 * (event == "start")
    is_seen = (unit % 2 == 0) | (event != "failure") | (time <= 1.5) | (time > 2)
    gaps = [(label, age, word) for label in range(1, 12, 2) for age, word in ((1.5, "end"), (2.01, "start"))]
    log = tuple(zip(*zip(unit[is_seen], time[is_seen], event[is_seen], strict=True), *gaps, strict=True))
    band = observed_failures(oh.fit_repairs(*log))
    mean, variance = np.array([nelson(log, age) for age in band.ages]).T
    assert band.mean == pytest.approx(mean)
    assert band.high == pytest.approx(mean * np.exp(stats.norm.ppf(0.975) * np.sqrt(variance) / mean))
    assert band.low * band.high == pytest.approx(mean**2)


@pytest.mark.parametrize("units", [8, 1000])
def test_under_minimal_repair_the_process_expects_its_cumulative_hazard(units):
    fit = oh.fit_repairs(*simulated(units=units, repair=0, end=2))
    ages, mean = expected_failures(fit)
    assert mean == pytest.approx(fit.life.cumulative_hazard(ages), rel=1e-9 if units < 100 else 1e-3)


@pytest.mark.parametrize("options", [{"repair_effect": None, "overhaul_effect": 0.7}, {"process": "geometric"}])
def test_what_is_expected_of_units_with_one_end_is_their_mean_hazard(options):
    unit, time, event = simulated(every=1, units=10)
    time[event == "end"] = 4
    fit = oh.fit_repairs(unit, time, event, **options)
    first, second, *_ = runs((unit, time, event), fit.repair_effect or 0, fit.overhaul_effect, fit.life_ratio)
    total = np.sum(fit.life.cumulative_hazard(second) - fit.life.cumulative_hazard(first))
    assert expected_failures(fit)[1][-1] == pytest.approx(total / 10)


def test_for_one_unit_the_trend_is_laplaces():
    ages = np.array([30, 52, 66, 79, 88, 95])
    statistic = (ages.mean() - 50) / (100 / np.sqrt(12 * 6))
    for trend in (
        oh.fit_repairs("A", [*ages, 100], ["failure"] * 6 + ["end"]).trend,
        oh.fit_repairs("A", [*ages, 100]).trend,
    ):
        assert (trend.statistic, trend.p_value) == pytest.approx((statistic, 2 * stats.norm.sf(statistic)))
        assert trend.direction == "none"


@pytest.mark.parametrize(
    "options",
    [
        {"last": 3, "end": 1e9},
        {"late": 2, "frailty": 1},
        {"every": 0.7, "renew": 2, "frailty": 0.5},
        {"last": 4, "every": 1, "late": 2, "end": 30, "frailty": 0.5},
        {"last": 1, "units": 30},
        {"shape": 0.6, "repair": 1, "last": 6, "end": 1e9},
    ],
    ids=str,
)
def test_the_trend_holds_its_level(options):
    rng = np.random.default_rng(0)
    logs = (simulate(rng, **{"units": 12, "shape": 1} | options) for _ in range(400))
    trends = [oh.fit_repairs(*log, family="exponential").trend for log in logs]
    assert 0.01 < np.mean([each.direction != "none" for each in trends]) < 0.083  # 3 standard errors above 0.05
    assert abs(np.mean([each.statistic for each in trends])) < 0.2


@pytest.mark.parametrize(
    ("options", "direction"),
    [
        ({"repair": 0}, "rising"),
        ({"repair": 0, "shape": 0.6}, "falling"),
        ({"every": 1}, "rising"),
        ({"repair": 0, "every": 0.1, "overhaul": 0}, "rising"),
        ({"last": 1}, "rising"),
        ({"ratio": 0.8, "last": 8}, "rising"),
    ],
    ids=str,
)
def test_a_trend_is_found(options, direction):
    assert oh.fit_repairs(*simulated(units=60, **options)).trend.direction == direction


def test_a_wrong_law_is_noticed():
    log = simulated(units=100, shape=5, repair=0.8)
    assert poor_repair_fit(oh.fit_repairs(*log, None)) is None
    assert poor_repair_fit(oh.fit_repairs(*simulated(units=100, repair=0), family="loglogistic")).chance < 1e-4
    assert poor_repair_fit(oh.fit_repairs(*simulated(ratio=0.8, last=5, units=100), process="geometric")) is None
    assert poor_repair_fit(oh.fit_repairs(*simulated(units=1, repair=0, shape=2, end=80))) is None


def test_units_that_differ_are_noticed():
    assert units_differ(oh.fit_repairs(*simulated(), None)) > 0.05
    assert units_differ(oh.fit_repairs(*simulated(frailty=0.5, repair=0, end=3))) < 1e-4
