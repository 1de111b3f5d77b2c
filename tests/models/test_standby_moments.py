"""The standby utility in one pass over the repair time, against quadrature of its definition."""

import warnings

import numpy as np
import pytest
from scipy import special

import overhaul as oh
from truth import close, quad, slope, twin

NODES, WEIGHTS = special.roots_sh_legendre(12)
GRADED = np.r_[0, np.geomspace(1e-13, 0.05, 24), np.linspace(0.1, 0.9, 9), 1 - np.geomspace(0.05, 1e-13, 24), 1]
SHARES, MASSES = (
    (GRADED[:-1, None] + np.outer(np.diff(GRADED), NODES)).ravel(),
    np.outer(np.diff(GRADED), WEIGHTS).ravel(),
)
CASES = {
    "usual": (oh.Weibull(2, 1), oh.Lognormal(-1.5, 0.5), 2),
    "poles at 0": (oh.Weibull(0.5, 1), oh.Gamma(0.5, 0.4), 2),
    "narrow repair": (oh.Gamma(2, 0.5), oh.Weibull(40, 0.4), 2),
    "narrow life": (oh.Lognormal(-0.5, 0.1), oh.Gamma(3, 0.2), 2),
    "bounded repair": (oh.Weibull(2, 1), oh.Uniform(0.2, 0.5), 2),
    "shifted repair": (oh.Weibull(2, 1), oh.Weibull(1.5, 0.3, location=0.1), 2),
    "weak aversion": (oh.Weibull(2, 1), oh.Gamma(3, 0.1), 1e-4),
    "just within the pass": (oh.Weibull(2, 1), oh.Gamma(3, 0.1), 29),
    "just beyond the pass": (oh.Weibull(2, 1), oh.Gamma(3, 0.1), 31),
}


def standby(life, repair, aversion):
    return oh.StandbySystem(
        life=life, repair_time=repair, downtime_weight=60, downtime_aversion=aversion, cost_weight=40, cost_aversion=0.7
    )


def exact_moments(life, repair, aversion, delay, fixed_cost, repair_cost_rate):
    """Over the quantiles of the repair time, and then over the share of it for which the system is down."""
    life, r = twin(life), twin(repair).isf(SHARES[SHARES < 1])[:, None]
    masses, kept = MASSES[SHARES < 1], np.exp(-aversion * r * SHARES)
    longer = life.cdf(delay + r * (1 - SHARES)) * aversion * r * kept
    first, second = longer @ MASSES, 2 * (longer * -np.expm1(-aversion * r * SHARES)) @ MASSES
    given = 60 * (1 - first) + 40 * np.exp(-0.7 * (fixed_cost + repair_cost_rate * r[:, 0] / life.mean()))
    mean = given @ masses
    return mean, ((given - mean) ** 2 + 3600 * (second - first**2)) @ masses


@pytest.mark.parametrize("strategy", [(0, 0, 0), (0.3, 0.2, 1.5)], ids=str)
@pytest.mark.parametrize("case", CASES)
def test_mean_and_variance(case, strategy):
    utility = standby(*CASES[case]).utility(*strategy)
    assert (utility.mean, utility.variance) == close(exact_moments(*CASES[case], *strategy), 1e-9)


@pytest.mark.parametrize("case", CASES)
def test_gradient(case):
    model, strategy = standby(*CASES[case]), {"delay": 0.3, "fixed_cost": 0.2, "repair_cost_rate": 1.5}
    for name, found in model.gradient(**strategy).items():
        expected = slope(lambda x, name=name: model.utility(**strategy | {name: x}).mean, strategy[name], 0.01)
        assert found == close(expected, 1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(unit):
    plain, scaled = (standby(oh.Weibull(2, s), oh.Gamma(3, s / 10), 2 / s).utility(0.3 * s, 0.2, 1) for s in (1, unit))
    assert (scaled.mean, scaled.variance) == close((plain.mean, plain.variance), 1e-9)


def test_a_delay_that_ends_at_a_pole_of_the_life():
    model = oh.StandbySystem(
        life=oh.Weibull(0.5, 1, location=1),
        repair_time=1,
        downtime_weight=1,
        downtime_aversion=1,
        cost_weight=0,
        cost_aversion=1,
    )
    # The life is 1 + e^2 for an exponential e, and the downtime is what that leaves of 2.
    first, second = (np.exp(-1) + quad(lambda e, n=n: np.exp(-e - n * (1 - e * e)), 0, 1) for n in (1, 2))
    utility = model.utility(1, 0, 0)
    assert (utility.mean, utility.variance) == close((first, second - first**2), 1e-9)


def test_a_mean_far_below_the_weights_keeps_its_digits():
    repair = oh.Weibull(2.36, 2.87, location=1.01)
    model = oh.StandbySystem(
        life=oh.Exponential(1),
        repair_time=repair,
        downtime_weight=0,
        downtime_aversion=1e-4,
        cost_weight=1,
        cost_aversion=2.3,
    )
    exact = quad(lambda r: twin(repair).pdf(r) * np.exp(-2.3 * 5.05 * r), 1.01, 8, [1.02, 1.2, 2])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", oh.AccuracyWarning)
        mean = model.utility(0.324, 0, 5.05).mean
    assert caught or mean == close(exact, 1e-9)
