"""Leaks, the size of a large fleet, and allocations that fail."""

import gc
import subprocess
import sys
import textwrap
import weakref
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import CASES, SHOCK, WEAR, each_case
from overhaul import numerics

MB = 2**20


@pytest.fixture
def growth(in_child, memory):
    """A function that gives the bytes and the Python objects by which repeated calls grow a process."""

    def measure(call, times):
        def sizes():
            gc.collect()
            return np.array([memory("VmRSS"), sys.getallocatedblocks()])

        def child():
            gc.freeze()
            marks = [sizes()]
            for _ in range(4):
                for _ in range(times // 4):
                    call()
                marks.append(sizes())
            # A leak shows in every quarter. Pages that a forked child touches for the first time show in one.
            return 4 * np.diff(marks, axis=0).min(axis=0)

        return in_child(child)

    return measure


def quick(case, **changes):
    """The model, with laws for which a million calls or assets take seconds."""
    laws = {oh.ShockInspection: oh.Exponential(0.5), oh.StateDependentWear: None, oh.StandbySystem: oh.Exponential(0.1)}
    return case.model(**({case.law_name: laws[case.kind]} if case.kind in laws else {}), **changes)


@pytest.mark.memory
@each_case
def test_a_million_calls_leak_nothing(case, growth):
    call = partial(getattr(quick(case), case.objective), **case.policy)
    size, objects = growth(call, 1_000_000)
    assert size < MB and objects < 100


@pytest.mark.memory
@each_case
def test_models_that_are_made_used_and_dropped_leak_nothing(case, growth):
    def call():
        model = case.model(np.ones(2), oh.Gamma if case.kind is oh.ShockInspection else oh.Weibull)
        model.simulate(**case.policy, cycles=2, rng=1, workers=2)
        model.gradient(**case.policy)
        case.parts(model)
        with suppress(ValueError):
            case.value(model, **dict.fromkeys(case.policy, -1))

    size, objects = growth(call, 200)
    assert size < MB and objects < 100


def fail(*_):
    raise ValueError


CALLS = {
    "error in a kernel": (lambda: SHOCK.model(1e-9).cost_rate([1, 2], 4), 2000),
    "error in a thread": (lambda: SHOCK.model(1e-9).cost_rate([1, 2], 4, workers=2), 300),
    "error in an integrand": (lambda: numerics.integrate(fail, 0, 1), 2000),
    "error in a forcing": (lambda: numerics.solve_volterra(np.subtract, fail, 0, 1), 2000),
    "error in a wear rate": (lambda: WEAR.model(wear_rate=fail), 2000),
    "wear rate": (lambda: WEAR.model(wear_rate=np.cosh), 300),
    "integrate": (lambda: numerics.integrate(np.exp, 0, 1), 300),
    "renewal_function": (lambda: numerics.renewal_function(oh.Weibull(2, 1), 1), 300),
    "fit": (lambda: oh.fit(np.arange(1.0, 1000)), 1000),
}


@pytest.mark.memory
@pytest.mark.parametrize("name", CALLS)
def test_other_calls_leak_nothing(name, growth):
    function, times = CALLS[name]

    def call():
        if name.startswith("error"):
            with pytest.raises(ValueError):
                function()
        else:
            function()

    size, objects = growth(call, times)
    assert size < 2 * MB and objects < 100


@pytest.mark.tabulated
@each_case
def test_calls_keep_no_references(case):
    law = stats.weibull_min(2.5, scale=case.scale)
    model, policy = case.model(**{case.law_name: law}), {name: np.full(2, float(x)) for name, x in case.policy.items()}
    watched = [model, law, *policy.values()]
    before = list(map(sys.getrefcount, watched))
    for workers in (1, 2):
        case.value(model, **policy, workers=workers)
        model.simulate(**policy, cycles=2, workers=workers)
        with pytest.raises(ValueError):
            model.simulate(**policy, cycles=0)
    assert list(map(sys.getrefcount, watched)) == before
    alive = weakref.ref(model)
    del model, watched
    assert alive() is None


@pytest.mark.memory
@each_case
def test_a_million_assets_need_under_300_mb(case, in_child, memory):
    costs = {min(name for name in case.arguments if "cost" in name): np.linspace(2, 3, 1_000_000)}
    searched = case.kind in (oh.AgeReplacement, oh.MinimalRepair, oh.ImperfectRepair)

    def child():
        before, model = memory("VmRSS"), quick(case, **costs)
        policy = {} if searched else case.policy
        values = model.optimize(**policy, workers=2).value if hasattr(model, "optimize") else case.value(model)
        return np.isfinite(values).sum(), memory("VmHWM") - before

    solved, needed = in_child(child)
    assert solved == 1_000_000 and needed < 300e6


@pytest.mark.memory
def test_the_store_of_a_model_is_bounded(in_child, memory):
    """Every asset has its own shape, and so its own renewal function. Together they would take over 150 MB."""

    def child():
        before = memory("VmRSS")
        CASES["BlockReplacement"].model(life=oh.Weibull(np.linspace(2, 3, 20_000), 10)).cost_rate(4)
        return memory("VmHWM") - before

    assert in_child(child) < 100 * MB


@pytest.mark.memory
@each_case
def test_a_fleet_too_large_for_memory(case, in_child):
    name, value = next(iter(case.policy.items()))
    fleet, one = case.model(np.ones((100_000, 1))), case.model()

    def child():
        with pytest.raises(MemoryError):
            case.value(fleet, **{name: np.full(100_000, value)})
        return case.value(one)

    assert in_child(child, spare=200 * MB) == case.value(one)


@pytest.mark.memory
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS and malloc from the C library")
def test_an_allocation_that_fails_inside_a_kernel():
    """A new interpreter takes all the memory there is, and hands it back in steps until each call succeeds."""
    code = """
        import ctypes, resource
        from scipy import stats
        from cases import AGE, SHOCK, WEAR, CASES

        libc = ctypes.CDLL(None)
        libc.malloc.restype, libc.free.argtypes = ctypes.c_void_p, [ctypes.c_void_p]
        limits = resource.getrlimit(resource.RLIMIT_AS)
        blocks = (ctypes.c_void_p * 1_000_000)()
        # Leave gaps in Python's pools of small objects, so that this script can go on when malloc fails.
        pools = [bytes(size) for size in range(1, 480, 8) for _ in range(400)] + [n + 0.5 for n in range(9000)]
        pools = pools[::200]
        VISITED = "HiddenFailure", "DelayTime"
        for name, case in CASES.items():
            def call(model):
                if name == "StateDependentWear":  # one law fits in the gaps that are left
                    return model.stationary([1 + i / 100 for i in range(200)], 4).cdf(5).sum()
                if name == "PartialRepair":  # and so does a short curve
                    return model.cost_rate(1e40)
                if name in VISITED:  # whose short sums need no curve
                    return model.cost_rate(1e-3)
                return model.availability(30, 2) if name == "ImperfectRepair" else case.value(model)

            options = {"law": stats.fisk} if name in ("AgeReplacement", "BlockReplacement", *VISITED) else {}
            expected, model = call(case.model(**options)), case.model(**options)
            n, in_kernel, found = 0, 0, None
            with open("/proc/self/statm") as sizes:
                size = int(sizes.read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (size + 2**23, limits[1]))
            while block := libc.malloc(2048):
                blocks[n], n = block, n + 1
            while found is None:
                try:
                    found = call(model)
                except MemoryError as error:
                    in_kernel += "overhaul" in str(error)
                    for _ in range(2 + in_kernel):
                        n -= 1
                        libc.free(blocks[n])
            while n:
                n -= 1
                libc.free(blocks[n])
            resource.setrlimit(resource.RLIMIT_AS, limits)
            print(name, in_kernel, found == expected)
    """
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    rows = [line.split() for line in done.stdout.splitlines()]
    assert [(name, same) for name, _, same in rows] == [(name, "True") for name in CASES]
    # Minimal repairs have a closed form here, which allocates nothing.
    assert {name for name, failures, _ in rows if int(failures)} >= CASES.keys() - {"MinimalRepair", "PeriodicOverhaul"}
