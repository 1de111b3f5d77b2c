import numpy as np
import pytest
from numpy import inf
from scipy import integrate, optimize, special, stats

import overhaul as oh
from truth import close, own

COSTS = {"visit_cost": 1, "repair_cost": 4, "replacement_cost": 30, "down_cost_rate": 50}


def model(rate=2, amount=None, rule="clip", top=10, **costs):
    return oh.StateDependentWear(
        initial_state=top, wear_rate=rate, repair_amount=amount, repair_rule=rule, **(COSTS | costs)
    )


def by_ode(rate, amount, rule, interval, threshold):
    """p0 and P(0 < X <= threshold), for an initial state of 10 and repairs that restore or are exponential.

    Such a repair has no memory, so the flow of repairs up through a state obeys a differential equation.
    """
    decay = amount.rate if amount else 0

    def slopes(x, y, low):
        _, flow, beyond = y
        f = (1 + flow - beyond) / interval / rate(x)
        if rule == "clip":
            return f, f * low - decay * flow, 0
        if low:
            return f, f * np.exp(-decay * (threshold - x)), f * np.exp(-decay * (10 - x))
        return f, -decay * flow, 0

    ends = [np.zeros(3)]
    for span, low in (((0, threshold), True), ((threshold, 10), False)):
        ends.append(integrate.solve_ivp(slopes, span, ends[-1], "DOP853", args=(low,), rtol=1e-13, atol=1e-16).y[:, -1])
    return np.array([1, ends[1][0]]) / (1 + ends[2][0])


def cost(interval, failed, repairable):
    return (1 + 4 * repairable + 30 * failed) / interval + 50 * failed


def restoring_cost(interval, threshold):
    """For the default model, in closed form."""
    below = 1 / (1 + (10 - threshold) / 2 / interval)
    failed = below * np.exp(-threshold / 2 / interval)
    return cost(interval, failed, below - failed)


@pytest.mark.tabulated
@pytest.mark.parametrize(
    "rate", [lambda x: 5 * np.exp(-x / 3), lambda x: 1 + np.sqrt(x), lambda x: np.where(x < 3.3, 5, 1.0)]
)
@pytest.mark.parametrize(
    ("amount", "rule"),
    [(None, "clip"), (oh.Exponential(0.5), "clip"), (oh.Exponential(8), "clip"), (oh.Exponential(0.5), "skip")],
)
def test_the_stationary_law_matches_an_ode(rate, amount, rule):
    systems = model(rate, amount, rule), model(rate, amount and own(amount), rule)
    for interval, threshold in [(0.2, 4), (3, 0), (3, 10)]:
        failed, repairable = by_ode(rate, amount, rule, interval, threshold)
        for system in systems:
            law = system.stationary(interval, threshold)
            assert (law.failed_probability, law.cdf(threshold)) == close((failed, failed + repairable), 1e-9)
            assert system.cost_rate(interval, threshold) == close(cost(interval, failed, repairable), 1e-9)


@pytest.mark.parametrize(("time", "state"), [(1, 1), (1e-6, 1e9), (1e9, 1e-6)])
@pytest.mark.parametrize("visits", [0.01, 1.5, 40])
def test_example_1_corrected(visits, time, state):
    store = model(oh.Piecewise(np.array([0, 3, 3, 8]) * state, np.array([7, 7, 2, 2]) * state / time), top=8 * state)
    x = np.array([0, 1e-9, 1, 3, 3.001, 6, 8])
    low, high, total = np.minimum(x, 3), np.maximum(x - 3, 0), 2 + 5 * visits
    cdf = (2 + visits * high) / total * np.exp(-visits * (3 - low) / 7)
    law = store.stationary(time / visits, 3 * state)
    assert law.cdf(x * state) == close(cdf, 1e-9)
    assert law.pdf(x * state) * state == close(np.where(x <= 3, visits * cdf / 7, visits / total), 1e-9)
    life = -np.expm1(-visits * low / 7) / (visits * cdf[0]) + high / 2
    assert store.mean_life(time / visits, 3 * state, x * state) == close(life * time, 1e-9)


@pytest.mark.parametrize("rate", [oh.Piecewise([0, 4, 10], [7, 3, 3]), lambda x: np.maximum(7 - x, 3)])
@pytest.mark.parametrize("visits", [0.2, 9])  # on each side of the paper's condition
def test_example_2_corrected(rate, visits):
    x, power, factor = np.array([0.5, 4, 7, 10]), 0.6 * visits, 6 / (2 * 3) + 10 / (6 * visits)
    at_threshold = factor * ((7 / 3) ** power - 1)
    life = (factor + at_threshold) * (1 - (1 - np.minimum(x, 4) / 7) ** power) + np.maximum(x - 4, 0) / 3
    assert model(rate, oh.Uniform(0, 10), "skip").mean_life(1 / visits, 4, x) == close(life, 1e-9)


@pytest.mark.parametrize(
    ("amount", "rule"),
    [
        (None, "clip"),
        *(
            (amount, rule)
            for amount in (oh.Weibull(0.3, 1), oh.Weibull(50, 3), oh.Uniform(2, 2.001), stats.gamma(0.5, loc=1))
            for rule in ("clip", "skip")
        ),
    ],
)
def test_the_mean_life_is_tied_to_the_chance_of_being_failed(amount, rule):
    system = model(oh.Piecewise([0, 3, 3, 10], [6, 4, 2, 1]), amount, rule)
    interval, threshold = np.array([[0.2], [1], [100]]), [0, 1e-7, 3, 6.5, 10]
    failed = system.stationary(interval, threshold).failed_probability
    assert system.mean_life(interval, threshold) == close((1 / failed - 1) * interval, 1e-9)


def test_repairs_that_overshoot_restore_or_do_nothing():
    large = oh.Uniform(11, 12)
    assert model(2, large, "clip").cost_rate(0.7, 4) == close(restoring_cost(0.7, 4))
    assert model(2, large, "skip").mean_life(0.7, 4) == close(5)


def test_the_density_is_the_slope_of_the_cdf():
    law = model(lambda x: 4 - x / 5, oh.Gamma(2, 1)).stationary(0.8, 4)
    for low, high in [(0, 4), (4, 10)]:
        assert integrate.fixed_quad(law.pdf, low, high, n=40)[0] == close(law.cdf(high) - law.cdf(low))
    assert law.cdf([-inf, -1, 10, inf]).tolist() == [0, 0, 1, 1]
    assert law.pdf([-1, 11]).tolist() == [0, 0]


def test_without_visits():
    system = model(lambda x: 1 + x, oh.Exponential(1))
    x = np.array([0, 1e-12, 2, 10])
    assert system.mean_life(inf, 4, x) == close(np.log1p(x))
    assert (system.cost_rate(inf, 4), system.stationary(inf, 4).failed_probability) == (50, 1)


@pytest.mark.parametrize("rate", [lambda x: 0.01 + x, oh.Piecewise([0, 10], [0.01, 10.01])])
@pytest.mark.parametrize("visits", [6, 12])
def test_wear_that_slows_down_near_failure(rate, visits):
    expected = 1 / (401.0**visits * (1 + visits * np.log(10.01 / 4.01)))
    assert model(rate).stationary(1 / visits, 4).failed_probability == close(expected, 1e-9)


def test_narrow_repairs_that_must_land_in_a_sliver():
    system = model(oh.Piecewise([0, 3.3, 3.3, 10], [5, 5, 1, 1]), oh.Lognormal(1, 0.001), "skip")
    failed = system.stationary(0.05, 10 - 1e-7).failed_probability
    assert system.mean_life(0.05, 10 - 1e-7) == close((1 / failed - 1) * 0.05, 1e-9)


def test_wear_that_starts_very_slowly():
    assert model(oh.Piecewise([0, 10], [1, 1e-6])).mean_life(1, 0) == close(10 * np.log(1e6) / (1 - 1e-6), 1e-9)
    with pytest.warns(oh.AccuracyWarning):  # here one float's step in the state moves the rate by 2e-4 of itself
        life = model(oh.Piecewise([0, 10], [1, 1e-12])).mean_life(1, 0)
    assert life == close(10 * np.log(1e12), 2e-4 / np.log(1e12))


def test_a_rate_that_touches_zero_is_refused():
    with pytest.raises(ValueError, match=r"^wear_rate "):
        model(lambda x: abs(x - np.pi)).mean_life(1, 0)


def test_rare_failures():
    law = model().stationary(0.01, 4)
    x = np.array([0, 1, 2.5, 3.9])
    assert law.failed_probability == close(np.exp(-200) / 301, 1e-9)
    assert law.cdf(x) == close(np.exp(-50 * (4 - x)) / 301, 1e-9, 1e-25)


def test_optima_match_the_closed_form():
    def best_interval(threshold):
        return optimize.minimize_scalar(restoring_cost, (0.1, 0.6, 3), args=(threshold,), tol=1e-9)

    best, truth = model().optimize(threshold=3), best_interval(3)
    assert (best.policy["interval"], best.value) == (close(truth.x, 1e-6), close(truth.fun))
    best, truth = model().optimize(interval=0.9), optimize.minimize_scalar(lambda a: restoring_cost(0.9, a), (4, 6))
    assert (best.policy["threshold"], best.value) == (close(truth.x, 1e-6), close(truth.fun))
    best, truth = model().optimize(), optimize.minimize_scalar(lambda a: best_interval(a).fun, (4, 6))
    assert best.policy == close({"interval": best_interval(truth.x).x, "threshold": truth.x}, 1e-6)
    assert (best.value, best.baseline, best.status) == (close(truth.fun), 50, "optimal")


@pytest.mark.parametrize(
    ("amount", "rule"), [(oh.Exponential(1), "clip"), (oh.Uniform(2, 2.5), "skip"), (oh.Gamma(30, 0.1), "clip")]
)
def test_no_policy_on_a_grid_beats_the_joint_optimum(amount, rule):
    system = model(oh.Piecewise([0, 4, 10], [5, 2, 2]), amount, rule)
    best = system.optimize()
    assert best.status == "optimal"
    assert best.value == close(system.cost_rate(**best.policy))
    assert best.value <= system.cost_rate(np.geomspace(0.1, 10, 20)[:, None], np.linspace(0, 10, 21)).min()


def test_thresholds_at_the_ends_of_their_range_are_optimal():
    best = model(repair_cost=[40, 0], replacement_cost=[3, 240]).optimize()
    assert (best.policy["threshold"].tolist(), best.status.tolist()) == ([0, 10], ["optimal"] * 2)


def test_never():
    best = model(visit_cost=100, down_cost_rate=1).optimize()
    assert (best.policy["interval"], best.value, best.baseline, best.status) == (inf, 1, 1, "never")


@pytest.mark.parametrize(
    ("name", "bounds", "end"), [("interval", (0, 0.2), 0.2), ("interval", (3, None), 3), ("threshold", (1, 2), 2)]
)
def test_bounds(name, bounds, end):
    best = model().optimize(bounds={name: bounds})
    assert (best.policy[name], best.status) == (end, "at_bound")
    assert best.value == close(restoring_cost(**best.policy))


def test_free_visits_have_no_best_interval():
    with pytest.warns(oh.AccuracyWarning):
        best = model(visit_cost=0).optimize(threshold=0)
    # The search ends at 3,000 visits in a life of 5. Each cycle then costs a replacement and one interval down.
    assert (best.policy["interval"], best.error, best.status) == (close(5 / 3000), inf, "not_converged")
    assert best.value == close((30 + 50 * 5 / 3000) / (5 + 5 / 3000))


def test_with_a_cost_for_downtime_alone_there_is_no_best_policy():
    with pytest.warns(oh.AccuracyWarning):
        best = model(visit_cost=0, repair_cost=0, replacement_cost=0).optimize()
    assert (best.policy["threshold"], best.error, best.status) == (10, inf, "not_converged")
    assert best.value == close(50 * np.exp(-5 / best.policy["interval"]), 1e-9)
    assert best.value < 1e-20


def test_fleets():
    tops = np.array([1e-6, 1, 1e6])
    assert model(lambda x: 1 + x, top=tops).mean_life(1, 0) == close(np.log1p(tops))
    rates, means = [1, 3], [0.5, 2, 4]
    best = model(np.array(rates)[:, None], oh.Gamma(2, means)).optimize(threshold=5, workers=2)
    alone = [[model(rate, oh.Gamma(2, mean)).optimize(threshold=5).value for mean in means] for rate in rates]
    assert best.value.tolist() == alone


@pytest.mark.parametrize(
    "rate",
    [
        0,
        [1, -1],
        np.nan,
        lambda x: 5 - x,
        lambda x: x,
        lambda x: np.sqrt(x - 1),
        lambda x: np.where(abs(x - 3.3) < 0.05, -1, 1),
        oh.Piecewise([0, 5, 10], [1, 0, 1]),
        oh.Piecewise([0, 9], [1, 1]),
    ],
)
def test_a_bad_wear_rate_is_named(rate):
    with pytest.raises(ValueError, match=r"^wear_rate "):
        model(rate).mean_life(1, 4)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("threshold", lambda: model().cost_rate(1, 10.1)),
        ("threshold", lambda: model().stationary(1, -1)),
        ("state", lambda: model().mean_life(1, 4, 11)),
        ("interval", lambda: model().cost_rate(0, 4)),
        ("interval is too short:", lambda: model().cost_rate(1e-9, 4)),
        ("repair_rule", lambda: model(rule="round")),
        ("states", lambda: oh.Piecewise([0, 2, 1], [1, 1, 1])),
        ("states", lambda: oh.Piecewise([0, 1, 1, 1], [1, 2, 3, 4])),
        ("states and values", lambda: oh.Piecewise([0, 1], [1, 2, 3])),
        ("values", lambda: oh.Piecewise([0, 1], [1, inf])),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()


def test_piecewise_is_linear_and_takes_the_first_value_at_a_jump():
    rate = oh.Piecewise([0, 4, 4, 10], [10, 8, 5, 2])
    assert rate([-1, 0, 1, 4, 4 + 1e-12, 7, 10, 11]) == close([10, 10, 9.5, 8, 5, 3.5, 2, 2])
    assert type(rate(1)) is float


def test_jumps_at_the_ends_of_a_piecewise_rate_do_not_count():
    assert model(oh.Piecewise([0, 0, 10, 10], [0, 2, 2, 7])).cost_rate(1, 4) == close(restoring_cost(1, 4))


@pytest.mark.parametrize("excess", [-0.02, -1e-5, 1e-5, 1e-3, 0.2])
@pytest.mark.parametrize(("gap", "costs"), [(0.1, (100, 1e4, 1e6)), (0.003, (5, 3e3, 1e5)), (20, (2, 50, 900))])
def test_never_is_claimed_only_past_break_even(gap, costs, excess):
    """Restoring repairs have a closed form in the time a from new to the threshold, and b from there to failure."""
    (visit, repair, replacement), whole = costs, 2 / gap - 2 / 50

    def cost(point, down=None):
        visits, b = np.exp(point[0]) / whole, whole * special.expit(point[1])
        failing = np.exp(-visits * b)  # the chance that a passage through the threshold ends in failure
        up, idle = whole - b + (1 - failing) / visits, failing / visits
        spent = visit * visits * (up + idle) + repair * (1 - failing) + replacement * failing
        return spent / up if down is None else (spent + down * idle) / (up + idle)

    def least(down=None):
        starts = np.meshgrid(np.linspace(0, 7, 40), np.linspace(-5, 5, 40))
        start = [axis.flat[cost(starts, down).argmin()] for axis in starts]
        return optimize.minimize(cost, start, (down,), "Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})

    even = least()
    down = even.fun * (1 + excess)
    found = optimize.minimize(cost, even.x, (down,), "Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})
    best = oh.StateDependentWear(
        initial_state=50 - gap,
        wear_rate=lambda x: 0.5 * (50 - x) ** 2,
        visit_cost=visit,
        repair_cost=repair,
        replacement_cost=replacement,
        down_cost_rate=down,
    ).optimize()
    assert (best.status, best.value) == (("optimal", close(found.fun)) if excess > 0 else ("never", down))
