"""Pickling, fork, Ctrl-C, exceptions from callables, and what an import loads."""

import copy
import os
import pickle
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import AGE, BLOCK, REPAIR, WEAR, each_case, plain
from overhaul import numerics

beside_threads = pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="the sanitizer's allocator does not unlock itself after a fork"
)


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@each_case
def test_a_used_model_and_its_results_pickle(case):
    model = case.model()
    fresh = pickle.dumps(model)
    results = [case.best(model), model.simulate(**case.policy, cycles=50, rng=1), case.value(model)]
    assert pickle.dumps(model) == fresh
    assert pickled(model) == copy.deepcopy(model) == model
    assert plain(pickled(results)) == plain(results)
    assert case.value(pickled(model)) == results[-1]


@pytest.mark.tabulated
@each_case
def test_a_fleet_with_a_scipy_law_pickles(case):
    model = case.model(np.array([1, 2]), stats.weibull_min)
    assert plain(case.value(pickled(model))) == plain(case.value(model))


@pytest.mark.parametrize(
    ("case", "changes"),
    [
        (WEAR, {"wear_rate": oh.Piecewise([0, 4, 4, 10], [10, 10, 5, 5])}),
        (WEAR, {"wear_rate": np.cosh, "initial_state": 4, "repair_amount": None}),
        (REPAIR, {"life": [oh.Gamma(2, 3), stats.fisk(4), oh.Exponential(1)], "repair_time": [1, 2], "life_ratio": 1}),
        (AGE, {"life": stats.rv_histogram(([1, 3, 2], [0, 2, 4, 6]), density=False)}),
    ],
    ids=["Piecewise", "function", "listed stages", "histogram"],
)
def test_other_arguments_pickle(case, changes):
    model = case.model(**changes)
    assert case.value(pickled(model)) == case.value(model)


def test_arrays_that_unpickle_off_their_alignment():
    law, buffers = WEAR.model().stationary([1.0, 2.0], 4), []
    data = pickle.dumps(law, protocol=5, buffer_callback=buffers.append)
    moved = pickle.loads(data, buffers=[memoryview(b"." + bytes(buffer))[1:] for buffer in buffers])
    assert not moved.failed_probability.flags.aligned
    assert plain(moved.cdf(3)) == plain(law.cdf(3))


@each_case
def test_a_subclass_that_is_pickled_by_value(case):
    """Dask and joblib send a class from a script in this way, with the rules that it inherits."""
    cloudpickle = pytest.importorskip("cloudpickle")
    model = type("Mine", (case.kind,), {})(**case.model()._arguments())
    assert case.value(pickle.loads(cloudpickle.dumps(model))) == case.value(case.model())


def test_a_fit_pickles():
    fit = oh.fit([1, 2, 4, 5])
    assert pickled(fit).distribution == fit.distribution
    assert plain(pickled(fit).covariance) == plain(fit.covariance)


def stationary_cdf(**changes):
    return WEAR.model(**changes).stationary(1, 4).cdf


@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: REPAIR.model(life=oh.Exponential(1)).expansion(2), id="expansion"),
        pytest.param(lambda: numerics.partial_fractions([1], [1, 3, 2]), id="partial_fractions"),
        pytest.param(stationary_cdf, id="stationary"),
        pytest.param(
            lambda: stationary_cdf(wear_rate=oh.Piecewise([0, 10], [1, 2])),
            id="stationary, Piecewise",
        ),
    ],
)
def test_results_that_are_functions_pickle(make):
    function = make()
    assert plain(pickled(function)([0.5, 1])) == plain(function([0.5, 1]))


@each_case
@beside_threads
def test_use_after_a_threaded_call_and_a_fork(case, in_child):
    model = case.model(np.array([1, 1.5, 2]))

    def use():
        return plain([case.value(model, workers=2), model.simulate(**case.policy, cycles=50, rng=1, workers=2)])

    expected = use()
    assert in_child(use) == expected


@beside_threads
def test_fork_while_another_thread_is_in_a_call(in_child):
    model, done = BLOCK.model(np.linspace(1, 2, 200)), threading.Event()

    def use():
        return plain(model.optimize(workers=2))

    def keep_busy():
        while not done.is_set():
            use()

    expected, thread = use(), threading.Thread(target=keep_busy)
    thread.start()
    try:
        assert [in_child(use) for _ in range(3)] == [expected] * 3
    finally:
        done.set()
        thread.join()


def interrupted(in_child, long_call, short_call, deadline=20):
    """What `short_call` returns after Ctrl-C has ended `long_call`, which would take seconds at least."""

    def child(ready):
        with pytest.raises(KeyboardInterrupt):
            ready()
            long_call()
        while threading.active_count() > 1:  # the workers must stop too, within the deadline
            time.sleep(0.01)
        return plain(short_call())

    return in_child(child, interrupt=0.1, deadline=deadline)


@each_case
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_a_simulation(case, workers, in_child):
    model = case.model(np.array([1, 2]))
    after = interrupted(
        in_child, lambda: model.simulate(**case.policy, cycles=10**12, workers=workers), lambda: case.value(model)
    )
    assert after == plain(case.value(model))


@each_case
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_a_long_fleet(case, workers, in_child):
    # The simplest models solve any fleet that fits in memory within seconds, so the call is repeated.
    fleet, one = case.model(np.linspace(1, 2, 200_000), oh.Gamma), case.model()

    def for_ever():
        while True:
            case.best(fleet, workers=workers)

    assert interrupted(in_child, for_ever, lambda: case.value(one)) == case.value(one)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("hard", [0, 1])
def test_ctrl_c_ends_one_hard_asset_in_any_thread(hard, workers, in_child):
    model = REPAIR.model(life=oh.Weibull(50, 10), repair_time=oh.Exponential(200), life_ratio=1)  # cycles keep in step
    t, repairs = np.roll([1e8, 1], hard), np.roll([1500, 2], hard)
    after = interrupted(
        in_child, lambda: model.availability(t, repairs, workers=workers), lambda: model.availability(3, 2)
    )
    assert after == model.availability(3, 2)


def test_ctrl_c_ends_solve_volterra(in_child):
    def solve(frequency):
        return numerics.solve_volterra(lambda x, y: np.sin(frequency * y), np.cos, 0, 1)(1)

    assert interrupted(in_child, lambda: solve(1e6), lambda: solve(1)) == solve(1)


def test_ctrl_c_ends_a_fit(in_child):
    # Gamma likelihoods with a large shape are the slowest, and this one would take minutes.
    ages = np.random.default_rng(1).gamma(1e5, size=1_000_000)

    def child(ready):
        with pytest.raises(KeyboardInterrupt):
            ready()
            oh.fit(ages, after=ages * 0.999, family="gamma")
        return oh.fit([1, 2, 4]).log_likelihood

    assert in_child(child, interrupt=0.5, deadline=10) == oh.fit([1, 2, 4]).log_likelihood


class FaultyLaw(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-self.hook(x))

    def _pdf(self, x):
        return np.exp(-self.hook(x))

    def _ppf(self, q):
        return -np.log1p(-q)


def model_with_hook(hook):
    return AGE.model(life=type("Hooked", (FaultyLaw,), {"hook": staticmethod(hook)})(a=0))


CALLERS = {
    "integrate": lambda f: numerics.integrate(lambda x: np.sin(300 * f(x)), 0, 1),
    "kernel": lambda f: numerics.solve_volterra(lambda x, y: f(x), np.cos, 0, 1),
    "forcing": lambda f: numerics.solve_volterra(lambda x, y: 1, lambda x: np.sin(300 * f(x)), 0, 1),
    "resolvent": lambda f: numerics.resolvent(lambda x, y: f(x), 0, 1),
    "iterated_kernel": lambda f: numerics.iterated_kernel(lambda x, y: f(x), 2, 0, 1),
    "invert_laplace": lambda f: numerics.invert_laplace(lambda s: 1 / f(s + 1), 1),
    "wear_rate": lambda f: WEAR.model(wear_rate=lambda x: 2 + np.sin(f(x))),
    "SciPy law": model_with_hook,
}


@pytest.mark.parametrize("caller", CALLERS.values(), ids=CALLERS)
@pytest.mark.parametrize("kind", [ValueError, TypeError, ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("good_calls", [0, 1])
def test_an_exception_in_a_callable_reaches_the_caller(caller, kind, good_calls):
    error, calls = kind("from the caller's own code"), []

    def function(x):
        calls.append(x)
        if len(calls) > good_calls:
            raise error
        return x

    with pytest.raises(kind) as caught:
        caller(function)
    assert caught.value is error


def test_stop_iteration_in_a_kernel_reaches_the_caller():
    with pytest.raises(StopIteration):
        numerics.solve_volterra(lambda x, y: next(iter(())), np.cos, 0, 1)


def test_import_loads_no_heavy_package():
    heavy = {"rich", "python_calamine", "matplotlib", "dask", "pandas", "scipy.stats"}
    code = "import sys, overhaul; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "overhaul" in loaded
    assert not heavy & loaded
