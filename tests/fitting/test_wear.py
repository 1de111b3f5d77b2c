"""Fits of readings of wear, against likelihoods written separately. All the readings are simulated."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import overhaul as oh
from fitting.wear_readings import RATES, STATES, fallen, log_likelihood, most_likely, pairs, rates_of, simulated

PROCESSES = ["gamma", "shocks", "state"]


def fitted(rows, process):
    return oh.fit_wear(*rows, process, STATES if process == "state" else None)


@pytest.mark.parametrize(
    ("process", "variance"), [("gamma", 0.002), ("gamma", 2), ("shocks", 0.1), ("shocks", 3), ("state", 0.2)]
)
def test_the_estimate_is_the_maximum_of_the_likelihood(process, variance):
    rows = simulated(1, process, variance=variance, changes=24 if process == "state" else 10)
    fit = fitted(rows, process)
    values = np.array(list(fit.parameters.values()))
    best, height = most_likely(lambda x: log_likelihood(process, x, rows), values * 1.1)
    assert fit.scatter is None
    assert values == pytest.approx(best, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(height, abs=1e-3 if process == "state" else 1e-7)
    assert fit.aic == pytest.approx(2 * (4 if process == "state" else 2) - 2 * height, abs=1e-2)


@pytest.mark.parametrize("process", ["gamma", "shocks"])
def test_the_covariance_is_the_inverse_of_the_information(process):
    rows = simulated(2, process, variance=1)
    fit = fitted(rows, process)
    values = np.array(list(fit.parameters.values()))
    steps = np.diag(1e-4 * values)

    def bend(a, b):
        return sum(i * j * log_likelihood(process, values + i * a + j * b, rows) for i in (-1, 1) for j in (-1, 1))

    hessian = np.array([[bend(a, b) / (4 * a.sum() * b.sum()) for a in steps] for b in steps])
    assert_allclose(fit.covariance, np.linalg.inv(-hessian), rtol=1e-4)


def test_the_covariance_of_rates_is_that_of_least_squares():
    rows = simulated(2, "state", changes=24, variance=0.1)
    fit, (spans, before, after) = fitted(rows, "state"), pairs(*rows)

    def predicted(move):
        return fallen(before, spans, STATES, fit.wear.values + move)

    slopes = np.array([(predicted(step) - predicted(-step)) / 2e-3 for step in 1e-3 * np.eye(3)])
    assert_allclose(fit.covariance, np.mean((after - predicted(0)) ** 2) * np.linalg.inv(slopes @ slopes.T), rtol=1e-3)


@pytest.mark.parametrize("process", PROCESSES)
def test_an_interval_ends_where_the_profile_has_fallen(process):
    rows = simulated(3, process, units=5, changes=24, variance=0.3)
    fit = fitted(rows, process)
    (name, value), *others = fit.parameters.items()
    for bound in fit.interval(name, 0.9):
        _, height = most_likely(lambda x, at=bound: log_likelihood(process, [at, *x], rows), [x for _, x in others])
        assert fit.log_likelihood - height == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, abs=1e-3)
    reach = np.exp(stats.norm.ppf(0.95) * np.sqrt(fit.covariance[0, 0]) / value)
    assert fit.interval(name, 0.9, method="wald") == pytest.approx((value / reach, value * reach))


def test_an_interval_of_a_function():
    fit = fitted(simulated(4, "shocks"), "shocks")
    low, high = fit.interval("damage.rate")
    assert fit.interval(lambda wear: wear.damage.mean()) == pytest.approx((1 / high, 1 / low), rel=1e-5)
    with pytest.raises(ValueError, match="one number for a process"):
        fit.interval(lambda wear: [wear.rate, 1])
    with pytest.raises(ValueError, match=r"damage\.rate"):
        fit.interval("mean_rate")


@pytest.mark.parametrize("process", ["gamma", "shocks"])
def test_very_steady_wear_is_nearly_normal(process):
    rows = simulated(5, variance=1e-10)
    spans, before, after = pairs(*rows)
    mean = (after - before).sum() / spans.sum()
    variance = np.mean((after - before - mean * spans) ** 2 / spans)
    assert rates_of(fitted(rows, process)) == pytest.approx((mean, variance), rel=1e-4)


@pytest.mark.parametrize("gauge", [{}, {"step": 1}, {"scatter": 0.4}])
@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(("tick", "size"), [(1e-6, 1e9), (1e9, 1e-6)])
def test_order_units_and_origins_do_not_matter(process, gauge, tick, size):
    unit, time, level = simulated(6, process, changes=20, **gauge)
    fit, order = oh.fit_wear(unit, time, level, process), np.random.default_rng(0).permutation(len(unit))
    moved = size * (level if process == "state" else 100 - level)
    other = oh.fit_wear([f"no. {i}" for i in unit[order]], (tick * (time - 3 * unit))[order], moved[order], process)
    assert (other.direction, other.repeats, other.steps_back) == ("falling", fit.repeats, fit.steps_back)
    if process == "state":
        assert other.wear.values == pytest.approx(fit.wear.values * size / tick, rel=1e-4)
    else:
        assert fit.direction == "rising"
        assert rates_of(other) == pytest.approx(np.multiply(rates_of(fit), [size, size**2]) / tick, rel=1e-4, abs=0)
    ends = [np.flatnonzero(unit == int(label[4:]))[-1] for label in other.labels]
    assert other.last_level.tolist() == moved[ends].tolist()
    assert other.last_time.tolist() == (tick * (time - 3 * unit))[ends].tolist()


def exact_falls(states, rates, start=11.0):
    time = np.array([0, 1, 2.5, 7, 8, 13, 14, 18, 21, 22, 25, 30, 31, 33, 36, 45])
    path = integrate.solve_ivp(
        lambda _, x: -np.interp(x, states, rates), (0, 45), [start], t_eval=time, rtol=1e-11, atol=1e-11
    )
    return "A", time, path.y[0]


@pytest.mark.parametrize("rates", [[0.9, 0.4, 0.2], [0.1, 0.7, 0.3], [0.4, 0.4, 0.4]])
def test_readings_with_no_error_give_the_rates_though_they_leave_the_states(rates):
    rows = exact_falls([1, 4, 9], rates)
    assert rows[2].min() < 1
    assert oh.fit_wear(*rows, "state", [1, 4, 9]).wear.values == pytest.approx(rates, rel=1e-6)


def test_aic_chooses_the_states():
    assert len(oh.fit_wear(*exact_falls([0, 1], [0.2, 0.2]), "state").parameters) == 1
    fit = oh.fit_wear(*simulated(7, "state", units=400, changes=28, variance=0.05), "state")
    assert fit.wear([1, 2, 6, 9]) == pytest.approx(np.interp([1, 2, 6, 9], STATES, RATES), rel=0.06)


def test_the_chosen_states_reach_0_for_the_model():
    unit, time, level = simulated(8, "state", variance=0.05)
    fit = oh.fit_wear(unit, time, level, "state")
    assert level.min() > 4
    assert fit.wear(0) == fit.wear(level.min()) > 0
    model = oh.StateDependentWear(initial_state=level.max(), wear_rate=fit.wear, visit_cost=1, down_cost_rate=50)
    assert 0 < model.cost_rate(5, 3) < np.inf


def test_a_state_far_from_the_readings_takes_the_rate_beside_it():
    rows = simulated(8, "state", variance=0.05)
    with pytest.warns(oh.AccuracyWarning, match="no positive rate at 0, 2, 30 in states"):
        fit = oh.fit_wear(*rows, "state", [0, 2, 4, 10, 30])
    low, high = oh.fit_wear(*rows, "state", [4, 10]).wear.values
    assert fit.wear.values == pytest.approx([low, low, low, high, high])
    assert list(fit.parameters) == ["values.2", "values.3"]
    assert fit.interval("values.2")[0] < low


def test_a_rate_that_would_be_negative_stays_positive():
    level = [10, 8, 6.1, 4.5, 3.4, 3.0, 2.9, 2.92, 2.91, 2.93]
    with pytest.warns(oh.AccuracyWarning, match="no positive rate at 0 in"):
        fit = oh.fit_wear("A", range(10), level, "state", [0, 5, 10])
    assert fit.wear.values.min() > 0.01


@pytest.mark.parametrize("process", PROCESSES)
def test_the_result_is_frozen_and_survives_a_pickle(process):
    unit, time, level = simulated(9, process, changes=24)
    fit = fitted((unit, time, level), process)
    name = next(iter(fit.parameters))
    bounds, stored = fit.interval(name), pickle.dumps(fit)
    time[:], level[:] = 0, 0
    assert fit.interval(name) == pickle.loads(stored).interval(name) == bounds
    assert b"fitting._" not in stored
    assert b"laws._" not in stored
    assert repr(fit).startswith(f"WearFit(wear={fit.wear!r}, direction=")
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.wear = None


def test_piecewise_keeps_its_path():
    assert b"overhaul.models.piecewise" in pickle.dumps(oh.Piecewise([0, 1], [1, 2]))


def test_a_unit_with_one_reading_is_kept_and_named():
    unit, time, level = ["A", "B", "A", "A", "C", "C"], [0, 7, 1, 3, 0, 2], [0, 9, 1, 2.5, 1, 3.5]
    fit = oh.fit_wear(unit, time, level)
    assert (fit.units, fit.readings, fit.lone_units, fit.labels) == (3, 6, ("B",), ("A", "B", "C"))
    assert fit.last_level.tolist() == [2.5, 9, 3.5]
    assert fit.parameters == oh.fit_wear(*(np.delete(x, 1) for x in (unit, time, level))).parameters
