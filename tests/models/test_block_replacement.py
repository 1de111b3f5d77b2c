import numpy as np
import pytest
from numpy import inf
from scipy import optimize, special, stats

import overhaul as oh
from truth import TwoModes, close, own


def model(life, cp=1, cf=5):
    return oh.BlockReplacement(life=life, preventive_cost=cp, failure_cost=cf)


def gamma_cost(shape, cp, interval):
    """For a gamma life of scale 1 and cf = 1: the cost rate, and a number with the sign of its slope."""
    shapes, t = shape * np.arange(1, 100), np.asarray(interval)[..., None]
    count, density = special.gammainc(shapes, t).sum(axis=-1), stats.gamma.pdf(t, shapes).sum(axis=-1)
    return (cp + count) / interval, interval * density - count - cp


def gamma_optimum(shape, cp, low, high):
    grid = np.geomspace(low, high, 400)
    best = gamma_cost(shape, cp, grid)[0].argmin()
    interval = optimize.brentq(lambda t: gamma_cost(shape, cp, t)[1], grid[best - 1], grid[best + 1], xtol=1e-300)
    return interval, gamma_cost(shape, cp, interval)[0]


@pytest.mark.tabulated
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize(("shape", "cp"), [(1.3, 0.02), (2, 0.24), (4, 1e-8), (100, 0.6)])
def test_gamma_optima(shape, cp, scale):
    interval, value = gamma_optimum(shape, cp, 1e-3 * shape, 10 * shape)
    for life in (oh.Gamma(shape, scale), own(stats.gamma(shape, scale=scale))):
        best = model(life, 7e3 * cp, 7e3).optimize()
        assert best.status == "optimal"
        assert best.policy["interval"] == close(interval * scale, 1e-9)
        assert abs(best.value - 7e3 * value / scale) <= best.error <= 1e-9 * best.value
        assert best.baseline == close(7e3 / shape / scale)


def test_cost_rate_over_the_whole_range():
    t = np.array([1e-9, 0.3, 5, 1e6, 1e300])
    assert model(oh.Gamma(2, 1)).cost_rate(t) == close((1 + 5 * (t / 2 + np.expm1(-2 * t) / 4)) / t)
    assert model(oh.Gamma(2, 1)).cost_rate([0, inf]) == close([inf, 2.5])


def test_uniform_life_has_a_closed_form():
    # M(T) = exp(T) - 1 up to T = 1, so that (T - 1) exp(T) = cp / cf - 1 at the optimum.
    interval = 1 + special.lambertw(-0.8 / np.e).real
    best = model(oh.Uniform(0, 1)).optimize()
    assert (best.policy["interval"], best.value) == close((interval, 5 * np.exp(interval)))


def test_an_optimum_at_a_kink():
    for life in (oh.Uniform(2, 3), stats.gamma(0.5, loc=2)):
        best = model(life).optimize()
        assert (best.policy["interval"], best.value) == close((2, 0.5))


@pytest.mark.parametrize(("low", "high"), [(105, inf), (120, 900), (230, inf), (330, 600)])
def test_the_best_of_many_local_minima_within_bounds(low, high):
    best = model(oh.Gamma(100, 1), 0.3, 1).optimize(bounds={"interval": (low, high)})
    assert best.status == "optimal"
    assert (best.policy["interval"], best.value) == close(gamma_optimum(100, 0.3, low, min(high, 2000)), 1e-9)


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")
@pytest.mark.parametrize(("cp", "before_first_mode"), [(0.02, True), (0.3, False)])
def test_a_later_minimum_can_win(cp, before_first_mode):
    gamma = stats.make_distribution(stats.gamma)
    best = model(stats.Mixture([gamma(a=40), gamma(a=300)], weights=[0.2, 0.8]), cp, 1).optimize()
    n, short = np.tril_indices(25)
    weights, shapes = stats.binom.pmf(short, n, 0.2)[1:], (40 * short + 300 * (n - short))[1:]
    t = np.append(np.linspace(5, 900, 120), best.policy["interval"])
    costs = (cp + special.gammainc(shapes, t[:, None]) @ weights) / t
    assert (t[-1] < 40) == before_first_mode
    assert best.value == close(costs.min(), 1e-9)


def test_a_good_early_minimum_does_not_end_the_search():
    """Most units die young, so the better minimum lies past fifty median lives."""
    modes, cp = TwoModes(0.6, (40, 3000)), np.geomspace(0.01, 0.02, 7)
    best = model(modes.law(), cp, 1).optimize()
    t = np.r_[15:40, 2600:3000:10, best.policy["interval"]]
    assert best.value == close(((cp[:, None] + modes.renewals(t)) / t).min(axis=1), 1e-9)
    assert best.policy["interval"][0] < 40 < 2600 < best.policy["interval"][-1]


@pytest.mark.parametrize(
    ("life", "cp"),
    [
        (oh.Exponential(2), 1e-9),
        (oh.Weibull(0.5, 3), 0.1),
        (oh.Gamma(2, 1), 0.25),
        (own(stats.gamma(2)), 0.26),
        (oh.Weibull(9, 1), 1),
        (oh.Lognormal(0, 2), 0.1),
        (stats.lomax(0.8), 0.1),
    ],
)
def test_never(life, cp):
    best = model(life, cp, 1).optimize()
    assert (best.policy["interval"], best.status) == (inf, "never")
    assert best.value == best.baseline == close(1 / life.mean())


def test_bounds_and_a_fixed_interval():
    lamps = model(oh.Gamma(4, 1), 0.1, 1)
    best = lamps.optimize(bounds={"interval": ([0, 2.5], [0.5, 3])})
    assert (best.policy["interval"].tolist(), best.status.tolist()) == ([0.5, 2.5], ["at_bound"] * 2)
    assert best.value == close(gamma_cost(4, 0.1, np.array([0.5, 2.5]))[0])
    assert lamps.optimize(interval=7).value == close(gamma_cost(4, 0.1, 7)[0])


def test_free_replacements():
    best = model(oh.Uniform(0, 2), 0, 5).optimize()
    assert (best.policy["interval"], best.value) == close((0, 2.5))
    assert model(oh.Weibull(2, 1), 0, 0).optimize().status == "never"


def test_nearly_free_replacements():
    # M(T) = T^shape to 16 digits here.
    assert model(oh.Weibull(5, 1), 0, 1).cost_rate(2e-4) == close(2e-4**4, 1e-9)
    assert model(oh.Weibull(2, 1), 1e-20, 1).optimize().value == close(2e-10, 1e-9)


def test_fleets_equal_their_members():
    shapes, costs = [0.8, 2, 6], [1.5, 20]
    best = model(oh.Weibull(np.array(shapes)[:, None], 50), 1, costs).optimize(workers=2)
    alone = [[model(oh.Weibull(k, 50), 1, cf).optimize() for cf in costs] for k in shapes]
    assert best.value.tolist() == [[one.value for one in row] for row in alone]
    assert best.status.tolist() == [[one.status for one in row] for row in alone]


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"^failure_cost .* at index 1"):
        model(oh.Weibull(2, 1), 1, [5, -5])
    with pytest.raises(ValueError, match=r"^interval "):
        model(oh.Weibull(2, 1)).cost_rate(-1)


@pytest.mark.parametrize("life", [oh.Gamma(1e-4, 10), oh.Uniform(1e-307, 10)])
def test_a_life_that_starts_among_the_smallest_floats_is_given_up(life):
    with pytest.warns(oh.AccuracyWarning):
        assert np.isnan(oh.BlockReplacement(life=life, preventive_cost=1, failure_cost=5).cost_rate(4))
