from functools import cache
from math import comb, factorial

import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import special, stats

import overhaul as oh
from overhaul.numerics import convolution_cdf, renewal_function
from truth import close, own, quad


@cache
def irwin_hall(n, x):
    """The CDF of a sum of n standard uniform draws, in exact arithmetic."""
    if not 0 < x < n:
        return float(x >= n)
    top, bottom = float(x).as_integer_ratio()
    total = sum((-1) ** j * comb(n, j) * (top - j * bottom) ** n for j in range(int(x) + 1))
    return total / (factorial(n) * bottom**n)


@cache
def weibull_transform(shape):
    """The Laplace-Stieltjes transform of a Weibull law, as a power series in s^-shape."""
    return [0] + [(-1) ** (j + 1) * mp.gamma(j * mp.mpf(shape) + 1) / mp.factorial(j) for j in range(1, 70)]


def inverted(series, shape, t):
    """The function whose Laplace-Stieltjes transform is such a series."""
    powers = [j * mp.mpf(shape) for j in range(len(series))]
    return [
        float(mp.fsum(c * mp.mpf(x) ** p / mp.gamma(p + 1) for c, p in zip(series, powers, strict=True))) for x in t
    ]


def weibull_sum(shape, n, t):
    one = series = weibull_transform(shape)
    for _ in range(n - 1):
        series = [mp.fdot(series[: j + 1], one[j::-1]) for j in range(len(one))]
    return inverted(series, shape, t)


def gamma_renewals(shape, shift, t):
    n = np.arange(1, 2 * t.max() / (shape + shift) + 300)[:, None]
    return special.gammainc(n * shape, np.maximum(t - n * shift, 0)).sum(axis=0)


def as_promised(expected):
    return close(expected, 1e-9, 1e-12)


@pytest.mark.parametrize("shape", [0.3, 0.8, 1.7, 6, 50])
@pytest.mark.parametrize("n", [2, 5])
def test_weibull_sums_match_their_power_series(shape, n):
    t = np.array([1e-6, 0.02, 0.5, 1.5, 4]) ** (1 / shape)
    expected = weibull_sum(shape, n, t)
    assert convolution_cdf(oh.Weibull(shape, 1), n, t, atol=1e-9 * expected[0]) == close(expected, 1e-9)


def test_the_bulk_of_a_sum_of_narrow_laws():
    def exact(t):
        return quad(lambda x: 50 * x**49 * np.exp(-(x**50)) * -np.expm1(-((t - x) ** 50)), 0, 1.2, [0.8, 1])

    t = [1.7, 1.98, 2.05]
    assert convolution_cdf(oh.Weibull(50, 1), 2, t) == as_promised([exact(x) for x in t])


@pytest.mark.parametrize(("shape", "shift"), [(0.1, 0), (2.5, 0), (400, 0), (0.3, 1), (1, 1000)])
def test_gamma_sums_by_the_numerical_route(shape, shift):
    n = np.array([[1], [2], [7], [15], [1000]])
    t = n * shift + stats.gamma.ppf([1e-10, 1e-3, 0.3, 0.9, 1 - 1e-9], n * shape)
    expected = special.gammainc(n * shape, np.maximum(t - n * shift, 0))
    assert convolution_cdf(own(stats.gamma(shape, loc=shift)), n, t) == as_promised(expected)


def test_gamma_sums_in_closed_form():
    assert convolution_cdf(oh.Gamma(0.4, 3), 1000, 1150) == close(float(mp.gammainc(400, 0, mp.mpf(1150) / 3, True)))
    assert convolution_cdf(oh.Exponential(2), 2, 1.5) == close(1 - 4 * np.exp(-3))


@pytest.mark.parametrize("n", [2, 3, 13, 16, 1000])
@pytest.mark.parametrize("low", [0, 3])
def test_uniform_sums_follow_irwin_hall(n, low):
    x = [0.25, 1, 2, n - 0.25, *(np.round(8 * (n / 2 + np.array([-5, -1, 0.3, 3]) * (n / 12) ** 0.5)) / 8)]
    got = convolution_cdf(oh.Uniform(low, low + 2), n, n * low + 2 * np.array(x))
    assert got == as_promised([irwin_hall(n, point) for point in x])


def test_a_law_with_gaps_keeps_its_symmetry():
    law = stats.rv_histogram(([1, 0, 0, 5, 0, 0, 1], np.arange(8.0)), density=False)()
    n = np.array([2, 5, 20])
    assert convolution_cdf(law, n, 3.5 * n - 1.3) + convolution_cdf(law, n, 3.5 * n + 1.3) == close(np.ones(3))


def test_a_law_without_a_mean():
    t, n = np.array([0.05, 1, 100, 1e4, 1e8]), np.array([[2], [30], [1000]])
    assert convolution_cdf(stats.levy(), n, t * n**2) == as_promised(np.tile(special.erfc((2 * t) ** -0.5), (3, 1)))
    expected = [special.erfc(np.arange(1, 1e5) / np.sqrt(2 * x)).sum() for x in t]
    assert renewal_function(stats.levy(), t) == close(expected, 1e-9)


def test_a_lower_atol_follows_the_left_tail():
    t = [0.1, 1, 10]
    assert convolution_cdf(own(stats.gamma(3)), 20, t, atol=1e-200) == close(special.gammainc(60, t), 1e-9)


@pytest.mark.parametrize("shape", [0.3, 0.8, 1.7, 6, 50])
def test_weibull_renewals_match_their_power_series(shape):
    t = np.array([1e-30, 1e-12, 1e-6, 0.02, 0.5, 1.5, 3]) ** (1 / shape)
    one, series = weibull_transform(shape), [0]
    for j in range(1, len(one)):
        series.append(one[j] + mp.fdot(series, one[j:0:-1]))
    assert renewal_function(oh.Weibull(shape, 1), t) == close(inverted(series, shape, t), 1e-9)


@pytest.mark.parametrize(("shape", "shift"), [(0.3, 0), (2.5, 0), (400, 0), (0.3, 1), (1, 5), (0.5, 1e-3)])
def test_gamma_renewals(shape, shift):
    t = (shape + shift) * np.array([1e-9, 0.5, 0.9, 1.001, 1.5, 2.0001, 3.01, 7.7, 13.001, 60])
    expected = gamma_renewals(shape, shift, t)
    assert renewal_function(own(stats.gamma(shape, loc=shift)), t) == close(expected, 1e-9)
    if not shift:
        assert renewal_function(oh.Gamma(shape, 1), t) == close(expected, 1e-9)


@pytest.mark.parametrize("low", [0, 0.5, 0.96875])
def test_uniform_renewals(low):
    t = [0.5, 0.984375, 1, 1.96875, 2.5, 5.875, 14.75]
    expected = [sum(irwin_hall(n, (x - n * low) / (1 - low)) for n in range(1, 80)) for x in t]
    assert renewal_function(oh.Uniform(low, 1), t) == close(expected, 1e-9)


@pytest.mark.parametrize("low", [0, 0.25, 0.5])
def test_renewals_while_their_last_ripples_die_away(low):
    t = np.arange(5.25, 24, 1.625)
    expected = [sum(irwin_hall(n, (x - n * low) / (1 - low)) for n in range(1, 110)) for x in t]
    assert renewal_function(oh.Uniform(low, 1), t) == close(expected)


@pytest.mark.parametrize(
    ("law", "mean", "square"),
    [
        *((oh.Weibull(k, 1), special.gamma(1 + 1 / k), special.gamma(1 + 2 / k)) for k in (0.3, 0.7, 5, 50)),
        (oh.Uniform(1, 2), 1.5, 7 / 3),
        (oh.Lognormal(0, 1), np.exp(0.5), np.exp(2)),
        (oh.Lognormal(0, 0.04), np.exp(0.0008), np.exp(0.0032)),
        (stats.expon(loc=2), 3, 10),
    ],
)
def test_a_million_mean_lives(law, mean, square):
    # Tighter than the promise, which at this horizon would hardly see the constant term.
    assert renewal_function(law, 1e6 * mean) == close(1e6 + square / mean**2 / 2 - 1, 1e-11)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(scale):
    t = np.array([1e-3, 0.5, 4, 30])
    law = own(stats.gamma(0.6, scale=scale))
    assert renewal_function(law, t * scale) == close(gamma_renewals(0.6, 0, t), 1e-9)
    assert convolution_cdf(law, 6, t * scale) == as_promised(special.gammainc(3.6, t))


def test_the_ends_of_the_range():
    law = oh.Weibull(2, 1)
    assert renewal_function(law, [0, 1e-100, 1e300, inf]) == close([0, 1e-200, 1e300 / special.gamma(1.5), inf])
    got = convolution_cdf(law, [[0], [1], [5]], [-inf, -1, 0, 1e300, inf])
    assert got.tolist() == [[0, 0, 1, 1, 1], [0, 0, 0, 1, 1], [0, 0, 0, 1, 1]]


def test_fleets_equal_their_members():
    shapes, t = np.array([[0.6], [1], [3]]), [0.2, 3, 11]
    for function in (renewal_function, lambda law, t, **more: convolution_cdf(law, 4, t, **more)):
        alone = [[function(oh.Weibull(k, 2), x) for x in t] for k in shapes.ravel()]
        assert type(alone[0][0]) is float
        assert function(oh.Weibull(shapes, 2), t, workers=2).tolist() == alone


def test_a_density_that_is_infinite_at_both_ends():
    assert convolution_cdf(stats.beta(0.5, 0.5), [2, 3], [1, 1.5]) == close([0.5, 0.5])


def test_a_law_that_reaches_below_the_least_float_is_announced_and_still_close():
    assert [convolution_cdf(oh.Weibull(0.05, 1), 3, 3.5)] == close(weibull_sum(0.05, 3, [3.5]))
    with pytest.warns(oh.AccuracyWarning, match="convolution_cdf"):
        value = convolution_cdf(oh.Weibull(0.004, 1), 3, 3.5)
    assert [value] == close(weibull_sum(0.004, 3, [3.5]), 1e-6)


def test_a_tail_that_reaches_past_the_largest_float_is_announced_and_still_close():
    law = stats.lomax(0.02)
    with pytest.warns(oh.AccuracyWarning, match="convolution_cdf"):
        value = convolution_cdf(law, 2, 5)
    assert value == close(quad(lambda x: law.pdf(x) * law.cdf(5 - x), 0, 5), 2 * law.sf(1e300))


def test_renewals_without_a_mean_are_right_or_else_announced_as_unknown():
    # M tends to 2 sqrt(t) / pi.
    assert renewal_function(stats.lomax(0.5), [1e30, 1e100]) == close([2e15 / np.pi, 2e50 / np.pi])
    with pytest.warns(oh.AccuracyWarning, match="renewal_function"):
        assert np.isnan(renewal_function(stats.lomax(0.5), 1e300))


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("n", lambda law: convolution_cdf(law, 2.5, 1)),
        ("n", lambda law: convolution_cdf(law, -1, 1)),
        ("n", lambda law: convolution_cdf(law, 10**6 + 1, 1)),
        ("t", lambda law: convolution_cdf(law, 2, np.nan)),
        ("atol", lambda law: convolution_cdf(law, 2, 1, atol=0)),
        ("t", lambda law: renewal_function(law, -1)),
        ("rtol", lambda law: renewal_function(law, 1, rtol=0)),
        ("law", lambda law: renewal_function(stats.norm(), 1)),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call(oh.Weibull(2, 1))
