import numpy as np
import pytest
from numpy import inf
from scipy import special

import overhaul as oh
from overhaul.numerics import integrate
from truth import close


@pytest.mark.parametrize(
    ("f", "a", "b", "exact"),
    [
        (lambda t: np.exp(-t * t), -inf, inf, np.sqrt(np.pi)),
        (lambda t: t**-0.99, 0, 1, 100),
        (lambda t: 1 + 1e-13 * t**-0.999, 0, 1, 1 + 1e-10),  # each shell is negligible, and their sum is not
        (lambda t: t * (1 - t) ** -0.9, 0, 1, special.beta(2, 0.1)),
        (lambda t: t**-0.5 * (1 - t) ** -0.7, 0, 1, special.beta(0.5, 0.3)),
        (lambda t: (t - 1000) ** -0.5, 1000, 1001, 2),
        (lambda t: np.log(1 - t) / np.sqrt(1 - t), 0, 1, -4),
        (lambda t: (1 - t + 2.0**-40) ** -0.5, 0, 1, 2 * np.sqrt(1 + 2.0**-40) - 2.0**-19),
        (lambda t: abs(t) ** -0.5, -1, 4, 6),
        (lambda t: np.exp(-t), 0, 1e300, 1),
        (lambda t: np.exp(t - 1e6), 0, 1e6, 1),
        (lambda t: np.exp(-t / 1e50), 0, inf, 1e50),
        (lambda t: np.exp(-t * 1e50), 0, inf, 1e-50),
        (lambda t: t**-1.01, 1, inf, 100),
        (lambda t: t**20 * np.exp(-t), 0, inf, special.factorial(20)),
        (lambda t: np.exp(t), -inf, -3, np.exp(-3)),
        (lambda t: np.exp(-((t - 1000) ** 2)), 0, inf, np.sqrt(np.pi)),
        (lambda t: np.sin(1000 * t), 0, 1, (1 - np.cos(1000)) / 1000),
        (lambda t: t > 0.3, 0, 1, 0.7),
        (lambda t: 2, 5, 1, -8),
        (np.sin, -1, 1, 0),
        (np.sin, 2, 2, 0),
    ],
)
def test_closed_forms_lie_within_the_error(f, a, b, exact):
    result = integrate(f, a, b)
    assert abs(result.value - exact) <= result.error <= 1e-9 * abs(exact) + 2e-14 * (exact == 0)


def test_breakpoints_reach_inner_singularities():
    result = integrate(lambda t: abs(t - 0.3) ** -0.5, 0, 1, breakpoints=[0.3, 7])
    assert result.value == close(2 * (0.3**0.5 + 0.7**0.5))


def test_limits_broadcast():
    assert integrate(np.cos, [[0], [1]], [2, 3]).value == close(np.sin([2, 3]) - np.sin([[0], [1]]))


@pytest.mark.parametrize(
    ("f", "a", "b"),
    [(lambda t: 1 / t, 0, 1), (lambda t: t**-0.5, 1, inf), (lambda t: 1 / (t * np.log(t) ** 2), 2, inf)],
)
def test_says_when_it_cannot_converge(f, a, b):
    with pytest.warns(oh.AccuracyWarning, match="integrate"):
        assert integrate(f, a, b).error > 1e-6


@pytest.mark.parametrize(
    ("f", "b", "message"),
    [
        (lambda t: np.sqrt(t - 0.01), 1, "f is NaN"),
        (lambda t: t * np.nan, 1, "f is NaN"),
        (lambda t: t[:3], 1, "one value for each point"),
        (lambda t: t * 1j, 1, "what f returns"),
        (3, 1, "f must be a function"),
        (np.sin, np.nan, "b must be"),
    ],
)
def test_bad_input_is_named(f, b, message):
    with pytest.raises(ValueError, match=message):
        integrate(f, 0, b)
