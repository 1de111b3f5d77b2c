from contextlib import nullcontext

import numpy as np
import pytest
from numpy import inf
from scipy import optimize, special, stats

import overhaul as oh
from truth import close, landmarks, own, quad, twin

PHONE = oh.Weibull(2, 50), oh.Exponential(0.1), oh.Exponential(0.2)


def model(life, minor, update, c1=1, cT=5, cF=None, cN=None):
    return oh.MinorFailureReplacement(
        life=life,
        minor_failure=minor,
        update_interval=update,
        nuisance_cost_rate=c1,
        preventive_cost=cT,
        failure_cost=cF,
        update_replacement_cost=cN,
    )


def exact_cost(life, minor, arrival, age, c1, cT, cF, cN):
    """The cost rate, given the SciPy law of the time of the N-th update, by the tanh-sinh rule between quantiles."""
    life, minor = twin(life), twin(minor)
    end = min(age, arrival.isf(1e-30), life.isf(1e-30))
    edges = np.unique(np.clip([0, *landmarks(life), *landmarks(minor), *landmarks(arrival)], 0, end))
    s = np.arange(-160, 161) / 32
    share = special.expit(np.pi * np.sinh(s))
    t = edges[:-1, None] + np.diff(edges)[:, None] * share
    weights = np.diff(edges)[:, None] * share * share[::-1] * np.pi * np.cosh(s) / 32
    w, f = life.sf(t) * arrival.sf(t), life.pdf(t)
    running = c1 * w * minor.cdf(t) + f * (cN * arrival.cdf(t) + cF * arrival.sf(t))
    last = life.sf(end) * (cT * arrival.sf(end) + cN * arrival.cdf(end))
    return (np.sum(weights * running) + last) / np.sum(weights * w)


@pytest.mark.parametrize(
    ("life", "minor"),
    [
        (oh.Weibull(0.4, 10), oh.Weibull(0.5, 3)),
        (oh.Weibull(40, 10), oh.Uniform(2, 3)),
        (oh.Uniform(3, 9), oh.Lognormal(1, 0.01)),
        (stats.lomax(0.7), oh.Exponential(1e-9)),
    ],
)
@pytest.mark.parametrize(
    ("update", "n", "arrival"),
    [
        (oh.Exponential(1), 3, stats.gamma(3)),
        (oh.Weibull(0.6, 4), 1, stats.weibull_min(0.6, scale=4)),
        (oh.Uniform(1, 4), 2, stats.triang(0.5, loc=2, scale=6)),
        (own(stats.gamma(2, scale=0.005)), 600, stats.gamma(1200, scale=0.005)),
        (stats.gamma(0.5, loc=1), 4, stats.gamma(2, loc=4)),
    ],
)
def test_cost_rate_matches_quadrature(life, minor, update, n, arrival):
    ages = [1e-6, 5.5, inf]
    expected = [exact_cost(life, minor, arrival, age, 2, 5, 12, 3) for age in ages]
    assert model(life, minor, update, 2, 5, 12, 3).cost_rate(ages, n) == close(expected, 1e-9)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_exponential_laws_have_a_closed_form(unit):
    n = np.array([1, 2, 9, 400, inf])
    length = [(1 - (2 / (2 + rate)) ** n) / rate for rate in (0.1, 0.6)]
    by_update = (2 / 2.1) ** n
    expected = (length[0] - length[1] + 3 * by_update + 12 * (1 - by_update)) / length[0] / unit
    laws = (oh.Exponential(rate / unit) for rate in (0.1, 0.5, 2))
    assert model(*laws, 1 / unit, 5, 12, 3).cost_rate(inf, n) == close(expected)


@pytest.mark.parametrize(
    ("laws", "c1", "updates", "expected"),
    [
        ((stats.lomax(0.6), oh.Exponential(1), stats.lomax(0.6)), 0, 1, 5 / 5),
        ((stats.lomax(1.01), stats.lomax(0.01), oh.Exponential(1)), 1, inf, (100 - 50 + 5) / 100),
    ],
)
def test_two_tails_that_outrun_floats_are_announced(laws, c1, updates, expected):
    with pytest.warns(oh.AccuracyWarning):
        best = model(*laws, c1).optimize(age=inf, updates=updates)
    assert best.status == "not_converged"
    assert abs(best.value - expected) <= best.error < 1e-4 * expected


@pytest.mark.parametrize("price", [1e3, 1e10, 1e20])
def test_a_dear_ending_that_is_very_rare_is_accurate_or_announced(price):
    laws, survives = [oh.Exponential(rate) for rate in (1e-3, 1, 0.2)], np.exp(-0.201 * 100)
    expected = (price * survives + (3 * 0.2 + 12 * 1e-3) / 0.201 * (1 - survives)) * 0.201 / (1 - survives)
    with pytest.warns(oh.AccuracyWarning) if price > 1e3 else nullcontext():
        assert model(*laws, 0, price, 12, 3).cost_rate(100, 1) == close(expected, 1e-5 if price > 1e3 else 1e-9)


@pytest.mark.parametrize("shape", [0.1, 0.4])
@pytest.mark.parametrize(
    ("start", "update", "n", "length"), [(2, oh.Uniform(1, 2), 1, 1.5), (4, oh.Uniform(1, 2), 2, 3), (0.3, 0.1, 3, 0.3)]
)
def test_updates_that_end_just_where_an_infinite_density_starts_come_first(shape, start, update, n, length):
    asset = model(oh.Weibull(shape, 1, start), 1.0, update, 0, 5, 12, 3)
    assert asset.cost_rate([9, inf], n) == close([3 / length] * 2)
    assert asset.breakdown(9, n)["failures"] == 0


def test_two_heavy_tails_that_floats_can_follow():
    assert model(stats.lomax(2), oh.Exponential(1), stats.lomax(0.6), 0).cost_rate(inf, 1) == close(5 * 1.6)
    assert model(stats.lomax(1.3), stats.lomax(0.2), oh.Exponential(1)).cost_rate(inf, inf) == close(1 + 0.3 * (5 - 2))


@pytest.mark.parametrize("n", [2, 6, inf])
def test_the_best_age_solves_the_equation_of_lemma_1(n):
    def w(t):
        return np.exp(-((t / 30) ** 3)) * (special.gammaincc(1.5 * n, t / 4) if n < inf else 1)

    def H(t):
        return -np.expm1(-((t / 9) ** 0.7))

    age = optimize.brentq(lambda T: quad(lambda t: w(t) * (H(T) - H(t)), 0, T) - 2 / 3, 0.1, 100, xtol=1e-14)
    best = model(oh.Weibull(3, 30), oh.Weibull(0.7, 9), own(stats.gamma(1.5, scale=4)), 3, 2).optimize(updates=n)
    assert best.status == "optimal"
    assert (best.policy["age"], best.value) == close((age, 3 * H(age)), 1e-9)


@pytest.mark.parametrize("cN", [1.001, 1.1, 1.5])
@pytest.mark.parametrize(("n", "arrival"), [(1, stats.uniform(1, 2)), (2, stats.triang(0.5, loc=2, scale=4))])
def test_an_age_just_before_the_last_update_is_due_avoids_its_higher_price(n, arrival, cN):
    laws, end = (oh.Uniform(20, 50), oh.Exponential(0.1)), arrival.support()[1]
    truth = optimize.minimize_scalar(
        lambda gap: exact_cost(*laws, arrival, end - gap, 0.01, 1, 5, cN), bounds=(0, 2.9), options={"xatol": 1e-8}
    )
    best = model(*laws, oh.Uniform(1, 3), 0.01, 1, 5, cN).optimize(updates=n)
    assert best.value == close(truth.fun, 1e-9)


def test_the_papers_example():
    assert model(*PHONE).optimize().policy == close({"age": 17.01840269293719, "updates": inf}, 1e-9)


@pytest.mark.parametrize("fixed", [{}, {"age": inf}, {"updates": 3}])
def test_never_without_the_condition_of_lemma_1(fixed):
    # The integral in the condition is 1 / (0.1 + 0.4), just below cT / c1.
    best = model(oh.Exponential(0.1), oh.Exponential(0.4), oh.Exponential(1), 1, 2.01).optimize(**fixed)
    assert best.policy == {"age": inf, "updates": inf} | fixed
    assert best.baseline == close(0.8 + 0.201)
    assert (best.status == "never") == (best.value == best.baseline) == ("updates" not in fixed)


def test_the_best_age_falls_with_the_updates():
    ages = model(*PHONE).optimize(updates=[*range(2, 14), inf]).policy["age"]
    assert (np.diff(ages) < 0).all()


def test_the_best_count_falls_with_the_age_and_is_infinite_up_to_the_best_age():
    ages = np.array([5, 17, 19, 20, 22, 30, 60, inf])
    counts = model(*PHONE).optimize(age=ages).policy["updates"]
    assert (np.isinf(counts) == (ages < 17.02)).all()
    assert (np.diff(counts[2:]) <= 0).all()
    for age, n in zip(ages[2:], counts[2:], strict=True):
        costs = [exact_cost(*PHONE[:2], stats.gamma(n + j, scale=5), age, 1, 5, 5, 5) for j in (-1, 0, 1)]
        assert np.argmin(costs) == 1


@pytest.mark.parametrize("update", [oh.Exponential(0.2), oh.Exponential(3), oh.Uniform(2, 2.1), oh.Weibull(0.5, 1)])
@pytest.mark.parametrize("costs", [(1, 5, 12, 3), (0, 5, 50, 4), (1, 1, 5, 9)])
def test_no_policy_on_a_grid_beats_the_joint_optimum(update, costs):
    phone = model(*PHONE[:2], update, *costs)
    best = phone.optimize()
    assert best.status == "optimal"
    assert best.value == close(phone.cost_rate(**best.policy))
    grid = phone.cost_rate(np.r_[1:60:0.25, inf], np.r_[1:60, inf][:, None])
    assert best.value <= grid.min() * (1 + 1e-12)
    assert (best.policy["updates"] < inf) == (costs[3] < costs[1])


def test_a_joint_optimum_matches_quadrature():
    def least(n):
        arrival = stats.gamma(n, scale=5)
        return optimize.minimize_scalar(lambda T: exact_cost(*PHONE[:2], arrival, T, 1, 5, 12, 3), (20, 25), tol=1e-6)

    best, truth = model(*PHONE, 1, 5, 12, 3).optimize(), least(3)
    assert best.policy == close({"age": truth.x, "updates": 3}, 1e-5)
    assert best.value == close(truth.fun, 1e-9)


def test_without_nuisance_or_updates_it_is_age_replacement():
    best = model(oh.Uniform(0, 4e4), *PHONE[1:], 0, 100, 200).optimize()
    assert best.policy == close({"age": 4e4 * (3**0.5 - 1), "updates": inf})


@pytest.mark.parametrize(
    ("bounds", "policy"),
    [
        ({"age": (30, None)}, {"age": 30, "updates": 5}),
        ({"age": (None, 10)}, {"age": 10, "updates": inf}),
        ({"updates": (1, 6)}, {"age": 17.119827695784952, "updates": 6}),
    ],
)
def test_bounds(bounds, policy):
    best = model(*PHONE).optimize(bounds=bounds)
    assert (best.policy, best.status) == (close(policy, 1e-9), "at_bound")


def test_age_zero():
    assert model(*PHONE).cost_rate(0, [1, inf]).tolist() == [inf, inf]
    assert model(*PHONE, 1, 0, 5, 3).cost_rate(0, [1, inf]) == close([3 * 0.2, 0])


def test_age_zero_when_the_density_of_updates_starts_at_zero_or_infinity():
    assert model(*PHONE[:2], oh.Gamma(0.5, 1), 1, 0, 5, 3).cost_rate(0, [1, 3]).tolist() == [inf, 0]


def test_an_optimum_past_the_limit_on_updates_is_announced():
    with pytest.warns(oh.AccuracyWarning):
        best = model(*PHONE[:2], oh.Exponential([0.2, 1e6]), 1, 5, 5, 3).optimize()
    assert best.status.tolist() == ["optimal", "not_converged"]
    # What is returned is the best policy within the limit: there the paper's age, with no help from updates.
    assert best.policy["updates"].tolist() == [3, inf]
    assert best.value[0] == close(exact_cost(*PHONE[:2], stats.gamma(3, scale=5), inf, 1, 5, 5, 3))
    assert (best.value[1], best.error[1]) == close((-np.expm1(-1.701840269293719), inf))


def test_an_optimum_just_within_the_limit_on_updates():
    """So many updates act as a fixed age, and the best one solves the equation of lemma 1."""

    def excess(T):
        return quad(lambda t: np.exp(-((t / 50) ** 2)) * (np.exp(-t / 10) - np.exp(-T / 10)), 0, T) - 3

    best = model(*PHONE[:2], oh.Exponential(5e4), 1, 5, 3, 3).optimize()
    n = best.policy["updates"]
    assert (best.status, n) == ("optimal", close(5e4 * optimize.brentq(excess, 1, 50), 1e-4))
    assert best.value == close(exact_cost(*PHONE[:2], stats.gamma(n, scale=2e-5), inf, 1, 5, 3, 3), 1e-9)


def test_fleets_equal_their_members():
    scales, costs = [20, 50, 400], [3, 5]
    best = model(oh.Weibull(2, np.array(scales)[:, None]), *PHONE[1:], cN=costs).optimize(workers=2)
    alone = [[model(oh.Weibull(2, scale), *PHONE[1:], cN=cN).optimize() for cN in costs] for scale in scales]
    assert best.value.tolist() == [[one.value for one in row] for row in alone]
    assert best.policy["updates"].tolist() == [[one.policy["updates"] for one in row] for row in alone]


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("updates", lambda: model(*PHONE).cost_rate(1, 0)),
        ("updates", lambda: model(*PHONE).cost_rate(1, 2.5)),
        ("updates", lambda: model(*PHONE).optimize(updates=2e6)),
        ("age", lambda: model(*PHONE).cost_rate(-1, 2)),
        ("update_replacement_cost", lambda: model(*PHONE, cN=-1)),
        ("update_interval", lambda: model(*PHONE[:2], -5)),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()
