import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import optimize, special, stats

import overhaul as oh
from truth import close, exact_sf, own


def model(life, cp=1, cf=5, rate=0):
    return oh.AgeReplacement(life=life, preventive_cost=cp, failure_cost=cf, discount_rate=rate)


def exact_cost(life, cp, cf, rate, age):
    sf = exact_sf(life)
    length = mp.quad(lambda t: mp.exp(-rate * t) * sf(t), [0, age / 100, age / 2, age * 0.9, age])
    w = mp.exp(-rate * age) * sf(age)
    return (cp * w + cf * (1 - w - rate * length)) / length


@pytest.mark.tabulated
@pytest.mark.parametrize(
    ("life", "cp", "cf", "rate"),
    [
        (oh.Weibull(2.5, 1000), 1, 5, 0),
        (oh.Weibull(1.2, 1e-6), 1, 4, 0),
        (oh.Weibull(50, 1e9), 1, 5, 0),
        (oh.Weibull(2.5, 1000), 1e-9, 1, 0),
        (oh.Weibull(2.5, 1000), 1e-9, 1, 1e-3),
        (oh.Weibull(3.5, 80), 3, 11, 0.04),
        (oh.Weibull(30, 80), 3, 11, 0.1),
        (oh.Gamma(4, 10), 1, 8, 0),
        (oh.Gamma(2.2, 10), 1e-7, 8, 0.01),
        (oh.Lognormal(3, 0.4), 1, 6, 0.02),
        (oh.Gompertz(0.004, 13), 10, 500, 0.04),
    ],
)
def test_optimum_matches_mpmath(life, cp, cf, rate):
    best = model(life, cp, cf, rate).optimize()
    age, h = mp.mpf(best.policy["age"]), mp.mpf("1e-7")
    below, value, above = (exact_cost(life, cp, cf, mp.mpf(rate), age * (1 + j * h)) for j in (-1, 0, 1))
    assert best.status == "optimal"
    assert abs(best.value - value) <= best.error < 1e-11 * value
    assert abs(h * (above - below) / (2 * (above - 2 * value + below))) < 1e-11  # Newton's step to the true optimum
    for other in (
        model(own(life), cp, cf, rate).optimize(),
        model(life, cp, cf, rate).optimize(bounds={"age": (float(age) / 9, inf)}),
    ):
        assert (other.policy["age"], other.value, other.baseline) == close((float(age), best.value, best.baseline))


def test_uniform_life_has_a_closed_form():
    assert model(oh.Uniform(0, 40000), 100, 200).optimize().policy["age"] == close(40000 * (3**0.5 - 1))


def test_an_optimum_at_a_kink():
    for life in (oh.Uniform(2, 3), stats.weibull_min(0.5, loc=2)):
        best = model(life, 1, 50).optimize()
        assert (best.policy["age"], best.value) == close((2, 0.5), 1e-12)


@pytest.mark.parametrize(
    ("life", "cp", "cf"),
    [
        (oh.Weibull(0.7, 1000), 1, 5),
        (oh.Exponential(2), 1, 5),
        (own(stats.expon()), 1e-9, 5),
        (oh.Weibull(2.5, 1000), 5, 5),
        (oh.Weibull(1.05, 1000), 1, 1.5),
        (oh.Gamma(2, 1), 1, 1.9),
        (oh.Lognormal(0, 1), 1, 10),
    ],
)
def test_never(life, cp, cf):
    best = model(life, cp, cf).optimize()
    assert (best.policy["age"], best.status) == (inf, "never")
    assert best.value == best.baseline == close(cf / life.mean())


def test_discounted_baseline():
    assert model(oh.Gamma(2, 1), 1, 5, 0.5).optimize().baseline == close(5 * 0.5 / (1.5**2 - 1))
    transform = float(mp.quad(lambda t: 2 * t * mp.exp(-t * t - t / 2), [0, 1, mp.inf]))
    assert model(oh.Weibull(2, 1), 1, 5, 0.5).optimize().baseline == close(2.5 * transform / (1 - transform))


@pytest.mark.tabulated
@pytest.mark.parametrize(("shape", "rate"), [(30, 2.9), (20, 4), (50, 1), (3, 1e6), (0.5, 1e20), (200, 0.2), (100, 1)])
@pytest.mark.parametrize("form", [lambda life: life, own])
def test_discounting_that_leaves_next_to_nothing(form, shape, rate):
    def exact(age):
        decay = 1 + mp.mpf(rate)
        w = mp.exp(-rate * age) * mp.gammainc(shape, age, mp.inf, regularized=True)
        failures = mp.gammainc(shape, 0, decay * age, regularized=True) / decay**shape
        return float(rate * (w + 5 * failures) / (1 - w - failures))

    pump, ages = model(form(oh.Gamma(shape, 1)), 1, 5, rate), shape / (1 + rate) * np.array([0.5, 1, 2, 9])
    best = pump.optimize()
    assert best.baseline == close(exact(mp.inf), 1e-11)
    assert pump.cost_rate(ages) == close([exact(mp.mpf(age)) for age in ages], 1e-11)
    # At an optimum the hazard is about rate / 4, and this one stays below 1.
    assert best.status == ("optimal" if rate < 1 else "never")
    assert best.value == close(exact(mp.mpf(best.policy["age"])), 1e-11)


@pytest.mark.tabulated
def test_discounting_that_reaches_below_a_table_warns():
    assert model(oh.Gamma(300, 1), 1, 5, 1).optimize().baseline == close(5 / 2.0**300, 1e-11)
    with pytest.warns(oh.AccuracyWarning):
        best = model(own(stats.gamma(300)), 1, 5, 1).optimize()
    assert (best.policy["age"], best.status) == (inf, "not_converged")
    assert abs(best.value - 5 / 2.0**300) < best.error < 1e-4 * best.value
    best = model(own(stats.gamma(150)), 1, 5, 1).optimize()
    assert (best.value, best.status) == (close(5 / 2.0**150), "never")


def test_a_life_that_starts_after_the_discount_has_taken_everything():
    transform = (np.exp(-100) - np.exp(-150)) / 50
    assert model(oh.Uniform(2, 3), 1, 5, 50).optimize().baseline == close(250 * transform, 1e-11)


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")
@pytest.mark.parametrize(("cf", "before_first_mode"), [(10, False), (30, True)])
def test_the_better_of_two_local_minima_wins(cf, before_first_mode):
    weibull = stats.make_distribution(stats.weibull_min)
    pump = model(stats.Mixture([weibull(c=8), weibull(c=20) * 5], weights=[0.3, 0.7]), 1, cf)
    best = pump.optimize()
    assert (best.policy["age"] < 1) == before_first_mode
    assert best.value <= pump.cost_rate(np.linspace(0.01, 7, 3000)).min()


@pytest.mark.parametrize("form", [lambda life: life, own])
@pytest.mark.parametrize("depth", [1e-1, 1e-2, 1e-3, 1e-4, 1e-5])
@pytest.mark.parametrize("sigma", [0.4, 0.6, 0.9])
def test_a_shallow_valley_just_before_a_bound(sigma, depth, form):
    """The slope is positive only for a short stretch around the peak of the hazard."""
    law = stats.lognorm(sigma)

    def length(t):
        return t * law.sf(t) + law.mean() * special.ndtr(np.log(t) / sigma - sigma)

    def gain(t):
        return law.pdf(t) / law.sf(t) * length(t) - law.cdf(t)

    peak = optimize.minimize_scalar(lambda t: -gain(t), bounds=(0.05, 9), method="bounded").x
    target = gain(peak) * (1 - depth)
    valley, hill = (optimize.brentq(lambda t: gain(t) - target, peak, end) for end in (1e-3, 60))
    pump = model(form(oh.Lognormal(0, sigma)), target, 1 + target)
    best = pump.optimize(bounds={"age": (0, hill + np.array([0.01, 0.1, 0.4]) * (hill - valley))})
    assert best.status.tolist() == ["optimal"] * 3
    assert best.value == close(np.full(3, (target + law.cdf(valley)) / length(valley)))


@pytest.mark.parametrize("shape", [1.5, 5, 60])
def test_a_gamma_optimum_that_one_unit_in_a_million_reaches(shape):
    law = stats.gamma(shape)
    age = law.isf(1e-6)
    length = age * law.sf(age) + shape * special.gammainc(shape + 1, age)
    gain = law.pdf(age) / law.sf(age) * length - law.cdf(age)
    best = model(oh.Gamma(shape, 1), gain, 1 + gain).optimize()
    assert (best.status, best.policy["age"]) == ("optimal", close(age, 1e-7))
    assert best.value == close((gain + law.cdf(age)) / length)


def test_cost_rate_over_the_whole_range():
    ages = np.array([0, 1e-30, 0.5, 40, 1e300, inf])
    with np.errstate(divide="ignore"):
        assert model(oh.Exponential(1)).cost_rate(ages) == close(5 + np.exp(-ages) / -np.expm1(-ages))


def test_free_replacements():
    best = model(oh.Weibull(2, 1), 0, 5).optimize()
    assert (best.policy["age"], best.value) == (0, 0)
    assert model(oh.Weibull(2, 1), 0, 0).optimize().status == "never"


@pytest.mark.tabulated
@pytest.mark.parametrize("rate", [0, 1e-8, 0.3, 5])
def test_the_weibull_shortcut_agrees_with_the_general_route_up_to_its_limits(rate):
    shape = np.array([0.4, 1, 1.002, 1.05, 1.4, 2, 3.3, 9, 60])[:, None]
    cf = np.array([0.5, 1.02, 1.3, 2, 4, 30, 1e4, 1e9])
    fast, general = (model(life, 1, cf, rate) for life in (oh.Weibull(shape, 1), own(stats.weibull_min(shape))))
    ages = np.array([1e-9, 1e-3, 0.1, 0.9, 3, 11.9, 30, 35.9]) ** (1 / shape)
    assert fast.cost_rate(ages) == close(general.cost_rate(ages), 1e-12)
    first, second = fast.optimize(), general.optimize()
    assert first.value == close(second.value, 1e-12)
    assert first.baseline == close(second.baseline, 1e-12)
    saves = first.value < first.baseline * (1 - 1e-11)
    assert first.policy["age"][saves] == close(second.policy["age"][saves], 1e-9)


def test_a_ratio_of_costs_beyond_what_discounting_can_follow_is_announced():
    model = oh.AgeReplacement(life=oh.Lognormal(2.3, 0.4), preventive_cost=1, failure_cost=1e163, discount_rate=0.1)
    with pytest.warns(oh.AccuracyWarning):
        assert model.optimize().status == "not_converged"
