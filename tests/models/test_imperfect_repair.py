import re

import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import linalg, special, stats

import overhaul as oh
from overhaul.laws._scipy import twins
from overhaul.laws._scipy.twins import twin_columns
from truth import close, quad, twin

T = np.array([1e-7, 0.03, 0.4, 2, 9, 60])


def paper(repair_rate=20, **changes):
    given = {"life": oh.Exponential(1), "repair_time": oh.Exponential(repair_rate), "life_ratio": 0.5}
    return oh.ImperfectRepair(**given | {"revenue_rate": 5, "repair_cost_rate": 0.1, "replacement_cost": 1} | changes)


def phases(model, repairs):
    """The shape, the scale and the state of each gamma phase."""
    found = []
    for i in range(repairs + 1):
        last = (model.repair_time, model.repair_ratio**i) if i < repairs else (model.replacement_time, 1)
        for (law, factor), up in (((model.life, model.life_ratio**i), 1), (last, 0)):
            if law != 0:
                found.append((getattr(law, "shape", 1), law.mean() / getattr(law, "shape", 1) * factor, up))
    return found


def by_matrix(model, repairs, times):
    rates, up = np.array([(1 / scale, up) for shape, scale, up in phases(model, repairs) for _ in range(int(shape))]).T
    generator = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    # Squaring lets the total of the chances drift from 1, by eps times the fastest rate times t. Averaging undoes that.
    return [np.average(up, weights=linalg.expm(generator * t)[0]) for t in times]


def by_mpmath(model, repairs, times):
    """Talbot inversion, with so many nodes that the contour takes in every pole that matters."""
    cycle = phases(model, repairs)

    def transform(s):
        reached, total = 1, 0
        for shape, scale, up in cycle:
            factor = (1 + s * scale) ** -shape
            total, reached = total + up * reached * (1 - factor), reached * factor
        return total / (s * (1 - reached))

    return [float(mp.invertlaplace(transform, t, method="talbot", degree=90)) for t in times]


@pytest.mark.parametrize(
    ("model", "repairs"),
    [
        (paper(), 0),
        (paper(), 3),
        (paper(1), 1),
        (paper(3 + 8**0.5), 1),
        (paper(3 + 8**0.5 + 1e-11), 1),
        (paper(3 + 8**0.5 - 1e-7), 1),
        (paper(3 + 8**0.5 + 1e-4), 1),
        (paper(2), 3),
        (paper(life_ratio=1, replacement_time=oh.Exponential(20)), 5),
        (paper(1, life_ratio=1), 4),
        (paper(life_ratio=1.3, repair_ratio=0.7), 12),
        (paper(life_ratio=0.999, repair_ratio=1.001), 40),
        (paper(life=oh.Gamma(3, 0.4), life_ratio=0.8, repair_ratio=1.1, replacement_time=oh.Gamma(2, 0.1)), 4),
        (paper(life=oh.Gamma(12, 0.1), repair_time=oh.Gamma(4, 1e-3), life_ratio=0.9), 2),
    ],
)
def test_residues_match_the_markov_chain(model, repairs):
    exact, expansion = by_matrix(model, repairs, T), model.expansion(repairs)
    assert model.availability(T, repairs) == close(exact, 0, 1e-10)
    assert expansion(T) == close(exact, 0, expansion.error + 2e-12)
    assert expansion.constant == close(model.steady_availability(repairs))


@pytest.mark.parametrize(("repairs", "changes"), [(60, {}), (60, {"repair_ratio": 1.1}), (45, {"life_ratio": 2})])
def test_rates_that_span_eighteen_orders(repairs, changes):
    model, times = paper(**changes), [0.01, 0.7, 3]
    exact = by_mpmath(model, repairs, times)
    assert model.expansion(repairs)(times) == close(exact, 0, 1e-10)
    assert model.availability(times, repairs) == close(exact, 0, 1e-10)


def test_an_ill_conditioned_expansion_warns_and_availability_takes_another_route():
    model = paper(1.09, life_ratio=1, repair_ratio=1.15)
    with pytest.warns(oh.AccuracyWarning, match="availability is accurate"):
        model.expansion(40)
    assert model.availability(T, 40) == close(by_matrix(model, 40, T), 0, 1e-10)


def test_poles_that_cancel_are_left_out():
    expansion = paper(life_ratio=1, replacement_time=oh.Exponential(20)).expansion(5)
    assert (expansion.poles, expansion.residues) == (close([-21]), close([1 / 21]))
    assert str(paper().expansion(0)) == "1"


def test_a_double_pole_gives_a_power_of_t():
    expansion = paper(3 + 8**0.5).expansion(1)
    assert expansion.poles == close([-3 - 2**0.5] * 2)
    assert expansion.powers.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("repairs", "printed"),
    [
        (2, [0.9460, 0.0146, 1.6726, -0.0239, 1.6726, -3.451, 0.0395, 0.7589, -0.1562, 0.7589, -20.049]),
        (
            3,
            [
                0.9259,
                0.0329,
                2.2659,
                0.0289,
                2.2659,
                -3.0227,
                -0.0146,
                -9.3012,
                0.0654,
                -17.5011,
                -0.0096,
                1.4512,
                -0.1103,
                1.4512,
                -21.0761,
            ],
        ),
    ],
)
def test_the_formulas_printed_by_kim_and_son(repairs, printed):
    formula = f"{paper().expansion(repairs):.6f}".replace("- ", "-")
    assert [float(number) for number in re.findall(r"-?\d+\.\d+", formula)] == close(printed, 0, 1.1e-4)


def test_their_formulas_for_one_repair():
    def hyperbolic(steady, decay, rate, weight):
        return steady + (1 - steady) * np.exp(-decay * T) * (np.cosh(rate * T) - weight * np.sinh(rate * T))

    assert paper(20).availability(T[:5], 1) == close(hyperbolic(0.9677, 11.5, 8.3815, 2.3265)[:5], 0, 1e-4)
    assert paper(10).availability(T, 1) == close(hyperbolic(15 / 16, 6.5, 41**0.5 / 2, 19 / 41**0.5))
    assert paper(1).availability(T, 1) == close(3 / 5 + 2 / 5 * np.exp(-2 * T) * (np.cos(T) - np.sin(T) / 2))


def test_their_table_of_profits():
    model = paper(replacement_cost=[[1], [2], [3]])
    table = [[4, 4.1903, 4.1838, 4.1284], [3, 3.5452, 3.6432, 3.6346], [2, 2.9, 3.1027, 3.1407]]
    assert model.profit_rate([0, 1, 2, 3]) == close(np.array(table), 0, 5e-5)
    best = model.optimize()
    assert (best.policy["repairs"].ravel().tolist(), best.baseline.ravel()) == ([1, 2, 3], close([4, 3, 2]))


@pytest.mark.parametrize(
    ("model", "repairs"),
    [
        (paper(life=oh.Gamma(2.5, 0.4), repair_time=oh.Gamma(0.8, 0.1), life_ratio=0.8, repair_ratio=1.1), 2),
        (paper(life=oh.Gamma(0.3, 3), repair_time=oh.Gamma(0.4, 1e-4), replacement_time=oh.Gamma(1.5, 0.2)), 3),
        (paper(life=oh.Gamma(3.5, 0.3), repair_time=oh.Gamma(2.5, 4e-5), life_ratio=0.9), 8),
    ],
)
def test_convolution_matches_inversion(model, repairs):
    assert model.availability(T[:5], repairs) == close(by_mpmath(model, repairs, T[:5]), 0, 1e-10)
    assert model.availability([0, 1e6, 1e300, inf], repairs) == close([1, *[model.steady_availability(repairs)] * 3])


@pytest.mark.tabulated
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_scipy_laws_match_residues_at_sixty_repairs(unit):
    life, repair = oh.Gamma(2, unit), oh.Exponential(1e4 / unit)
    numerical = paper(life=twin(life), repair_time=twin(repair)).availability(T * unit, 60)
    assert numerical == close(paper(life=life, repair_time=repair).expansion(60)(T * unit), 0, 1e-10)


@pytest.mark.parametrize("duration", [0.5, 1e-4])
def test_fixed_durations(duration):
    times, n = np.array([0.3 * duration, duration, 1.2, 6, 40]), np.arange(300)[:, None]
    exact = np.where(times >= n * duration, stats.poisson.pmf(n, np.maximum(times - n * duration, 0)), 0).sum(axis=0)
    model = paper(repair_time=duration, replacement_time=duration, life_ratio=1)
    assert model.availability(times, [[0], [3], [inf]]) == close(np.tile(exact, (3, 1)), 0, 1e-10)


def test_a_narrow_life_with_short_fixed_repairs():
    model = paper(life=oh.Gamma(900.5, 1 / 900), repair_time=0.01, replacement_time=0.01, life_ratio=1)
    times, n = np.array([0.99, 2.02, 30.3, 303.1]), np.arange(1, 400)[:, None]
    ends = [special.gammainc(900.5 * n, 900 * np.maximum(times - 0.01 * repairs, 0)) for repairs in (n - 1, n)]
    assert model.availability(times, 2) == close(1 - (ends[0] - ends[1]).sum(axis=0), 0, 1e-10)


def test_listed_stages_of_mixed_laws():
    first, repair = stats.weibull_min(0.6, loc=0.2), stats.lognorm(0.5, scale=0.1)
    model = oh.ImperfectRepair(life=[first, oh.Uniform(2, 3), oh.Weibull(2, 1)], repair_time=[repair, 0.3])
    down = quad(lambda y: repair.pdf(y) * (first.cdf(1.5) - first.cdf(1.5 - y)), 0, 30, [0.1, 1.3])
    assert model.availability(1.5, 2) == close(1 - down, 0, 1e-10)
    up = first.mean() + 2.5 + special.gamma(1.5)
    assert model.steady_availability(2) == close(up / (up + repair.mean() + 0.3))


def test_listed_stages_equal_geometric_ones():
    listed = paper(life=[oh.Exponential(2**i) for i in range(4)], repair_time=[oh.Exponential(20)] * 3, life_ratio=1)
    assert listed.expansion(3).poles == close(paper().expansion(3).poles)
    assert listed.optimize().value == close(paper().optimize().value)
    assert paper(life=listed.life, life_ratio=1, replacement_cost=9).optimize().status == "optimal"


def test_the_best_number_of_repairs_beats_every_other():
    rng = np.random.default_rng(0)
    ratios = rng.choice([0.5, 0.9, 0.99, 1, 1.05, 2], (2, 400))
    model = paper(
        life_ratio=ratios[0],
        repair_ratio=ratios[1],
        replacement_cost=rng.lognormal(0, 2, 400),
        replacement_time=rng.random(400),
    )
    profits = model.profit_rate(np.append(np.arange(3000), inf)[:, None])
    best = model.optimize()
    assert best.value == close(profits.max(axis=0), 2e-12)
    assert best.value == close(model.profit_rate(best.policy["repairs"]))
    assert ((best.status == "never") == (best.policy["repairs"] == inf)).all()
    assert model.optimize(bounds={"repairs": (2, 7)}).value == close(profits[2:8].max(axis=0))


@pytest.mark.parametrize(
    ("life_ratio", "repair_ratio", "up", "down"),
    [(0.5, 0.8, 2, 0.25), (1, 1, 1, 0.05), (1.1, 1.1, 1.1, 0.05), (1, 0.9, 1, 0), (0.9, 1, 0, 1), (1.1, 1.2, 0, 1)],
)
def test_infinitely_many_repairs(life_ratio, repair_ratio, up, down):
    model = paper(life_ratio=life_ratio, repair_ratio=repair_ratio, replacement_cost=0)
    assert model.steady_availability(inf) == close(up / (up + down), 1e-12, 1e-90)
    assert model.profit_rate(inf) == close((5 * up - 0.1 * down) / (up + down))


def test_only_the_repairs_that_can_have_happened_count():
    assert paper(life_ratio=0.99).availability(3, [1e9, inf]) == close([paper(life_ratio=0.99).expansion(40)(3)] * 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper().availability(-1, 1), "t must"),
        (lambda: paper().availability(1, 1.5), "repairs must be a whole number"),
        (lambda: paper().profit_rate(-1), "repairs"),
        (lambda: paper(life=[oh.Exponential(1)] * 2, life_ratio=1).availability(1, 2), "repairs must be at most 1"),
        (lambda: paper(life=[oh.Exponential(1)] * 2), "life_ratio must be 1"),
        (lambda: paper(life=[oh.Exponential(1), 3], life_ratio=1), r"life\[1\] must be a law"),
        (lambda: paper(repair_time=-1), "repair_time"),
        (lambda: paper(life=oh.Weibull(2, 1)).expansion(1), "life has no rational transform.*availability"),
        (lambda: paper(repair_time=0.1).expansion(1), "repair_time has no rational transform"),
        (lambda: paper().expansion([1, 2]), "one asset"),
        (lambda: paper().expansion(5000), "repairs is too large"),
        (lambda: paper(life=stats.halfcauchy()).optimize(), "finite means"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("life", "same"),
    [
        (stats.expon(scale=10), oh.Exponential(0.1)),
        (stats.erlang(3, scale=2), oh.Gamma(3, 2)),
        (stats.gamma(a=2.0), oh.Gamma(2, 1)),
        (stats.chi2(4), oh.Gamma(2, 2)),
        (stats.weibull_min(1, scale=4), oh.Exponential(0.25)),
    ],
)
def test_scipy_laws_have_expansions(life, same, monkeypatch):
    monkeypatch.setattr(twins, "twin_columns", twin_columns)
    model = paper(life=life, repair_time=[stats.expon(scale=0.05)] * 2, replacement_time=stats.erlang(2))
    exact = by_matrix(paper(life=same, replacement_time=oh.Gamma(2, 1)), 2, T)
    assert model.expansion(2)(T) == close(exact, 0, 1e-10)


@pytest.mark.parametrize("life", [stats.expon(loc=1), stats.gamma(2.5), stats.fisk(3)])
def test_other_scipy_laws_have_none(life):
    with pytest.raises(ValueError, match="life has no rational transform"):
        paper(life=life).expansion(1)


@pytest.mark.parametrize("rate", np.random.default_rng(0).uniform(0.1, 10, 8))
def test_the_slowest_poles_come_first_and_each_before_its_conjugate(rate):
    model = paper(life=oh.Gamma(5, 1 / rate), life_ratio=1, replacement_time=oh.Exponential(rate))
    turns = np.exp(1j * np.pi / 3 * np.array([1, -1, 2, -2, 3]))
    assert model.expansion(0).poles == close(rate * (turns - 1))


@pytest.mark.parametrize(
    ("changes", "enough", "times"),
    [
        ({"life_ratio": 0.7}, 220, [0.5, 4]),
        ({"life_ratio": 0.6, "repair_ratio": 1.2, "life": oh.Gamma(0.4, 2)}, 100, [0.5, 6, 300]),
        ({"life_ratio": 0.6, "repair_ratio": 0.5, "replacement_time": oh.Gamma(1.5, 0.3)}, 80, [0.5, 3, 12]),
        ({"life_ratio": 0.5, "repair_time": 0, "replacement_time": oh.Exponential(1)}, 60, [0.5, 3, 12]),
        ({"life_ratio": 1, "repair_ratio": 0.5}, 120, [0.5, 30]),
    ],
)
def test_unlimited_repairs_match_inversion(changes, enough, times):
    model = paper(**changes)
    assert model.availability(times, inf) == close(by_mpmath(model, enough, times), 0, 1e-10)
    assert model.availability(1e12, inf) == close(model.steady_availability(inf), 0, 1e-10)


def test_unlimited_repairs_of_a_fixed_length():
    # The unit is in life j at t if its lives, laid end to end, are in life j at t - j * 0.25.
    rates = 0.5 ** -np.arange(45)

    def in_life(j, x):
        own = [mp.mpf(rate) for rate in rates[: j + 1]]
        weights = [mp.fprod(other / (other - rate) for other in own if other != rate) for rate in own]
        return sum(weight * rate * mp.exp(-rate * x) for weight, rate in zip(weights, own, strict=True)) / own[-1]

    times = [1.1, 4.1, 10.1]
    exact = [float(sum(in_life(j, mp.mpf(t) - j / 4) for j in range(int(4 * t) + 1))) for t in times]
    assert paper(repair_time=0.25).availability(times, inf) == close(exact, 0, 1e-10)


def test_thousands_of_repairs_keep_their_accuracy():
    model, n = paper(life_ratio=1 + 2**-52, repair_time=0.1), np.arange(4000)
    assert model.availability(3000, inf) == close(stats.poisson.pmf(n, 3000 - 0.1 * n).sum(), 0, 1e-10)


@pytest.mark.parametrize(("a", "b"), [(0.9, 0.95), (0.5, 0.6), (0.9, 0.8), (1, 1), (1.02, 1.01), (0.8, 1), (1, 1.001)])
def test_never_is_right_on_both_sides_of_break_even(a, b):
    def model(cost):
        return paper(2, life_ratio=a, repair_ratio=b, replacement_cost=cost, replacement_time=0.3)

    low, high = 1e-9, 1e9
    for _ in range(60):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if model(middle).optimize().status == "never" else (middle, high)
    costs = high * (1 + np.outer([-1, 1], np.geomspace(1e-12, 0.5, 12)).ravel())
    k = np.arange(20_000)[:, None]
    up, repairing = np.cumsum(a**k)[:, None], np.append(0, np.cumsum(0.5 * b ** k[:-1]))[:, None]
    brute = ((5 * up - 0.1 * repairing - costs) / (up + repairing + 0.3)).max(axis=0)
    best = model(costs).optimize()
    assert (best.value >= brute - 1e-11 * (5 + abs(brute))).all()
    finite = best.policy["repairs"] < len(k)
    assert best.value[finite] == close(brute[finite], 1e-11, 5e-11)
    assert set(best.status) <= {"optimal", "never"}


def test_a_peak_beyond_counting_is_not_called_never():
    model = paper(life_ratio=1 - 2**-53, replacement_cost=1e17)
    with pytest.warns(oh.AccuracyWarning, match="optimize"):
        assert model.optimize().status == "not_converged"


def test_the_largest_ratio_of_lives_does_not_overflow():
    model = oh.ImperfectRepair(
        life=oh.Exponential(0.1), repair_time=1, life_ratio=1e308, revenue_rate=5, replacement_cost=20
    )
    assert model.profit_rate([0, 1, 9, np.inf]) == close([3, 5, 5, 5])
