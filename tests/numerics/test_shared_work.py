"""Integrals that share a limit, and smooth Volterra kernels, against closed forms and against the general routes."""

import numpy as np
import pytest
from scipy import special

import overhaul as oh
from overhaul import numerics
from truth import close


def counted(function):
    def call(*points):
        call.calls += 1
        return function(*points)

    call.calls = 0
    return call


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_many_limits_take_few_calls(scale):
    limits = np.random.default_rng(0).permutation(np.geomspace(1e-4, 30, 500))
    f = counted(lambda t: np.exp(-t / scale) / np.sqrt(t / scale))
    found, true = numerics.integrate(f, 0, scale * limits), scale * np.sqrt(np.pi) * special.erf(np.sqrt(limits))
    assert found.value == close(true, 1e-11)
    assert (abs(found.value - true) <= found.error).all()
    assert f.calls < 12


@pytest.mark.parametrize("common", [-3.0, -0.5, 0.0, 0.7, 5.0])
def test_limits_on_both_sides_and_in_either_place(common):
    others = np.append(np.linspace(-4, 6, 41), [np.inf, -np.inf, common]).reshape(4, 11)
    true = np.arctan(others) - np.arctan(common)
    assert numerics.integrate(lambda t: 1 / (1 + t * t), common, others).value == close(true, 1e-11)
    assert numerics.integrate(lambda t: 1 / (1 + t * t), others, common).value == close(-true, 1e-11)


def test_small_integrals_beside_large_ones_keep_their_digits():
    limits = np.linspace(0, 40, 30)
    assert numerics.integrate(lambda t: np.exp(-t), limits, 50).value == close(np.exp(-limits) - np.exp(-50), 1e-10)
    turns = np.pi * np.array([1, 2 + 1e-3, 3, 5, 7])
    assert numerics.integrate(np.sin, 0, turns).value == close(2 * np.sin(turns / 2) ** 2, 1e-9)


@pytest.mark.parametrize("middle", np.linspace(0.3, 0.9, 7))
def test_a_peak_is_seen_in_the_shortest_range(middle):
    found = numerics.integrate(lambda t: 1.0 + 1000 * (abs(t - middle) < 5e-4), 0, [0.2, 1, 10, 100, 1000])
    assert found.value == close([0.2, 2, 11, 101, 1001], 1e-9)


def test_a_singularity_or_a_thin_layer_at_one_of_the_limits():
    limits = np.linspace(0.2, 1, 5)
    assert numerics.integrate(lambda t: (1 - t) ** -0.5, 0, limits).value == close(2 - 2 * np.sqrt(1 - limits), 1e-9)
    layer = numerics.integrate(lambda t: 1 + 1e7 * np.exp(-1e7 * abs(t - limits[2])), 0, limits, rtol=1e-7)
    assert layer.value[:3] == close([0.2, 0.4, 1.6], 1e-7)


def test_a_function_that_is_not_finite_on_the_way():
    with pytest.raises(ValueError, match="f is NaN or infinite"):
        numerics.integrate(lambda t: np.sqrt(3 - t), 0, [1, 2, 2.5, 4, 5])


@pytest.mark.parametrize("frequency", [0.5, 3, 9, 14, 30])
@pytest.mark.parametrize("a", [0, -2, 40])
def test_smooth_kernels_up_to_and_past_the_fixed_mesh(frequency, a):
    kernel = counted(lambda x, y: -(frequency**2) * (x - y))
    u, x = numerics.solve_volterra(kernel, np.ones_like, a, a + 5), a + np.linspace(0, 5, 301)
    assert abs(u(x) - np.cos(frequency * (x - a))).max() <= u.error < 1e-9
    assert kernel.calls < 6 or frequency > 3


def test_a_smooth_equation_that_amplifies_its_errors_still_warns():
    with pytest.warns(oh.AccuracyWarning, match="amplifies"):
        numerics.solve_volterra(lambda x, y: 2.0, lambda x: 3 * np.exp(-x) - 2, 0, 12)


def test_one_set_of_samples_serves_every_column_of_a_resolvent():
    def kernel(x, y):
        return np.cos(x + 2 * y) + y

    x, y = np.linspace(0, 3, 31), np.append(np.linspace(0, 3, 25), [1 - 1e-15, 1 + 1e-15, 1 - 1e-9, 0.123])[:, None]
    general = numerics.resolvent(kernel, 0, 3, breakpoints=[1.4])(x, y)
    assert abs(numerics.resolvent(kernel, 0, 3)(x, y) - general).max() < 1e-11 * abs(general).max()
    true = np.where(x >= y, np.sinh(x - y), 0)
    assert abs(numerics.resolvent(lambda x, y: x - y, 0, 3)(x, y) - true).max() < 1e-11
