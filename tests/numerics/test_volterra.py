from math import factorial

import numpy as np
import pytest
from scipy import special, stats

import overhaul as oh
from overhaul._ext.equations.user_kernels import Solution
from overhaul.numerics import iterated_kernel, resolvent, solve_volterra
from truth import close


def one(x, y=None):
    return np.ones_like(x)


def abel(x, y):
    return (x - y) ** -0.5


def sharp(rate):
    return lambda x, y: rate / 2 * np.exp(-rate * (x - y)), one, 0, 1, lambda x: 2 - np.exp(-rate * x / 2)


# Kernel, forcing, a, b, and the solution.
PROBLEMS = {
    "growth": (one, one, 0, 300, np.exp),
    "decay": (lambda x, y: -10, one, 0, 1, lambda x: np.exp(-10 * x)),
    "oscillation": (lambda x, y: y - x, one, 0, 200, np.cos),
    "separable": (lambda x, y: np.cos(y), one, -4, 9, lambda x: np.exp(np.sin(x) - np.sin(-4))),
    "small scale": (lambda x, y: (x - y) * 1e12, one, 0, 3e-6, lambda x: np.cosh(x * 1e6)),
    "large scale": (lambda x, y: (x - y) / 1e18, lambda x: 1e-6, 0, 3e9, lambda x: 1e-6 * np.cosh(x / 1e9)),
    "sharp": sharp(1e3),
    "peak": (lambda x, y: stats.norm.pdf(y, 0.43, 0.01), one, 0, 1, lambda x: np.exp(special.ndtr(100 * x - 43))),
    "window": (lambda x, y: 1.0 * (x - y < 0.01), lambda x: 1 - np.minimum(x, 0.01), 0, 1, one),
    "logarithm": (lambda x, y: np.log(x - y), lambda x: 1 + x - special.xlogy(x, x), 0, 1, one),
    "root": (lambda x, y: np.sqrt(x - y), lambda x: 1 - x**1.5 / 1.5, 0, 1, one),
    "abel, decaying": (lambda x, y: -abel(x, y), one, 0, 1, lambda x: special.erfcx(np.sqrt(np.pi * x))),
    "abel": (abel, one, 0, 1, lambda x: special.erfcx(-np.sqrt(np.pi * x))),
    "sharper": sharp(1e5),
}


def errors(kernel, forcing, a, b, exact, **options):
    """The true and the estimated error, as shares of the solution's size."""
    u = solve_volterra(kernel, forcing, a, b, **options)
    x = a + (b - a) * np.append(np.linspace(0, 1, 997), [1e-12, 1e-8, 1e-5])
    size = abs(exact(x)).max()
    return abs(u(x) - exact(x)).max() / size, u.error / size


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_the_error_is_small_and_not_understated(problem):
    true, estimated = errors(*problem)
    assert true <= estimated <= 1e-9


def test_a_kernel_so_sharp_that_rounding_limits_it():
    # Rounding y moves the kernel by 1e6 eps = 2e-10 of itself. The estimate takes four times the gap between two
    # solutions with that noise, which can reach 1e-9.
    true, estimated = errors(*sharp(1e6), rtol=1e-8)
    assert true <= estimated <= 1e-8


@pytest.mark.parametrize("breakpoints", [(), [-1, 0.3, 0.3, 0.8, 1, 7]])
@pytest.mark.parametrize(
    ("kernel", "forcing", "exact"),
    [
        (lambda x, y: 1.0 * (y < 0.3), one, lambda x: np.exp(np.minimum(x, 0.3))),
        (lambda x, y: 1.0 * (x > 0.3), one, lambda x: np.where(x > 0.3, 1.3 * np.exp(x - 0.3), 1)),
        (one, lambda x: 1.0 * (x > 0.3), lambda x: (x > 0.3) * np.exp(x - 0.3)),
    ],
)
def test_jumps_whether_named_or_not(kernel, forcing, exact, breakpoints):
    true, estimated = errors(kernel, forcing, 0, 1, exact, breakpoints=breakpoints)
    assert true <= estimated <= 1e-9


def test_a_breakpoint_reveals_a_narrow_peak():
    u = solve_volterra(lambda x, y: stats.norm.pdf(y, 0.43, 1e-4), one, 0, 1, breakpoints=[0.43])
    assert u(1) == close(np.e, 1e-9)


def test_a_band_of_delays_a_hundredth_of_the_range_wide():
    assert solve_volterra(lambda x, y: 100.0 * (abs(x - y - 0.6) < 0.005), one, 0, 1)(1) == close(2, 1e-9)


def test_a_solution_that_dies_away_takes_little_work():
    sizes = []

    def kernel(x, y):
        sizes.append(x.size)
        assert len(sizes) < 1500
        return -1e4

    true, estimated = errors(kernel, one, 0, 1, lambda x: np.exp(-1e4 * x))
    assert true <= estimated <= 1e-9


def test_a_polynomial_solution_that_grows_steeply():
    u = solve_volterra(lambda x, y: 12 / (0.01 + x), lambda x: 12 / (0.01 + x), 0, 4)
    assert u(4) == close(1200 * 401.0**11, 1e-9)


def test_a_singular_forcing():
    x = np.array([0.01, 0.5, 1])
    expected = x**-0.5 + np.exp(x) * np.sqrt(np.pi) * special.erf(np.sqrt(x))
    assert solve_volterra(one, lambda x: x**-0.5, 0, 1)(x) == close(expected, 1e-9)


@pytest.mark.parametrize(
    "problem",
    [
        (one, one, 1e9, 1e9 + 1, lambda x: np.exp(x - 1e9)),
        (lambda x, y: y**-0.5, one, 0, 1, lambda x: np.exp(2 * np.sqrt(x))),
    ],
)
def test_a_miss_is_announced(problem):
    with pytest.warns(oh.AccuracyWarning, match="solve_volterra"):
        true, estimated = errors(*problem)
    assert true <= estimated < 1e-5


@pytest.mark.parametrize("rtol", [1e-4, 1e-11])
def test_other_tolerances(rtol):
    true, estimated = errors(*PROBLEMS["separable"], rtol=rtol)
    assert true <= estimated <= rtol


def test_the_error_falls_with_the_sixteenth_power_of_the_panel_width():
    x, counts, misses = np.linspace(0, 48, 2001), [3, 4, 6, 8, 12], []
    for n in counts:
        # So loose a tolerance leaves the mesh to the breakpoints.
        edges = np.linspace(0, 48, n + 1).tolist()
        u = Solution(lambda x, y: y - x, one, None, 0, 48, edges[1:-1], 1e3, 0, 48)
        assert u.mesh().tolist() == edges
        misses.append(abs(u(x) - np.cos(x)).max())
    assert -np.polyfit(np.log(counts), np.log(misses), 1)[0] == close(16, abs=1)


def separable(x, y):
    """Its n-th iterate is itself times (x² - y²)ⁿ⁻¹ / (n - 1)!."""
    return 2 * y * (2 + np.sin(x)) / (2 + np.sin(y))


X, Y = np.array([[0.7], [1.1], [1.5]]), np.array([0.5, 0.625])


@pytest.mark.parametrize("n", [1, 2, 3, 8])
def test_iterated_kernels(n):
    iterate = iterated_kernel(separable, n, 0.5, 1.5)
    expected = separable(X, Y) * (X**2 - Y**2) ** (n - 1) / factorial(n - 1)
    assert abs(iterate(X, Y) - expected).max() <= iterate.error <= 1e-9 * expected.max()


def test_the_resolvent():
    total = resolvent(separable, 0.5, 1.5)
    expected = separable(X, Y) * np.exp(X**2 - Y**2)
    assert abs(total(X, Y) - expected).max() <= total.error <= 1e-9 * expected.max()
    assert total([1, 0.7], 1) == close([separable(1, 1), 0])


def test_partial_sums_converge_to_the_resolvent():
    def kernel(x, y):
        return 1 / (1 + x * y)

    terms = [iterated_kernel(kernel, n, 0, 1)(1, [0, 0.25]) for n in range(1, 14)]
    gaps = resolvent(kernel, 0, 1)(1, [0, 0.25]) - np.cumsum(terms, axis=0)
    assert (gaps[:9] > 0).all() and (gaps[1:9] < gaps[:8] / 2).all()
    assert abs(gaps[-1]).max() < 1e-10


def test_a_resolvent_with_a_jump():
    total = resolvent(lambda x, y: 2.0 * (y <= 0.4), 0, 1, breakpoints=[0.4])
    assert total([0.3, 0.9, 0.9], [0.1, 0.1, 0.5]) == close([2 * np.exp(0.4), 2 * np.exp(0.6), 0], 1e-9)


def test_shapes():
    u = solve_volterra(one, one, 0, 1)
    assert type(u(0.5)) is type(resolvent(one, 0, 1)(1, 0)) is float
    assert u([[0], [1]]) == close(np.array([[1], [np.e]]))
    assert solve_volterra(one, lambda x: 0, 0, 1)(0.5) == 0


@pytest.mark.parametrize(
    "solve",
    [
        lambda kernel: solve_volterra(kernel, one, 0, 1),
        lambda kernel: resolvent(kernel, 0, 1),
        lambda kernel: iterated_kernel(kernel, 2, 0, 1),
    ],
)
@pytest.mark.parametrize("kernel", [lambda x, y: np.nan, lambda x, y: np.where(x - y > 0.7, np.nan, 1)])
def test_a_nan_kernel_is_named(solve, kernel):
    with pytest.raises(ValueError, match=r"kernel\(.*\) returned nan"):
        solve(kernel)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("^forcing must be finite", lambda: solve_volterra(one, lambda x: np.sqrt(0.5 - x), 0, 1)),
        ("^kernel must be a function", lambda: solve_volterra(1, one, 0, 1)),
        ("^kernel is not integrable", lambda: solve_volterra(lambda x, y: 1 / (x - y), one, 0, 1)),
        ("^b must be above a", lambda: solve_volterra(one, one, 1, 1)),
        ("^b must", lambda: solve_volterra(one, one, 0, np.inf)),
        ("overflows", lambda: solve_volterra(one, one, 0, 800)),
        ("^x must be between", lambda: solve_volterra(one, one, 0, 1)(1.5)),
        ("^y must be between", lambda: resolvent(one, 0, 1)(0.5, -1)),
        ("^n must", lambda: iterated_kernel(one, 0, 0, 1)),
    ],
)
def test_bad_input_is_named(message, call):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("left", np.random.default_rng(0).uniform(0, 0.98, 12))
def test_a_step_in_x_a_hundredth_of_the_range_wide_is_seen(left):
    def step(x):
        return 1.0 * ((x > left) & (x < left + 0.01))

    assert solve_volterra(one, lambda x: 1 + step(x), 0, 1)(1) == close(
        np.e + np.exp(1 - left) * -np.expm1(-0.01), 1e-9
    )
    inside = solve_volterra(lambda x, y: step(x), one, 0, 1)(left + 0.005)
    assert inside == close((1 + left) * np.exp(0.005), 1e-9)
    assert resolvent(lambda x, y: step(x), 0, 1)(left + 0.005, 0) == close(np.exp(0.005), 1e-9)


@pytest.mark.parametrize(
    ("kernel", "a", "advice"), [(one, 1e9, "so that a is 0"), (lambda x, y: y**-0.5, 0, "change of variable.*rtol to")]
)
def test_a_warning_names_the_remedy(kernel, a, advice):
    with pytest.warns(oh.AccuracyWarning, match=advice):
        solve_volterra(kernel, one, a, a + 1)
