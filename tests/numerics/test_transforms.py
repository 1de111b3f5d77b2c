import cmath

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import overhaul as oh
from overhaul.numerics import invert_laplace, partial_fractions
from overhaul.numerics._expansion import expansion_from
from truth import close

T = np.array([0, 0.01, 0.3, 1, 2.5, 7, 20])


def product(*factors):
    result = np.ones(1)
    for factor in factors:
        result = np.polymul(result, factor)
    return result


def by_mpmath(numerator, denominator, times):
    """Residues at the exact roots of the rounded coefficients, with digits enough for any cancellation."""
    with mp.workdps(120):
        top, bottom = [mp.mpf(c) for c in numerator[::-1]], [mp.mpf(c) for c in denominator[::-1]]
        roots = mp.polyroots(bottom, maxsteps=2000, extraprec=900, asc=True)
        terms = [(r, mp.polyval(top, r, asc=True) / mp.polyval(bottom, r, derivative=True, asc=True)[1]) for r in roots]
        return np.array([float(mp.re(sum(c * mp.exp(r * t) for r, c in terms))) for t in times])


@pytest.mark.parametrize(
    ("numerator", "denominator", "exact", "poles"),
    [
        ([1], [1, 3, 2], lambda t: np.exp(-t) - np.exp(-2 * t), 2),
        ([1], product(*[[1, 1]] * 4), lambda t: t**3 * np.exp(-t) / 6, 1),
        ([1], product(*[[1, 2]] * 10), lambda t: t**9 * np.exp(-2 * t) / special.factorial(9), 1),
        ([1], [1, 0, 2, 0, 1], lambda t: (np.sin(t) - t * np.cos(t)) / 2, 4),
        ([1], [1, 1, 0, 0], lambda t: t - 1 + np.exp(-t), 3),
        ([2], [1, 0, 0, 0], lambda t: t * t, 1),
        ([0, 1, 0.3], product([1, 0.3], [1, 2]), lambda t: np.exp(-2 * t), 1),
        ([1, 1], product([1, 1], [1, 1], [1, 1]), lambda t: t * np.exp(-t), 1),
        ([1], [1, -2, 1], lambda t: t * np.exp(t), 1),
        ([0], [1, 1], lambda t: 0 * t, 0),
    ],
)
def test_repeated_and_cancelled_poles(numerator, denominator, exact, poles):
    expansion = partial_fractions(numerator, denominator)
    assert expansion(T) == close(exact(T), 1e-11, 1e-12 * abs(exact(T[:5])).max())
    assert len(expansion.poles) == poles


@pytest.mark.parametrize("gap", 10.0 ** -np.arange(1, 9))
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_nearly_repeated_poles(gap, unit):
    denominator = product([unit, 1], [unit, 1 + gap], [unit, 1 + 3 * gap], [unit * unit, unit, 4])
    expansion, exact = partial_fractions([unit, 5], denominator), by_mpmath([unit, 5], denominator, T * unit)
    assert abs(expansion(T * unit) - exact).max() <= expansion.error < 1e-10 * abs(exact).max()


def test_formula():
    expansion = partial_fractions([1, 0, 3], product([1, 0], [1, 2, 5], [1, 1]))
    assert str(expansion) == "0.6 - 1 exp(-1 t) + (0.4 cos(2 t) + 0.2 sin(2 t)) exp(-1 t)"
    assert f"{partial_fractions([1], [3, 0, 3]):.2f}" == "0.33 sin(1.00 t)"
    assert type(expansion(1)) is float


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: partial_fractions([1, 1], [1, 2]), "numerator must have a lower degree"),
        (lambda: partial_fractions([1], [0, 0]), "denominator must not be zero"),
        (lambda: partial_fractions([np.nan], [1, 2]), "numerator"),
        (lambda: partial_fractions([1], np.ones(999)), "denominator"),
        (lambda: partial_fractions([1], [1, 2])(-1), "t must"),
        (lambda: invert_laplace(lambda s: 1 / s, 0), "t must"),
        (lambda: invert_laplace(lambda s: s * np.nan, 1), "transform must be finite"),
        (lambda: invert_laplace(lambda s: s[:2], 1), "transform must return"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("transform", "exact", "times"),
    [
        (lambda s: 1 / np.sqrt(s + 1), lambda t: np.exp(-t) / np.sqrt(np.pi * t), [1e-9, 0.5, 3]),
        (lambda s: 1 / np.sqrt(s * s + 1), special.j0, [0.1, 10, 300]),
        (lambda s: 1 / (s * s + 1), np.sin, [1, 1000, 3000]),
        (lambda s: np.exp(-np.sqrt(s)) / s, lambda t: special.erfc(0.5 / np.sqrt(t)), [0.1, 1e6]),
        (lambda s: -np.log(s) / s, lambda t: np.log(t) + np.euler_gamma, [1e-6, 1e9]),
        (lambda s: 120 / s**6, lambda t: t**5, [0.1, 50]),
        (lambda s: 1 / (s * (s - 1)), np.expm1, [0.1, 5, 100]),
        (lambda s: np.exp(-s) / (s + 1), lambda t: np.exp(1 - t) * (t > 1), [0.5, 0.98, 1.02, 3]),
    ],
)
def test_inversion(transform, exact, times):
    assert invert_laplace(transform, times) == close(exact(np.array(times)), 1e-9, 1e-10)


@pytest.mark.parametrize(("rate", "frequency"), [(1, 1), (1, 9), (2, 0.3), (0.4, 30), (1e-3, 0.02)])
@pytest.mark.parametrize("exponents", [[9], [0.1, 3, 40], [600]])
def test_an_oscillation_that_grows_needs_its_abscissa(rate, frequency, exponents):
    def transform(s):
        return frequency / ((s - rate) ** 2 + frequency**2) + 1 / (s + 1)

    t = np.array(exponents) / rate
    with pytest.warns(oh.AccuracyWarning, match="give its rate as abscissa"):
        invert_laplace(transform, t)
    if frequency * t.max() < 5000:
        found = invert_laplace(transform, t, abscissa=rate) * np.exp(-rate * t)
        assert found == close(np.sin(frequency * t) + np.exp(-(1 + rate) * t), 0, 1e-9)


def test_an_abscissa_keeps_relative_accuracy_in_a_tail():
    assert invert_laplace(lambda s: (s + 1) ** -2, 200, abscissa=-1) == close(200 * np.exp(-200))


def test_inversion_warns_next_to_a_jump():
    with pytest.warns(oh.AccuracyWarning, match="invert_laplace"):
        invert_laplace(lambda s: np.exp(-s) / s, 1 + 1e-7)


@pytest.mark.parametrize(("order", "rate"), [(12, 1), (13, 0.3), (16, 7e3), (20, 1e-4), (20, 3), (30, 1), (40, 0.5)])
def test_a_pole_of_high_order(order, rate):
    t, law, factors = np.linspace(0, 4 * order / rate, 200), stats.gamma(order, scale=1 / rate), [[1, rate]] * order
    # Rounding each coefficient moves the function by about eps times the order.
    assert partial_fractions([rate**order], product(*factors))(t) == close(law.pdf(t), 0, 1e-12 * rate)
    assert partial_fractions([rate**order], product([1, 0], *factors))(t) == close(law.cdf(t), 0, 1e-11)


@pytest.mark.parametrize("factors", [[[1, 2, 5]] * 12, [[1, 1]] * 12 + [[1, 5]] * 12, [[1, 1]] * 14 + [[1, 2]]])
def test_several_poles_of_high_order(factors):
    def transform(s):
        return 1 / mp.fprod(mp.polyval(factor[::-1], s, asc=True) for factor in factors)

    t, expansion = [3, 8, 12, 20], partial_fractions([1], product(*factors))
    exact = np.array([float(mp.invertlaplace(transform, time, degree=120)) for time in t])
    assert abs(expansion(t) - exact).max() <= expansion.error <= 1e-9 * abs(exact).max()


@pytest.mark.parametrize("decay", [0.45, 0.1])
def test_the_error_covers_close_poles_that_oscillate(decay):
    rates = decay * (1 + np.array([-0.06, -0.005, 0.017, 0.05]))
    denominator, t = product(*([1, 2 * rate, rate**2 + 2.1] for rate in rates)), np.array([1, 4, 8, 12, 20]) / decay
    expansion, exact = partial_fractions([1], denominator), by_mpmath([1], denominator, t)
    assert abs(expansion(t) - exact).max() <= expansion.error < 1e-9 * abs(exact).max()


@pytest.mark.parametrize(("decay", "order"), [(1e-2, 3), (1e-2, 5), (1e-3, 3), (1e-4, 2)])
def test_a_repeated_pole_that_is_hardly_damped(decay, order):
    denominator, t = product(*[[1, 2 * decay, 1.3]] * order), np.array([0.3, 1, 2, 3, 5, 8]) / decay
    expansion, exact = partial_fractions([1], denominator), by_mpmath([1], denominator, t)
    assert abs(expansion(t) - exact).max() <= expansion.error < 1e-9 * abs(exact).max()


def test_powers_beyond_the_range_of_floats():
    denominator = product([1, 1e9], [1] + [0] * 39 + [1])  # its terms reach 1e369 at the fast pole
    expansion = partial_fractions([1] + [0] * 40, denominator)
    assert (expansion.poles[-1], expansion.residues[-1]) == (close(-1e9), close(1))


def test_rounded_coefficients_that_lose_a_pole_are_announced():
    with pytest.warns(oh.AccuracyWarning, match="terms cancel.*invert_laplace"):
        partial_fractions([1], product(*[[1, 0.3]] * 40))


@pytest.mark.parametrize("decay", [0, *np.random.default_rng(0).uniform(0.1, 3, 10)])
def test_equal_decays_go_by_frequency(decay):
    denominator = product([1, decay], *([1, 2 * decay, decay**2 + w * w] for w in (1, 2, 3)))
    assert partial_fractions([1], denominator).poles.imag == close([0, 1, -1, 2, -2, 3, -3], 1e-9)


def test_rounding_does_not_decide_the_order():
    rows = np.array([[-1, 0, 1, 0, 0], [-1, 2, 2, 0, 0], [-1, 5, 3, 0, 0], [-1.001, 0, 4, 0, 0]])
    for seed in range(20):
        rng = np.random.default_rng(seed)
        blurred = rng.permutation(rows) + np.outer(rng.normal(0, 1e-13, 4), [1, 0, 0, 0, 0])
        assert expansion_from(blurred, 0).residues.tolist() == [1, 2, 2, 3, 3, 4]


@pytest.mark.parametrize("t", [1e-3, 0.5, 20])
@pytest.mark.parametrize(
    ("transform", "message"),
    [
        (lambda s: np.exp(2 * s) / (s + 1), "transform (is not the Laplace|must be finite)"),
        (lambda s: np.exp(s / 1000) / s, "transform is not the Laplace"),
        (lambda s: np.exp(np.sqrt(s)) / s, "transform is not the Laplace"),
        (lambda s: np.sin(s / 100) / s, "transform is not the Laplace"),
        (lambda s: s, "transform is not the Laplace"),
        (lambda s: 1 / (s.real + 1), "transform must be an analytic"),
        (lambda s: 1 / (s - 1j), "transform must be that of a real function"),
    ],
)
def test_what_is_no_transform_is_refused(transform, message, t):
    with pytest.raises(ValueError, match=message):
        invert_laplace(transform, t)


def test_a_transform_may_level_off_or_rise_for_a_while():
    assert invert_laplace(lambda s: s / (s + 1), 0.5) == close(-np.exp(-0.5), 1e-9)
    assert invert_laplace(lambda s: 1 / (s + 1) + 1e9 * s / (s + 1e9) ** 2, 1) == close(np.exp(-1), 1e-9)


def slab(s, module=np):
    """Its inverse is 2 sqrt(t / pi), but for terms like exp(-1 / t)."""
    return module.sinh(s**0.5) / (s**1.5 * module.cosh(s**0.5))


@pytest.mark.parametrize("transform", [slab, np.vectorize(lambda s: slab(s, cmath))])
def test_a_transform_that_overflows_far_away(transform):
    t = np.array([2.5e-4, 5e-4, 1e-3, 0.02])
    assert invert_laplace(transform, t) == close(2 * np.sqrt(t / np.pi), 1e-9)


def test_overflow_close_by_warns_and_then_refuses():
    assert invert_laplace(lambda s: np.exp(s) * special.exp1(s), 0.007) == close(1 / 1.007, 1e-9)
    with pytest.warns(oh.AccuracyWarning, match="overflows before the series settles"):
        assert invert_laplace(slab, 1e-4) == close(2 * np.sqrt(1e-4 / np.pi), 1e-7)
    with pytest.raises(ValueError, match=r"transform must be finite.*tanh"):
        invert_laplace(slab, 1e-7)


def test_noise_is_not_taken_for_a_pole():
    def cancelling(s):
        return (np.cosh(s**0.5 / 2) - np.tanh(s**0.5) * np.sinh(s**0.5 / 2)) / s

    exact = float(mp.invertlaplace(lambda s: mp.cosh(s**0.5 / 2) / mp.cosh(s**0.5) / s, 0.5))
    assert invert_laplace(cancelling, 0.5, rtol=1e-4) == close(exact, 1e-4)
