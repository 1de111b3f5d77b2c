"""What must hold for the laws and the numerical kernels, and that stated errors cover true ones."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import overhaul as oh
from overhaul import numerics
from scenarios import FAMILIES, TWO_MODES, laws, spread
from truth import close, exact_sf, fine_grid, integral, own

T = np.append(0, np.geomspace(1e-6, 30, 200))


def is_cdf(values, slack):
    return values.min() >= 0 and values.max() <= 1 and np.diff(values).min() >= -slack


@given(law=laws(1e-6, 1e9, FAMILIES))
def test_laws(law):
    built, t = law.build(), T * law.size
    exact = [exact_sf(built)(mp.mpf(x)) for x in built.ppf([1e-6, 0.3, 0.999])]
    assert built.sf(built.ppf([1e-6, 0.3, 0.999])) == close([float(sf) for sf in exact], 1e-11)
    assert built.mean() == close(integral(built.sf, fine_grid(law.in_scipy()))(np.inf), 1e-9)
    assert is_cdf(built.cdf(t), 1e-14)
    assert built.cdf(t) + built.sf(t) == close(np.ones(len(t)), 1e-14)
    assert built.cdf(built.ppf([0.001, 0.5, 0.99])) == close([0.001, 0.5, 0.99], 1e-11)


@pytest.mark.tabulated
@given(law=laws(1e-6, 1e9), n=spread(1, 300).map(round))
def test_sums_have_cdfs_that_fall_with_their_terms(law, n):
    first, second = numerics.convolution_cdf(law.build(), [[n], [n + 1]], T * n * law.size)
    assert is_cdf(first, 1e-12)
    assert (second <= first + 1e-12).all()
    assert numerics.convolution_cdf(law.build(tabulated=True), n, T * n * law.size) == close(first, 1e-9, 1e-12)


@given(law=laws(1e-6, 1e9, [*FAMILIES, "shifted", "kinked", "heavy"]), share=spread(1e-9, 0.999))
def test_a_sum_of_two_is_an_integral(law, share):
    exact = law.in_scipy()
    t = 2 * exact.ppf(share)
    # By symmetry, the smaller draw is below t / 2. Its quantile is the variable, since a density may have a pole.
    grid = np.concatenate([exact.cdf(t - fine_grid(exact)), exact.cdf(fine_grid(exact)), np.linspace(0, 1, 30)])
    below = integral(lambda u: exact.cdf(t - exact.ppf(u)), np.unique(grid))(share)
    assert numerics.convolution_cdf(law.build(), 2, t) == close(2 * below - share**2, 1e-9, 1e-12)


@given(modes=TWO_MODES, n=spread(2, 40).map(round), unit=spread(1e-6, 1e9))
def test_sums_and_renewals_of_a_law_with_two_modes(modes, n, unit):
    law, t = modes.law().dist(scale=unit), modes.mean() * np.array([0.11, 0.7, 1, 1.3, 2.9])
    assert numerics.convolution_cdf(law, n, n * t * unit) == close(modes.sum_cdf(n, n * t), 1e-9, 1e-12)
    assert numerics.renewal_function(law, t * unit) == close(modes.renewals(t), 1e-9, 1e-15)


@given(law=laws(1e-6, 1e9))
def test_the_renewal_function_rises_between_its_bounds(law):
    """The upper bound is Lorden's."""
    exact, t = law.in_scipy(), T * law.size
    count, square = numerics.renewal_function(law.build(), t), integral(lambda x: 2 * x * exact.sf(x), fine_grid(exact))
    assert np.diff(count).min() > -1e-11
    assert (count >= np.maximum(t / exact.mean() - 1, exact.cdf(t) * (1 - 1e-9) - 1e-15)).all()
    assert (count <= t / exact.mean() + square(np.inf) / exact.mean() ** 2 - 1).all()


@given(power=spread(0.02, 30), rate=spread(1e-9, 1e9))
def test_the_error_of_an_integral(power, rate):
    result = numerics.integrate(lambda t: (rate * t) ** (power - 1) * np.exp(-rate * t), 0, np.inf)
    assert abs(result.value - float(mp.gamma(power) / rate)) <= result.error <= 1e-9 * result.value


@given(growth=spread(0.01, 30), sign=st.sampled_from([-1, 1]), unit=spread(1e-6, 1e9))
def test_the_error_of_a_volterra_solution(growth, sign, unit):
    u = numerics.solve_volterra(lambda x, y: sign * growth * y / unit**2, lambda x: 1, 0, unit)
    x = np.linspace(0, 1, 101)
    exact = np.exp(sign * growth * x * x / 2)
    assert abs(u(x * unit) - exact).max() <= u.error <= 1e-9 * exact.max()


@given(
    law=laws(families=FAMILIES), cost=spread(0.8, 1e6), share=spread(1e-9, 0.999), rate=st.just(0.0) | spread(1e-3, 4)
)
def test_the_error_of_an_age_policy(law, cost, share, rate):
    life = law.build()
    age, sf = life.ppf(share), exact_sf(life)
    length = mp.quad(
        lambda t: mp.exp(-rate * t) * sf(t),
        [0, *life.ppf(share * np.array([0, 1e-6, 0.01, 0.3, 1]))[int(life.ppf(0) == 0) :]],
    )
    w = mp.exp(-rate * mp.mpf(age)) * sf(mp.mpf(age))
    best = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=cost, discount_rate=rate).optimize(age=age)
    # The age itself is rounded when it is divided by the scale.
    blur = 4e-16 * age * cost * life.pdf(age) / length
    assert abs(best.value - (w + cost * (1 - w - rate * length)) / length) <= best.error + blur
    assert best.error <= 1e-9 * best.value


@given(shape=spread(0.3, 200), lives=spread(0.1, 30), cost=spread(1, 1e3))
def test_the_errors_of_the_renewal_models(shape, lives, cost):
    law = own(stats.gamma(shape, scale=1 / shape))
    count = special.gammainc(shape * np.arange(1, 600), shape * lives).sum()
    block = oh.BlockReplacement(life=law, preventive_cost=1, failure_cost=cost).optimize(interval=lives)
    assert abs(block.value - (1 + cost * count) / lives) <= block.error <= 1e-9 * block.value
    costs = {"visit_cost": 1, "repair_unit_cost": 0, "degraded_cost_rate": cost}
    shocks = oh.ShockInspection(shock_rate=1, damage=law, initial_state=lives, **costs).optimize(
        interval=3, threshold=0
    )
    p = np.append(1, special.gammainc(shape * np.arange(1, 600), shape * lives))
    cycle = 3 * (stats.poisson.pmf(np.arange(600), 3 * np.arange(300)[:, None]) @ p).sum()
    assert abs(shocks.value - (1 / 3 + cost * (1 - p.sum() / cycle))) <= shocks.error <= 1e-9 * shocks.value
