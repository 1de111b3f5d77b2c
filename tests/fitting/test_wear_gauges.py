"""Fits of simulated readings from gauges that round and scatter."""

import numpy as np
import pytest
from scipy import linalg, stats

import overhaul as oh
from fitting.wear_readings import most_likely, pairs, rates_of, simulated
from overhaul.fitting._internal import LogRowError

# The variance rate of wear whose mean change is 1, the gauge's step, and its scatter.
GAUGES = [
    (0.5, 0.1, 0),
    (0.5, 1, 0),
    (0.5, 3, 0),
    (3, 0.5, 0),
    (3, 0, 0.05),
    (0.5, 0, 0.5),
    (0.5, 0, 1.5),
    (0.5, 1, 0.3),
]


@pytest.mark.parametrize("process", ["gamma", "shocks"])
@pytest.mark.parametrize("starts", [0, 6])
@pytest.mark.parametrize(("variance", "step", "scatter"), GAUGES)
def test_neither_rate_is_biased(process, starts, variance, step, scatter):
    rows = simulated(1, process, step, scatter, starts, units=3000, changes=16, variance=variance)
    fit = oh.fit_wear(*rows, process)
    spans, before, after = pairs(*rows)
    assert rates_of(fit)[0] == pytest.approx((after - before).sum() / spans.sum())
    assert rates_of(fit)[0] == pytest.approx(1, abs=0.03)
    assert rates_of(fit)[1] == pytest.approx(variance, rel=0.08)
    assert (fit.repeats, fit.steps_back) == ((after == before).sum(), (after < before).sum())
    if scatter > 0.1 or not scatter:
        assert fit.scatter == pytest.approx(np.sqrt(step**2 / 12 + scatter**2), rel=0.05)


@pytest.mark.parametrize(("process", "step", "scatter"), [("gamma", 1, 0), ("gamma", 0, 0.5), ("shocks", 0.5, 0.3)])
def test_small_samples_have_little_bias_and_honest_intervals(process, step, scatter):
    fits = [oh.fit_wear(*simulated(seed, process, step, scatter, changes=16), process) for seed in range(200)]
    assert np.mean([rates_of(fit) for fit in fits], axis=0) == pytest.approx([1, 0.5], rel=0.07)
    for place, (name, truth) in enumerate(
        zip(fits[0].parameters, (1, 0.5) if process == "gamma" else (4, 4), strict=True)
    ):
        assert 0.9 <= np.mean([low < truth < high for low, high in (fit.interval(name) for fit in fits)]) < 0.995
        logs = [np.log(fit.parameters[name]) for fit in fits]
        errors = [np.sqrt(fit.covariance[place, place]) / fit.parameters[name] for fit in fits]
        assert np.median(errors) == pytest.approx(np.std(logs), rel=0.2)


def test_the_variances_maximise_the_stated_likelihood():
    rows = simulated(2, scatter=0.6, units=5)
    fit, (spans, before, after) = oh.fit_wear(*rows), pairs(*rows)
    errors = linalg.block_diag(*[linalg.toeplitz([2, -1] + [0] * 8)] * 5)

    def height(values):
        matrix = values[0] * np.diag(spans) + values[1] * errors
        return stats.multivariate_normal.logpdf(after - before, fit.wear.mean_rate * spans, matrix)

    best, _ = most_likely(lambda x: height(x) + np.log(x[0]) / 2, [0.5, 0.3])
    assert [fit.wear.variance_rate, fit.scatter**2] == pytest.approx(best, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(height(best), abs=1e-4)
    assert fit.aic == pytest.approx(6 - 2 * fit.log_likelihood)


def test_the_result_says_what_was_done():
    level = [0, 1.13, 1.13, 2.41, 2.36, 3.9, 4.6]
    assert oh.fit_wear("A", range(7), level).treatment.startswith(
        "Of 7 readings, 1 is the same as and 1 is a step back from the one before (by 0.05, for unit 'A' at time 4). "
        "That is put down to the gauge"
    )
    assert "as it stands" in oh.fit_wear("A", range(7), np.negative(level), "state").treatment
    shocks = oh.fit_wear("A", range(4), level[:4], "shocks")
    assert shocks.scatter is None
    assert shocks.treatment.endswith("No change was taken to mean no shock.")
    assert oh.fit_wear(*simulated(0)).treatment == ""


@pytest.mark.parametrize(
    ("process", "variance", "gauge"),
    [("gamma", 0.05, {}), ("gamma", 0.5, {"scatter": 0.2}), ("gamma", 0.3, {"step": 1}), ("shocks", 2, {})],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_replacement_is_refused(process, variance, gauge, sign):
    for seed in range(10):
        unit, time, level = simulated(seed, process, units=4, changes=16, variance=variance, **gauge)
        level[30:34] -= level[30] - level[17]
        with pytest.raises(LogRowError, match="for unit 1 at index 30, the level steps back from") as caught:
            oh.fit_wear(unit, time, sign * level, process)
        assert (caught.value.index, caught.value.unit) == (30, 1)


@pytest.mark.parametrize("last", [-0.2, 0, 0.3])
def test_replacements_that_outweigh_the_wear_are_refused(last):
    with pytest.raises(LogRowError, match=r"index 4, .* from 3\.2 to 0\.1 at time 4, .*one of 2 such steps"):
        oh.fit_wear("A", range(9), [0, 1.1, 2, 3.2, 0.1, 0.9, 2.1, 3, last])
