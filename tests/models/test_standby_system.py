import numpy as np
import pytest
from numpy import inf
from scipy import special, stats

import overhaul as oh
from own_laws import own_law
from truth import close, landmarks, quad, twin

WEIGHTS = {"downtime_weight": 60, "downtime_aversion": 0.1, "cost_weight": 40, "cost_aversion": 3.82}
STRATEGIES = {
    "delay": [0, 7, 31, 360],
    "fixed_cost": [75, 26.25, 0, 0],
    "repair_cost_rate": [0.325, 0.1625, 0.1375, 0.075],
}


def system(life, repair_time, **changes):
    return oh.StandbySystem(life=life, repair_time=repair_time, **WEIGHTS | changes)


def published(failure_rate, repair_rate, **changes):
    return system(oh.Exponential(failure_rate), oh.Exponential(repair_rate), method="published", **changes)


@pytest.mark.parametrize(
    ("rates", "means", "variances", "lower", "best", "dominant"),
    [
        (
            (0.11, 0.98),
            [65.49439, 91.77993, 188.3731, 191.952],
            [27.15376, 73.5239, 28.77645, 8.40054],
            [63.63, 88.71, 186.46, 190.92],
            3,
            True,
        ),
        (
            (0.52, 0.51),
            [85.32549, 109.5119, 162.2626, 172.0778],
            [66.41307, 10.08768, 382.8305, 213.4269],
            [82.41, 108.38, 155.26, 166.85],
            3,
            False,
        ),
        (
            (0.999, 0.001),
            [60.59346, 60.59406, 60.74623, 60.8726],
            [1.75403, 1.75575, 7.82523, 12.83914],
            [60.1191, 60.1199, 59.745, 59.5898],
            0,
            False,
        ),
    ],
)
def test_the_tables_of_ha_and_choi(rates, means, variances, lower, best, dominant):
    decision = published(*rates).choose(**STRATEGIES)
    as_printed = published(*rates, downtime_weight=360**0.5).choose(**STRATEGIES)  # they squared 60 to 360
    assert (decision.best, as_printed.dominant) == (best, dominant)
    assert decision.mean == close(means, 1e-6)
    assert as_printed.variance == close(variances, 2e-5)
    assert decision.mean - (as_printed.upper - as_printed.mean) == close(lower, 0, 0.011)


def by_quadrature(life, repair, delay, fixed, rate):
    """Gauss rules over the quantiles of R, and over T between the kinks of the downtime."""
    z, w = special.roots_legendre(120)
    z, w = (z + 1) / 2, w / 2
    z, w = z**4 * (35 - 84 * z + 70 * z**2 - 20 * z**3), w * 140 * (z * (1 - z)) ** 3  # smooths both ends
    life_mean, before = life.mean(), life.cdf(delay)

    def given(r, power, centre):
        after = life.cdf(delay + r)
        downtime = np.append(
            [r, 0], delay + r - life.ppf(np.minimum(before + (after - before) * z, 1)).clip(delay, delay + r)
        )
        utility = 60 * np.exp(-0.1 * downtime) + 40 * np.exp(-3.82 * (fixed + rate * r / life_mean))
        return np.append([before, 1 - after], (after - before) * w) @ (utility - centre) ** power

    def moment(power, centre):
        if np.isscalar(repair):
            return given(repair, power, centre)
        points = [
            *landmarks(repair),
            *repair.ppf([1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 0.01]),
            *(np.array(life.support()) - delay),
        ]
        return quad(lambda r: given(r, power, centre) * repair.pdf(r), *repair.support(), points)

    mean = moment(1, 0)
    return mean, moment(2, mean)


@pytest.mark.parametrize(
    ("life", "repair", "delay"),
    [
        (oh.Exponential(0.11), oh.Exponential(0.98), 7),
        (oh.Weibull(0.6, 10), oh.Lognormal(0, 1), 0),
        (oh.Uniform(3, 9), oh.Weibull(3, 2), 2),
        (oh.Weibull(3, 1e4), oh.Uniform(1, 1.5), 31),
        (oh.Gamma(2, 3), 1.5, 2),
    ],
)
def test_moments_match_quadrature(life, repair, delay):
    utility = system(life, repair).utility(delay, 0.05, 0.16)
    assert (utility.mean, utility.variance) == close(by_quadrature(twin(life), twin(repair), delay, 0.05, 0.16), 1e-9)


@pytest.mark.parametrize("repair_rate", [1e-3, 1, 1e7])
def test_quadrature_matches_the_closed_form(repair_rate):
    policy = np.array([0, 0.01, 7, 360, inf])[:, None], 0.1, [0, 1e-3, 0.2, 50]
    closed, general = (
        system(law(0.11), law(repair_rate)) for law in (oh.Exponential, lambda rate: oh.Weibull(1, 1 / rate))
    )
    assert general.utility(*policy).mean == close(closed.utility(*policy).mean)
    assert general.utility(*policy).variance == close(closed.utility(*policy).variance)
    times = np.array([0, 0.3, 5]) / repair_rate
    exact = 1 - (1 - repair_rate / (0.11 + repair_rate) * np.exp(-0.11 * policy[0])) * np.exp(-repair_rate * times)
    for model in (closed, general):
        assert model.downtime_cdf(times, policy[0]) == close(exact, 0, 1e-12)


def test_downtime_for_other_laws():
    life, repair = stats.weibull_min(1.5, scale=10), stats.gamma(0.5, loc=0.2)
    for t in (0, 0.1, 1.5):
        exact = life.cdf(2) * repair.cdf(t) + quad(
            lambda x, t=t: life.pdf(x) * repair.cdf(t + x - 2), 2, 200, [2.2 - t, 9]
        )
        assert system(life, repair).downtime_cdf(t, delay=2) == close(exact)
    assert system(life, 3).downtime_cdf([0, 1, 3, inf], delay=2) == close([life.sf(5), life.sf(4), 1, 1])


def test_a_certain_outcome_has_no_variance():
    assert system(oh.Weibull(2, 1), 3).utility(inf, 0, 0) == oh.models.Utility(close(60 * np.exp(-0.3) + 40), 0)
    assert system(oh.Weibull(2, 1), 0).utility(1, 0, 5) == oh.models.Utility(100, 0)


@pytest.mark.parametrize("shape", [(4,), (4, 1)])
def test_each_asset_of_a_fleet_gets_a_decision(shape):
    failure, repair = np.array([0.11, 0.52, 0.999, 0.3]), np.array([0.98, 0.51, 0.001, 2])
    fleet = published(failure.reshape(shape), repair.reshape(shape)).choose(**STRATEGIES)
    alone = [published(*rates).choose(**STRATEGIES) for rates in zip(failure, repair, strict=True)]
    assert fleet.best.tolist() == [decision.best for decision in alone]
    assert fleet.lower == close(np.array([decision.lower for decision in alone]))


def test_confidence_and_sample_size_set_the_limits():
    decision = published(0.999, 0.001).choose(**STRATEGIES, confidence=0.9, sample_size=1e6)
    assert decision.upper - decision.mean == close(stats.norm.ppf(0.95) * np.sqrt(decision.variance) / 1000, 1e-9)
    assert decision.best == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: system(oh.Weibull(2, 1), oh.Exponential(1), method="published"), "method .* exponential"),
        (lambda: system(oh.Exponential(1), 2, method="published"), "method .* exponential"),
        (lambda: system(oh.Exponential(1), 2, method="paper"), "method must be one of"),
        (lambda: published(1, 1).utility(-1, 0, 0), "delay"),
        (lambda: published(1, 1).downtime_cdf(-1, 0), "t must"),
        (lambda: published(1, 1).choose([], [], []), "at least one strategy"),
        (lambda: published(1, 1).choose([1, 2], [1, 2, 3], 0), "delay .* fixed_cost"),
        (lambda: published(1, 1).choose(**STRATEGIES, confidence=95), "confidence"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_life_that_starts_far_out_in_the_tail_of_the_repair():
    life, repair = oh.Uniform(0.3276, 1.5), oh.Weibull(0.4078, 0.005714)
    utility = system(life, repair).utility(0.00111, 0.05, 0.16)
    assert (utility.mean, utility.variance) == close(by_quadrature(twin(life), twin(repair), 0.00111, 0.05, 0.16), 1e-9)


def test_a_steep_life_with_repairs_that_are_mostly_short_but_can_be_very_long():
    life, repair = oh.Weibull(16.6, 1), oh.Weibull(0.3, 0.001)
    utility = system(life, repair).utility(0.1, 0.05, 0.16)
    assert (utility.mean, utility.variance) == close(by_quadrature(twin(life), twin(repair), 0.1, 0.05, 0.16), 1e-9)


def test_a_choice_that_ignores_cost_says_so():
    weights = {"downtime_weight": 60, "downtime_aversion": 0.1, "cost_weight": 40}
    strategies = {"delay": [0, 30], "fixed_cost": [9000, 1000], "repair_cost_rate": 50}

    def choice(aversion):
        return oh.StandbySystem(life=oh.Weibull(2, 9), repair_time=1, cost_aversion=aversion, **weights).choose(
            **strategies
        )

    assert (choice(np.log(2) / 5000).best, choice(np.log(2) / 5000).ignores_cost) == (1, False)
    for fleet in ([1e-4, 3.82], [[1e-4], [3.82]]):
        assert (choice(fleet).best.tolist(), choice(fleet).ignores_cost.tolist()) == ([1, 0], [False, True])


def test_choosing_under_a_law_that_has_only_a_survival_function():
    tastes = {"downtime_weight": 1, "downtime_aversion": 1, "cost_weight": 1, "cost_aversion": 1}
    own, built_in = (
        oh.StandbySystem(life=law, repair_time=law, **tastes).choose([0, 1], [1, 0.1], [1, 1])
        for law in (own_law(sf=lambda t: np.exp(-(t**3))), oh.Weibull(3, 1))
    )
    assert own.mean == close(built_in.mean, 1e-9)
    assert own.best == built_in.best
