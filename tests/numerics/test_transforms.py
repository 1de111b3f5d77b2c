import mpmath as mp
import numpy as np
import pytest
from scipy import special

import overhaul as oh
from overhaul.numerics import invert_laplace, partial_fractions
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
