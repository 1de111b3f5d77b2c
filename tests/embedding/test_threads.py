"""Several threads on one object get what one thread would."""

import threading

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import CASES, each_case, plain
from overhaul import numerics
from racing import THREADS, at_once


@each_case
def test_one_model_in_several_threads(case):
    shared = case.model()
    assert at_once(lambda _: case.answers(shared)) == [case.answers(case.model())] * THREADS


@pytest.mark.tabulated
@each_case
def test_threads_with_their_own_policies_and_workers_share_a_scipy_law(case):
    name, start = next(iter(case.policy.items()))

    def values(model, i, workers):
        return [plain(case.value(model, **{name: start + np.arange(i, i + 3)}, workers=workers)) for _ in range(3)]

    shared, alone = case.model(law=stats.weibull_min), case.model(law=stats.weibull_min)
    found = at_once(lambda i: values(shared, i, workers=2))
    np.testing.assert_allclose(found, [values(alone, i, workers=1) for i in range(THREADS)], rtol=1e-12)


def test_an_error_in_one_thread_leaves_the_others_alone():
    case = CASES["StateDependentWear"]
    shared = case.model()

    def use(i):
        if i % 2:
            with pytest.raises(ValueError, match="interval is too short"):
                shared.cost_rate([1, 1e-9, 1, 1], 4, workers=2)
        return case.value(shared)

    assert at_once(use) == [case.value(case.model())] * THREADS


def test_no_thread_outlives_a_call():
    before = threading.enumerate()
    CASES["AgeReplacement"].model(np.linspace(1, 2, 100)).optimize(workers=4)
    assert threading.enumerate() == before


def test_numerics_in_several_threads():
    def make():
        law, t = oh.Weibull(1.5, 1), np.linspace(0.5, 2, 5)
        u = numerics.solve_volterra(lambda x, y: x - y, np.cos, 0, 2)
        resolvent = numerics.resolvent(lambda x, y: x - y, 0, 2)
        expansion = numerics.partial_fractions([1], [1, 3, 2])
        return lambda i: plain(
            [
                u(t),
                resolvent(t, 0.1 * (i % 2 + 1)),
                expansion(t),
                numerics.iterated_kernel(lambda x, y: x - y, 2, 0, 2)(t, 0),
                numerics.integrate(np.exp, 0, t + i),
                numerics.renewal_function(law, t + i),
                numerics.convolution_cdf(law, 3, t + i),
                numerics.invert_laplace(lambda s: 1 / (s + 1), t),
                oh.fit(t + i).log_likelihood,
            ]
        )

    assert at_once(make()) == list(map(make(), range(THREADS)))
