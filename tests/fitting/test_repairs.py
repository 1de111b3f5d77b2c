"""Estimates from simulated repair logs, against a likelihood that is written separately."""

import pickle

import numpy as np
import pytest

import overhaul as oh
from fitting.repair_logs import highest, log_likelihood, simulate, weibull_profile

BOTH = {"repair_effect": None, "overhaul_effect": None}
KINDS = {
    "minimal repair": ({"repair": 0}, {}),
    "given effects": ({"every": 1, "overhaul": 0.6, "renew": 2.5}, {"repair_effect": 0.4, "overhaul_effect": 0.7}),
    "perfect repair": ({"repair": 1, "every": 1}, {"repair_effect": 1, "overhaul_effect": 0.5}),
    "late starts": ({"repair": 0, "late": 2, "every": 1.2, "overhaul": 0.5}, {"overhaul_effect": None}),
    "repair effect": ({"last": 4, "end": 99}, {"repair_effect": None}),
    "both effects": ({"every": 1, "overhaul": 0.6, "renew": 2.5}, BOTH),
    "geometric": ({"ratio": 0.8, "last": 6, "every": 2.5}, {"process": "geometric"}),
}


def simulated(seed=0, **options):
    return simulate(np.random.default_rng(seed), **options)


def height(log, fit, values):
    named = dict(zip(fit.parameters, values, strict=True))
    process = {name: named.pop(name, getattr(fit, name)) for name in (*BOTH, "life_ratio")}
    return log_likelihood(log, fit.family, *named.values(), **{k: v for k, v in process.items() if v is not None})


def assert_is_the_maximum(log, fit):
    """Along axes that the covariance makes independent, the likelihood is level and has a curvature of 1."""
    centre, step = np.array([*fit.parameters.values()]), 1e-3
    assert height(log, fit, centre) == pytest.approx(fit.log_likelihood, abs=1e-8)
    axes = np.linalg.cholesky(fit.covariance).T
    for axis in (*axes, axes.sum(axis=0) / np.sqrt(len(axes))):
        above, below = (height(log, fit, centre + sign * step * axis) - fit.log_likelihood for sign in (1, -1))
        assert (above - below) / (2 * step) == pytest.approx(0, abs=1e-5)
        assert (above + below) / step**2 == pytest.approx(-1, abs=1e-3)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "loglogistic", "gompertz"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_estimate_and_its_covariance(kind, family):
    truth, options = KINDS[kind]
    log = simulated(**truth)
    fit = oh.fit_repairs(*log, **options, family=family)
    if not {fit.parameters.get(name) for name in BOTH} & {0, 1}:
        assert_is_the_maximum(log, fit)
    assert height(log, fit, fit.parameters.values()) == pytest.approx(fit.log_likelihood, abs=1e-8)
    assert fit.aic == 2 * len(fit.parameters) - 2 * fit.log_likelihood


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_neither_the_unit_of_time_nor_the_order_of_rows_matters(kind, scale):
    truth, options = KINDS[kind]
    unit, time, event = simulated(**truth)
    order = np.random.default_rng(1).permutation(len(time))
    plain = oh.fit_repairs(unit, time, event, **options)
    fit = oh.fit_repairs(unit[order], scale * time[order], event[order], **options)
    assert fit.parameters == pytest.approx(plain.parameters | {"scale": scale * plain.life.scale}, rel=1e-7)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood - plain.failures * np.log(scale))
    assert fit.trend.statistic == pytest.approx(plain.trend.statistic)


def test_crows_closed_form():
    ages = np.array([410, 690, 880, 560, 820])
    fit = oh.fit_repairs([*"AAABBAB"], [*ages, 1000, 1000], ["failure"] * 5 + ["end"] * 2)
    shape = 5 / np.log(1000 / ages).sum()
    assert fit.parameters == pytest.approx({"shape": shape, "scale": 1000 / 2.5 ** (1 / shape)})


def test_the_exponential_law_counts_failures_in_the_time_watched():
    fit = oh.fit_repairs("A", [2, 2, 5, 12], ["failure"] * 3 + ["end"], repair_effect=1, family="exponential")
    assert fit.life.rate == pytest.approx(3 / 12)
    log = simulated(ratio=0.8, last=5, shape=1)
    assert_is_the_maximum(log, oh.fit_repairs(*log, process="geometric", family="exponential"))


def test_the_best_family_has_the_lowest_aic():
    log = simulated()
    each = [oh.fit_repairs(*log, None, family=name).aic for name in ("weibull", "gamma", "lognormal", "gompertz")]
    assert oh.fit_repairs(*log, None, family="best").aic == min(each)


def test_the_highest_maximum_is_found_among_several_and_at_the_ends():
    grid, ends, several = np.linspace(0, 1, 21), set(), 0
    for seed in range(24):
        log = simulated(seed, units=6, shape=(0.8, 1.1, 2)[seed % 3], repair=seed % 2)
        fit, heights = oh.fit_repairs(*log, None), np.array([weibull_profile(log, effect) for effect in grid])
        assert fit.log_likelihood >= heights.max() - 1e-9
        assert fit.log_likelihood == pytest.approx(weibull_profile(log, fit.repair_effect), abs=1e-8)
        ends |= {fit.repair_effect} & {0, 1}
        several += np.count_nonzero(np.diff(np.sign(np.diff([-np.inf, *heights, -np.inf]))) < 0) > 1
        assert np.isnan(fit.covariance[2, 2]) or fit.repair_effect < 1
        assert np.isfinite(fit.covariance[:2, :2]).all()
    assert ends == {0, 1}
    assert several >= 3


def test_one_long_history_whose_maximum_lies_on_a_narrow_ridge():
    log = simulated(units=1, shape=2, last=20_000, end=1e9)
    fit = oh.fit_repairs(*log, None)
    given = highest(lambda effect: oh.fit_repairs(*log, effect).log_likelihood, 0, 0.99)
    assert fit.log_likelihood == pytest.approx(given, abs=1e-3)


def test_tied_failures_each_count_and_a_count_stands_for_them():
    unit, time, event = simulated()
    count = 1 + 2 * ((np.arange(len(time)) % 25 == 0) & (event == "failure"))
    log = tuple(np.repeat(column, count) for column in (unit, time, event))
    fit = oh.fit_repairs(*log, None)
    assert_is_the_maximum(log, fit)
    counted = oh.fit_repairs(unit, time, event, None, count=count)
    assert (counted.parameters, counted.failures) == (pytest.approx(fit.parameters), fit.failures)
    # The likelihood is higher still beside the end, which is no estimate.
    assert weibull_profile(log, 1 - 1e-15) > weibull_profile(log, 1 - 1e-5)
    assert fit.interval("repair_effect")[1] < 0.9


def test_events_at_one_age_are_taken_in_their_order():
    unit, time, event = simulated(every=1, overhaul=0.6)
    extra = np.flatnonzero(event == "failure")[::9]
    words = np.resize(["overhaul", "replacement"], len(extra))
    log = np.append(unit[extra], unit), np.append(time[extra], time), np.append(words, event)
    assert_is_the_maximum(log, oh.fit_repairs(*log, **BOTH))


def test_a_gap_in_the_watch_and_an_overhaul_within_it():
    words = ["failure", "end", "overhaul", "start", "failure", "failure", "end", "failure", "failure"]
    log = [*"AAAAAAABB"], [3, 4, 5, 7, 7, 9, 10, 4, 6], words
    assert_is_the_maximum(log, oh.fit_repairs(*log, overhaul_effect=0.5))


def test_rows_that_change_nothing():
    plain = oh.fit_repairs("A", [3, 7, 8, 10], ["failure"] * 3 + ["end"], 0.5)
    words = ["start", "failure", "end", "start", "failure", "failure", "overhaul", "end", "end"]
    padded = oh.fit_repairs("A", [0, 3, 5, 5, 7, 8, 9, 10, 10], words, 0.5, count=[np.nan, 1, 0, 0, 1, 1, 0, 1, 1])
    watched = oh.fit_repairs("A", [1, 3, 7, 8, 10], repair_effect=0.5, count=[0, 1, 1, 1, 0])
    assert padded.parameters == pytest.approx(plain.parameters) == watched.parameters


@pytest.mark.parametrize(
    "labels",
    [
        lambda unit: [("site", int(x)) for x in unit],
        lambda unit: unit.astype(str),
        lambda unit: unit + 0.5,
        lambda unit: [x if x % 2 else f"P{x}" for x in unit],
        lambda unit: unit.astype("datetime64[D]"),
    ],
)
def test_any_label_serves_for_a_unit(labels):
    unit, time, event = simulated()
    assert oh.fit_repairs(labels(unit), time, event).aic == pytest.approx(oh.fit_repairs(unit, time, event).aic)


@pytest.mark.parametrize("kind", ["category", "string", "object"])
def test_columns_of_a_frame(kind):
    pd = pytest.importorskip("pandas")
    unit, time, event = simulated()
    frame = pd.DataFrame({"unit": unit.astype(str), "time": time, "event": np.char.title(event)})
    frame = frame.astype({"unit": kind, "event": kind}).sample(frac=1, random_state=0)
    assert oh.fit_repairs(frame.unit, frame.time, frame.event).aic == pytest.approx(
        oh.fit_repairs(unit, time, event).aic
    )
    frame.loc[frame.index[3], "unit"] = None
    with pytest.raises(ValueError, match="at index 3, the unit has no label"):
        oh.fit_repairs(frame.unit, frame.time, frame.event)


def test_the_result_is_frozen_pickles_and_stands_for_its_law():
    unit, time, event = simulated(every=1, renew=2.5)
    fit = oh.fit_repairs(unit, time, event, None)
    tallies = [np.count_nonzero(event == word) for word in ("failure", "overhaul", "replacement")]
    assert [fit.units, fit.failures, fit.overhauls, fit.replacements] == [30, *tallies]
    assert repr(fit).startswith("RepairFit(life=Weibull(shape=")
    before = fit.mean_cumulative(2), fit.interval("repair_effect"), fit.trend
    time[:] = 1
    stored = pickle.dumps(fit)
    assert b"_repairs" not in stored
    copy = pickle.loads(stored)
    assert (copy.mean_cumulative(2), copy.interval("repair_effect"), copy.trend) == before
    with pytest.raises(AttributeError):
        fit.repair_effect = 0
    rates = [oh.MinimalRepair(life=x, preventive_cost=3, repair_cost=1).cost_rate(2) for x in (fit, fit.life)]
    assert rates[0] == rates[1]
