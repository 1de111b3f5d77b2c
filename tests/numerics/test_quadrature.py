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


def assert_step_is_seen(base, area, a, b, left, width, height=1.0):
    right = left + width
    result = integrate(lambda x: base(x) + height * ((x > left) & (x < right)), a, b)
    exact = area + height * (right - left)
    assert abs(result.value - exact) <= result.error <= 1e-9 * exact


@pytest.mark.parametrize(("a", "b"), [(0, 3), (-2, 7), (50, 51), (0, 1e-9), (-1e20, 0)])
def test_a_step_a_thousandth_of_the_range_wide_is_seen(a, b):
    for share in np.random.default_rng(0).uniform(0, 0.999, 200):
        assert_step_is_seen(np.ones_like, b - a, a, b, a + share * (b - a), (b - a) / 1000)


@pytest.mark.parametrize(("nearest", "farthest", "share"), [(1e-6, 1e12, 1 / 100), (1e-30, 1e30, 1 / 9)])
@pytest.mark.parametrize(("a", "b", "side"), [(0, inf, 1), (-inf, inf, -1), (-inf, 0, -1), (0, 1e40, 1)])
def test_a_step_is_seen_at_any_distance(nearest, farthest, share, a, b, side):
    area = 2 if a == -b else 1
    for distance in np.exp(np.random.default_rng(1).uniform(np.log(nearest), np.log(farthest), 100)):
        width = share * distance
        left = distance if side > 0 else -distance - width
        assert_step_is_seen(lambda x: np.exp(-abs(x)), area, a, b, left, width, 1 / width)


def test_breakpoints_and_a_far_limit_leave_a_step_in_sight():
    rng = np.random.default_rng(2)
    for distance, points in zip(10 ** rng.uniform(-1, 5, 200), 70 + 10 ** rng.uniform(-1, 5, (200, 3)), strict=True):
        left, right = 70 + distance, 70 + 1.01 * distance
        result = integrate(lambda x, a=left, b=right: (x > a) & (x < b), 70, inf, breakpoints=points)
        assert result.value == close(right - left, 1e-9)


def test_a_breakpoint_reveals_a_narrower_step():
    result = integrate(lambda x: 1 + 1e4 * (abs(x - 1.87) < 5e-5), 0, 3, breakpoints=[1.87])
    assert result.value == close(4, 1e-9)


@pytest.mark.parametrize(
    ("f", "b", "advice"),
    [
        (lambda t: 1 / t, 1, "settles at 0; check that it converges"),
        (lambda t: 1 / (1 + t), inf, "settles toward inf"),
        (lambda t: abs(t * t - 0.5) ** -0.8, 1, r"near 0\.707106781.*breakpoints"),
        (lambda t: np.sin(1e9 * t), 1, "200,000 subintervals; split"),
    ],
)
def test_a_warning_names_the_limit_and_the_remedy(f, b, advice):
    with pytest.warns(oh.AccuracyWarning, match=advice):
        integrate(f, 0, b)
