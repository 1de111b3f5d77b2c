"""Partial repair against closed forms, a series, a lattice, and the two models that are its limits."""

from math import comb, factorial

import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from truth import close, lowest, twin


def model(life, effect, preventive_cost=1, repair_cost=1):
    return oh.PartialRepair(life=life, preventive_cost=preventive_cost, repair_cost=repair_cost, repair_effect=effect)


def failures(life, effect, t):
    return model(life, effect).breakdown(t)["failures"]


def weibull_series(shape, effect, times, terms=45):
    """M is a power series in t^shape. Put x = u t in F(t) = ∫ m(x) S(t - ρ x) / S((1 - ρ) x) dx, and match terms."""
    rho, k = mp.mpf(effect), mp.mpf(shape)

    def moment(n, j):  # of u^(n k - 1) ((1 - ρ u)^k - ((1 - ρ) u)^k)^j, by the binomial theorem
        return mp.fsum(
            comb(j, i) * (-((1 - rho) ** k)) ** i * mp.hyp2f1(k * (i - j), k * (n + i), k * (n + i) + 1, rho) / (n + i)
            for i in range(j + 1)
        )

    c = {}
    for order in range(1, terms):
        known = mp.fsum(c[n] * n * (-1) ** (order - n) * moment(n, order - n) / factorial(order - n) for n in c)
        c[order] = -(mp.mpf(-1) ** order) / factorial(order) - known
    return [float(mp.fsum(c[n] * mp.mpf(t) ** (k * n) for n in c)) for t in times]


def lattice(life, effect, end, steps):
    """The equation of the second kind by the trapezoid rule, with three rounds of Richardson's extrapolation."""

    def solve(n):
        t, step = np.linspace(0, end, n + 1), end / n
        m, lost = life.pdf(t), life.logsf((1 - effect) * t)
        for i in range(1, n + 1):
            kernel = step * np.exp(life.logpdf(t[i] - effect * t[: i + 1]) - lost[: i + 1])
            m[i] = (m[i] + kernel[:i] @ m[:i] - kernel[0] * m[0] / 2) / (1 - kernel[i] / 2)
        return step * (m.sum() - (m[0] + m[-1]) / 2)

    values = np.array([solve(steps * 2**level) for level in range(4)])
    for power in (4, 16, 64):
        values = (power * values[1:] - values[:-1]) / (power - 1)
    return values[0]


@pytest.mark.parametrize(("shape", "effect"), [(0.3, 0.5), (0.7, 0.75), (1.5, 0.1), (2.6, 0.6)])
def test_a_weibull_life_against_its_series(shape, effect):
    t = np.array([1e-12, 1e-3, 0.3, 1]) ** (1 / shape)
    assert failures(oh.Weibull(shape, 7), effect, 7 * t) == close(weibull_series(shape, effect, t, 18), 2e-10)


@pytest.mark.parametrize(
    ("life", "effect", "end"),
    [(oh.Gamma(3, 1), 0.9, 20), (oh.Gompertz(0.1, 1), 0.7, 9), (oh.Weibull(4, 1), 0.97, 6), (oh.Gamma(2, 1), 0.3, 30)],
    ids=str,
)
def test_smooth_lives_against_a_lattice(life, effect, end):
    assert failures(life, effect, end) == close(lattice(twin(life), effect, end, 120), 1e-9)


def test_far_into_the_tail():
    """With a hazard of 1 + e^-t the failures are soon those of a Poisson process, however large H has grown."""
    life = oh.Competing([oh.Exponential(1), oh.Mixture([oh.Exponential(1), oh.Exponential(2)])])
    early, middle, late = failures(life, 0.5, [100, 1e4, 1e9])
    assert (middle - early, late - early) == close((2 * (1e4 - 100), 2 * (1e9 - 100)))


@pytest.mark.parametrize("effect", [0.2, 0.9])
def test_a_million_failures(effect):
    """For H = t^2, m = 2 q t + (2 - q) / (2 q t) + ..., where q = 1 - effect."""
    q, t = 1 - effect, np.array([1e3, 1e5])
    slope = model(oh.Weibull(2, 1), effect, 0).gradient(t)["interval"]
    M = failures(oh.Weibull(2, 1), effect, t)
    assert slope * t + M / t == close(2 * q * t + effect / (q * t), 1e-8)


@pytest.mark.parametrize("effect", [0.1, 0.5, 0.99])
def test_a_uniform_life_has_a_closed_form_and_then_no_end_of_failures(effect):
    q, t = 1 - effect, np.array([0.1, 0.6, 1])
    assert failures(oh.Uniform(0, 1), effect, t) == close(((1 - q * t) ** (1 - 1 / q) - 1) / effect)
    assert model(oh.Uniform(0, 1), effect).cost_rate([1.000001 / q, 1e9]).tolist() == [inf, inf]


LIVES = [
    oh.Weibull(0.7, 1),
    oh.Gamma(0.6, 2),
    oh.Weibull(12, 1),
    oh.Lognormal(0, 1.5),
    oh.Uniform(0.5, 2.1),
    oh.Weibull(0.8, 0.4, location=0.6),
    oh.Mixture([oh.Gamma(25, 0.0125), oh.Weibull(4, 1.3)], [0.2, 0.8]),
    stats.triang(0.3, scale=2.5),
]


@pytest.mark.parametrize("life", LIVES, ids=lambda life: type(life).__name__)
@pytest.mark.parametrize("gap", [0, 1e-16])
def test_the_limits(life, gap):
    t = np.array([0.01, 0.7, 1.3, 2])
    minimal = oh.MinimalRepair(life=life, preventive_cost=0.3, repair_cost=1)
    block = oh.BlockReplacement(life=life, preventive_cost=0.3, failure_cost=1)
    assert model(life, gap, 0.3).cost_rate(t) == close(minimal.cost_rate(t))
    assert model(life, 1 - gap, 0.3).cost_rate(4 * t) == close(block.cost_rate(4 * t), 1e-9)
    assert failures(life, 1 - gap, 4.0) == close(block.breakdown(4.0)["failures"], 1e-9)
    for effect, limit in (gap, minimal), (1 - gap, block):
        bounds = {"interval": (0, 2)}
        assert model(life, effect, 0.3).optimize(bounds=bounds).value == close(
            limit.optimize(bounds=bounds).value, 1e-9
        )


def test_only_a_perfect_repair_can_go_on_for_ever():
    best = model(oh.Weibull(2, 1), [0, 0.999, 1], preventive_cost=3).optimize()
    assert best.baseline == close([inf, inf, 2 / np.sqrt(np.pi)])
    assert best.status.tolist() == ["optimal", "optimal", "never"]


@pytest.mark.parametrize(
    ("life", "effect", "preventive_cost"),
    [
        (oh.Weibull(15, 1), 0.9, [0.5, 1, 1.3, 2, 4]),
        (oh.Gamma(3, 1), 0.5, [0.1, 3, 12]),
        (oh.Mixture([oh.Weibull(20, 1), oh.Weibull(5, 6)], [0.6, 0.4]), 0.4, [0.1, 0.3, 0.6, 2]),
        (oh.Competing([oh.Lognormal(0, 0.2), oh.Weibull(3, 1e3)]), 0.5, [1e-3, 1]),
        (oh.Uniform(0.8, 1.2), 0.8, [0.5, 1.5, 30]),
    ],
    ids=["teeth", "bounded hazard", "two waves", "far valley", "kinks"],
)
def test_the_optimum_is_global(life, effect, preventive_cost):
    grid = np.geomspace(1e-2, 5.99 if isinstance(life, oh.Uniform) else 1e7, 20_000)
    for cost in preventive_cost:
        repaired = model(life, effect, cost)
        assert repaired.optimize().value == close(lowest(repaired.cost_rate, grid))


@pytest.mark.parametrize("life", [oh.Exponential(2), oh.Weibull(0.7, 1), oh.Lognormal(0, 0.3)], ids=str)
def test_without_lasting_wear_never_replace(life):
    best = model(life, 0.5).optimize()
    assert (best.status, best.value) == ("never", 2 * isinstance(life, oh.Exponential))


def test_costs_of_nothing():
    assert model(oh.Weibull(2, 1), 0.5, repair_cost=0).optimize().value == 0
    best = model(oh.Gompertz(0.1, 1), 0.5, preventive_cost=0).optimize()
    assert (best.policy["interval"], best.value) == close((0, 0.1))


def test_the_parts_of_a_cycle():
    parts = model(oh.Exponential(0.5), [[0], [0.4], [1]]).breakdown([0, 6, inf])
    expected = {"cycle": [0, 6, inf], "failures": [0, 3, inf], "planned": [1, 1, 0], "repairs": [0, 3, inf]}
    assert list(parts) == list(expected)
    for name, values in expected.items():
        assert parts[name] == close(np.tile(values, (3, 1)))


def test_a_result_does_not_depend_on_what_was_asked_before():
    first, second = (model(oh.Weibull(2.5, 1), 0.7) for _ in range(2))
    first.cost_rate(1e3)
    assert first.optimize() == second.optimize()


@pytest.mark.parametrize("effect", [-0.1, 1.5, np.nan, None])
def test_an_effect_out_of_range(effect):
    with pytest.raises(ValueError, match="repair_effect must be"):
        model(oh.Weibull(2, 1), effect)
