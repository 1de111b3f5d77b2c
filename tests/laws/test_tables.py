"""SciPy laws, seen through the models."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import cumulative_hazard, mean_life
from truth import close

pytestmark = pytest.mark.tabulated


class DensityOnly(stats.rv_continuous):
    def _pdf(self, x):
        return 2 * x * np.exp(-x * x)


def blur(law, t):
    """What a table may lose in H because its samples are taken at rounded times.

    Rounding t moves H by up to eps t h(t), which is large beside H next to a start that is not 0. A table allows for
    twice that at each node, and for nodes that are 8 times as noisy as the quietest of their panel.
    """
    return 16 * np.finfo(float).eps * t * law.pdf(t) / law.sf(t)


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(0.3, scale=1e9),
        stats.weibull_min(50, scale=1e-6),
        stats.gamma(1000),
        stats.lognorm(3),
        stats.fisk(1.5),
        stats.pareto(1.2),
        stats.invgauss(0.5),
        stats.invweibull(3),
        stats.loglaplace(3),
        stats.triang(0.3, loc=1, scale=4),
        stats.beta(0.5, 0.5),
        stats.truncnorm(-3, np.inf, loc=3),
        stats.rv_histogram(([0, 1, 3, 0, 5, 2, 0], np.arange(8.0))),
    ],
    ids=lambda law: getattr(law, "dist", law).name,
)
def test_tables_reproduce_the_law(law):
    t = law.ppf([1e-4, 0.013, 0.2, 0.45, 0.7, 0.99])
    exact = -np.log1p(-law.cdf(t))
    assert (abs(cumulative_hazard(law, t) - exact) <= 1e-11 * exact + blur(law, t)).all()
    assert mean_life(law) == close(law.mean(), 1e-11)


@pytest.mark.parametrize("start", [1e-12, 1e-9, 1e-6])
def test_the_noise_next_to_a_start_above_zero_stays_there(start):
    law = stats.loguniform(start, 1)
    t = law.ppf(np.geomspace(1e-5, 0.5, 200))
    exact = -np.log1p(np.log1p((t - start) / start) / np.log(start))
    # SciPy's own CDF, a difference of logarithms, is good to about eps / 1e-5 = 2e-11 of itself here.
    assert cumulative_hazard(law, t) == close(exact, 1e-9)


def test_a_law_with_a_density_alone():
    t = np.array([1e-3, 1, 5, 20])
    assert cumulative_hazard(DensityOnly(a=0)(), t) == close(t * t)


def test_a_tail_that_scipy_loses_comes_from_the_density():
    t = np.array([10, 1e3, 1e9])
    assert cumulative_hazard(stats.fisk(5), t) == close(np.log1p(t**5), 1e-12)
    assert cumulative_hazard(stats.gamma(2), t) == close(t - np.log1p(t), 1e-12)


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")
def test_new_style_laws_and_mixtures():
    weibull = stats.make_distribution(stats.weibull_min)
    shapes = np.array([[0.5, 2], [3, 9]])
    assert cumulative_hazard(weibull(c=shapes) * 2, 1.5) == close(0.75**shapes)
    assert mean_life(stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=3, b=5)], weights=[0.2, 0.8])) == close(
        3.5
    )


def test_fleets_of_frozen_laws():
    shape, scale = np.array([[2.0], [0.5], [2.0]]), np.array([1.0, 3.0])
    assert cumulative_hazard(stats.weibull_min(shape, 0.25, scale=scale), 2.0) == close((1.75 / scale) ** shape)


def test_an_infinite_mean_makes_running_to_failure_free():
    best = oh.AgeReplacement(life=stats.halfcauchy(), preventive_cost=1, failure_cost=9).optimize()
    assert (best.status, best.value) == ("never", 0)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.norm(5, 1), "life .* below zero"),
        (stats.expon(loc=[0, -1]), "life .* below zero.* index 1"),
        (stats.gamma(-1), "life .* valid parameters"),
        (stats.gamma(2, scale=0), "life.scale"),
        (stats.gamma, "life must be given its parameters"),
        (stats.poisson(3), "life must be a law"),
        (3.0, "life must be a law"),
    ],
)
def test_unsuitable_laws_are_refused(law, message):
    with pytest.raises(ValueError, match=message):
        mean_life(law)
