from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import overhaul as oh
from overhaul import plots
from plots.overlaps import faults

LIVES = 100 * np.random.default_rng(0).weibull(2, 30)


def edges(ax):
    """The ages of the line, and the band's lower and upper shares at them."""
    ages = ax.lines[1].get_xdata()
    corners = ax.collections[0].get_paths()[0].vertices
    return ages, *np.array([np.sort(corners[corners[:, 0] == age, 1])[[0, -1]] for age in ages]).T


def two_parts(size, joined):
    rng = np.random.default_rng(1)
    early, late = 30 * rng.weibull(1.2, size), 100 * rng.weibull(6, size)
    return np.where(rng.random(size) < 0.4, early, late) if joined == "mixed" else np.minimum(5 * early, late)


@pytest.mark.parametrize(
    ("time", "options"),
    [
        *((LIVES, {"family": name}) for name in ("exponential", "weibull", "gamma", "lognormal", "gompertz")),
        (LIVES, {"family": "loglogistic"}),
        (LIVES, {"fixed": {"shape": 2}}),
        (LIVES, {"mode": ["a", "b"] * 15}),
        (LIVES, {"covariates": {"load": np.arange(30)}}),
        (50 + 100 * np.random.default_rng(0).weibull(2.5, 150), {"family": "weibull3"}),
        (two_parts(150, "mixed"), {"family": "weibull_mixture"}),
        (two_parts(150, "competing"), {"family": "weibull_competing"}),
    ],
)
def test_the_band_gives_the_intervals_of_the_lives(ax, legend, time, options):
    fit = oh.fit(time, **options)
    plots.probability(time, fit, confidence=0.9, ax=ax)
    ages, low, high = edges(ax)
    for share in (0.1, 0.7):
        bounds = np.log(fit.interval(lambda law, share=share: law.ppf(share), 0.9))
        drawn = [np.interp(share, edge, np.log(ages)) for edge in (high, low)]
        assert_allclose(drawn, bounds, atol=0.04 * np.ptp(bounds))
    assert "90% pointwise band (likelihood ratio)" in legend()


def test_an_exponential_band_with_late_entry_is_that_of_its_rate(ax):
    fit = oh.fit(50 + LIVES, entry=50, family="exponential")
    plots.probability(50 + LIVES, fit, entry=50, ax=ax)
    ages, *shares = edges(ax)
    for share in shares:
        ratio = -np.log1p(-share) / (ages - 50) * LIVES.mean()
        assert_allclose(2 * 30 * (ratio - 1 - np.log(ratio)), stats.chi2.ppf(0.95, 1), rtol=1e-4)


@pytest.mark.parametrize("family", ["weibull", "weibull3"])
def test_a_large_sample_takes_walds_method_which_then_agrees(ax, legend, family):
    time = 20 + 100 * np.random.default_rng(2).weibull(2.5, 8000)
    fit = oh.fit(time, family=family)
    plots.probability(time, fit, ax=ax)
    ages, low, high = edges(ax)
    for place in np.searchsorted(ages, [50, 100, 180]):
        bounds = fit.interval(lambda law, age=ages[place]: law.cdf(age))
        assert_allclose([low[place], high[place]], bounds, atol=0.08 * np.ptp(bounds))
    assert legend()[-1] == "95% pointwise band (Wald)"


def test_few_failures_among_many_records_keep_the_likelihood_ratio(ax, legend):
    life = 100 * np.random.default_rng(3).weibull(2, 20_000)
    plots.probability(life.clip(max=2), failed=life < 2, ax=ax)
    assert legend()[-1].endswith("(likelihood ratio)")


def test_a_fit_without_its_records_takes_walds_method(ax, legend):
    fit = oh.fit(LIVES)
    plots.probability(LIVES, oh.fitting.Fit(fit.family, fit.distribution, fit.log_likelihood, fit.covariance), ax=ax)
    ages, low, high = edges(ax)
    bounds = fit.interval(lambda law: law.cumulative_hazard(ages[200]), method="wald")
    assert_allclose(-np.log1p(-np.array([low[200], high[200]])), bounds, rtol=1e-3)
    assert legend()[-1].endswith("(Wald)")


def test_an_open_band_runs_off_the_paper_and_leaves_the_limits_alone(ax, monkeypatch):
    fit = oh.fit(LIVES)
    limits = plots.probability(LIVES, fit, confidence=None, ax=ax).axis()
    ax.clear()
    monkeypatch.setattr(oh.fitting.Fit, "interval", lambda *_, **__: (0.0, inf))
    plots.probability(LIVES, fit, ax=ax)
    _, low, high = edges(ax)
    assert ax.axis() == limits and low.max() < limits[2] and high.min() > limits[3]
    assert faults(ax.figure) == []


@pytest.mark.parametrize(("confidence", "fixed"), [(None, None), (0.95, {"shape": 2, "scale": 100})])
def test_no_band(ax, legend, confidence, fixed):
    plots.probability(LIVES, oh.fit(LIVES, fixed=fixed), confidence=confidence, ax=ax)
    assert not ax.collections and len(legend()) == 2
    assert legend()[1].count("(fixed)") == len(fixed or {})


@pytest.mark.parametrize("confidence", [0, 95, "high"])
def test_a_bad_confidence(ax, confidence):
    with pytest.raises(ValueError, match="confidence"):
        plots.probability(LIVES, confidence=confidence, ax=ax)
