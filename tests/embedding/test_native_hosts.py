"""Calls from C, Cython and Numba. The C host holds the GIL as its threads work, so a call that took it would hang."""

import ctypes
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import AGE, BLOCK, CASES, SHOCK, each_case

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "compiled.md").read_text("utf-8")
HEADER = Path(oh.get_include(), "overhaul.h")
BAD_ARGUMENT, REFUSED, NO_MEMORY, BUSY, NO_SEARCH = -3, -5, -6, -7, -8
COMPILER = shlex.split(os.environ.get("CC", "cc"))
# Only the process of the tests is built with a sanitizer, not the compiler.
PLAIN = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
needs_compiler = pytest.mark.skipif(os.name != "posix" or not shutil.which(COMPILER[0]), reason="needs cc and pthreads")


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """A function that gives the codes, the values, and the policies or slopes of some rows."""
    if needs_compiler.args[0]:
        pytest.skip(needs_compiler.kwargs["reason"])
    library = tmp_path_factory.mktemp("host") / "host.so"
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-pthread"]
    source = Path(__file__).with_name("host.c")
    subprocess.run([*COMPILER, *flags, "-I", oh.get_include(), source, "-o", library], check=True, env=PLAIN)
    loop = ctypes.PyDLL(str(library)).run
    loop.restype = None

    def run(natives, rows, policies=None, rounds=1):
        n, contexts = len(rows), np.array([native.context for native in natives], np.uintp)
        codes, values, others = np.full(n, 99, np.intc), np.zeros(n), np.zeros((n, len(natives[0].variables)))
        rows, given = np.array(rows, float, order="C"), np.broadcast_to(policies, others.shape).astype(float, "C")
        inputs = contexts.ctypes, len(natives), rows.ctypes, None if policies is None else given.ctypes
        loop(*inputs, n, rounds, values.ctypes, others.ctypes, codes.ctypes)
        return codes, values, others

    return run


@each_case
def test_threads_in_c_agree_with_python(host, in_child, case):
    fleet = case.model(np.linspace(0.7, 1.5, 24))
    natives = [fleet.native() for _ in range(4)]
    rows = natives[0].arguments
    rows[5, 0] = np.nan
    good = np.arange(len(rows)) != 5
    codes, values, slopes = in_child(lambda: host(natives, rows, list(case.policy.values())))
    assert codes.tolist() == np.where(good, 0, BAD_ARGUMENT).tolist()
    assert values[good] == pytest.approx(case.value(fleet)[good], rel=1e-10)
    for name, slope in fleet.gradient(**case.policy).items():
        assert slopes[good, natives[0].variables.index(name)] == pytest.approx(slope[good], rel=1e-9)
    codes, values, policies = in_child(lambda: host(natives, rows))
    if case.kind is oh.StandbySystem:
        assert set(codes) == {NO_SEARCH}
        return
    best = fleet.optimize()
    assert codes.tolist() == np.where(good, best.status == "never", BAD_ARGUMENT).tolist()
    assert values[good] == pytest.approx(best.value[good], rel=1e-10)
    assert policies[good] == pytest.approx(np.column_stack(list(best.policy.values()))[good], rel=1e-6)


@each_case
def test_extreme_rows_end_without_the_gil(host, in_child, case):
    """Each number in turn, and then each policy variable."""
    native, sizes = case.model().native(), np.array([0, 1e-300, 1e-30, 1e30, 1e300, np.inf])
    both = np.append(native.arguments[0], list(case.policy.values()))
    rows = np.concatenate([np.where(place, sizes[:, None], both) for place in np.eye(len(both))])
    rows, policies = np.split(rows, [len(native.names)], axis=1)
    for given in (policies, None):
        codes, values, _ = in_child(lambda given=given: host([native], rows, given))
        assert set(codes) <= {0, 1, 3, -3, -4, -5, NO_SEARCH}
        assert np.isnan(values[codes < 0]).all() and not np.isnan(values[np.isin(codes, [0, 1])]).any()


def test_a_kernel_that_refuses_does_not_take_the_gil_or_spoil_the_next_row(host, in_child):
    model = SHOCK.model()
    native = model.native()
    rows = np.repeat(native.arguments, 6, axis=0)
    rows[::2, native.names.index("initial_state")] = 1e12
    codes, values, _ = in_child(lambda: host([native], rows, [2, 4]))
    assert codes.tolist() == [REFUSED, 0] * 3 and values[1::2] == pytest.approx(SHOCK.value(model))


def test_a_long_call_does_not_stop_to_look_for_signals(host, in_child):
    fleet = CASES["DelayTime"].model(
        law=lambda shape, scale: stats.fisk(shape, scale=scale), size=np.linspace(1, 2, 400)
    )
    native = fleet.native()
    assert set(in_child(lambda: host([native], native.arguments))[0]) == {0}


def test_threads_that_share_a_context_are_refused_or_right(host, in_child):
    fleet = BLOCK.model(np.linspace(1, 2, 20_000), life=oh.Gamma(np.linspace(2, 3, 20_000), 4))
    native = fleet.native()
    rows = native.arguments[:: 1 if os.cpu_count() == 1 else 10]
    codes, values, _ = in_child(lambda: host([native] * 4, rows, [4]))
    assert set(codes) <= {0, BUSY} and np.isnan(values[codes == BUSY]).all()
    assert values[codes == 0] == pytest.approx(host([fleet.native()], rows, [4])[1][codes == 0])


@pytest.mark.memory
def test_a_million_calls_leak_nothing(host, in_child, memory):
    """A third of them fail: by a check, and from deep in a kernel."""

    def growth():
        ages, shocks = AGE.model(np.linspace(1, 2, 1000)).native(), SHOCK.model(np.linspace(1, 2, 1000)).native()
        ages.arguments[::4, 0], shocks.arguments[:, shocks.names.index("initial_state")] = -1, 1e12
        sizes = []
        for rounds in (1, 1, 450):
            assert set(host([ages], ages.arguments, rounds=rounds)[0]) == {0, BAD_ARGUMENT}
            assert set(host([ages], ages.arguments, [4], rounds=rounds)[0]) == {0, BAD_ARGUMENT}
            assert set(host([shocks], shocks.arguments, [2, 4], rounds=rounds // 4 + 1)[0]) == {REFUSED}
            sizes.append(memory("VmRSS"))
        return sizes[2] - sizes[1]

    assert in_child(growth) < 500_000


@pytest.mark.memory
def test_the_store_of_a_context_is_bounded_and_ends_with_it(host, in_child, memory):
    """The curves of these assets would fill 64 MiB."""

    def growth():
        fleet, sizes = BLOCK.model(life=oh.Lognormal(1, np.linspace(0.3, 0.6, 4000))), [memory("VmRSS")]
        for _ in range(3):
            native = fleet.native()
            assert set(host([native], native.arguments, [40])[0]) == {0}
            sizes.append(memory("VmRSS"))
        return max(sizes) - sizes[0]

    assert in_child(growth) < 30e6


@pytest.mark.memory
def test_a_lack_of_memory_is_a_code(in_child):
    native = BLOCK.model(life=oh.Uniform(1, 1.001)).native()

    def evaluate(interval):
        numbers = np.array([interval, 0.0])
        row, place = native.arguments.ctypes.data, numbers.ctypes.data
        return native.evaluate(native.context, row, place, place + 8, None), numbers[1]

    def starved():
        libc, hoard = ctypes.CDLL(None), []  # a free-threaded Python has an allocator of its own
        libc.malloc.restype, libc.free.argtypes = ctypes.c_void_p, [ctypes.c_void_p]
        while block := libc.malloc(100_000):
            hoard.append(block)
        for _ in range(3):
            libc.free(hoard.pop())
        code, _ = evaluate(3000.0)
        for block in hoard:
            libc.free(block)
        return code, evaluate(1.5)

    assert in_child(starved, spare=20_000_000) == (NO_MEMORY, (0, pytest.approx(4)))


@needs_compiler
@pytest.mark.parametrize(
    ("section", "packages"), [("C", []), ("Cython", ["Cython", "setuptools"]), ("Numba", ["numba"])]
)
def test_the_examples_of_the_manual(section, packages, tmp_path):
    if missing := [package for package in packages if find_spec(package) is None]:
        pytest.skip(f"needs {missing}")
    (text,) = re.findall(rf"(?ms)^## From {section}\n(.*?)(?=^## |\Z)", PAGE)
    for name, source in re.findall(r'(?ms)^```\w+ title="(.*?)"\n(.*?)^```', text):
        (tmp_path / name).write_text(source, "utf-8")
    (script,) = re.findall(r"(?ms)^```console\n(.*?)^```", text)
    commands, shown = re.findall(r"(?m)^\$ (.*)", script), re.sub(r"(?m)^\$ .*", "", script)
    # Cython seeks a package's .pxd on sys.path, where an editable install is not.
    found = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(Path(oh.__file__).parents[1])]))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PYTHONPATH": found, "PATH": path, "CFLAGS": "-O0"}
    run = subprocess.run(
        " && ".join(commands), shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.split() == shown.split()


def test_the_numbers_that_those_examples_show():
    pumps = oh.AgeReplacement(life=oh.Weibull(2.5, [10, 20]), preventive_cost=1, failure_cost=5)
    dearer = oh.AgeReplacement(life=oh.Weibull(2.5, 10), preventive_cost=1, failure_cost=[1, 2, 5, 20])
    assert f"\n{pumps.optimize().value.sum():.4f}\n" in PAGE
    assert f"\n{pumps.gradient(7)['age'].round(4)}\n" in PAGE
    assert f"\n{dearer.optimize().policy['age'].round(2)}\n" in PAGE


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_header_stands_alone_in_cpp():
    subprocess.run(
        ["c++", "-x", "c++", "-pedantic", "-Wall", "-Werror", "-fsyntax-only", HEADER], check=True, env=PLAIN
    )


def test_the_header_the_pxd_and_the_manual_have_the_same_codes():
    in_c = dict(re.findall(r"OVERHAUL_(\w+) = (-?\d)", HEADER.read_text("utf-8")))
    in_cython = dict(re.findall(r"(\w+) = (-?\d)", Path(oh.__file__).with_name("cython_api.pxd").read_text("utf-8")))
    assert f"#define OVERHAUL_API_VERSION {in_cython.pop('API_VERSION')}\n" in HEADER.read_text("utf-8")
    in_manual = {name: code.replace("−", "-") for code, name in re.findall(r"\| (−?\d) \| `(\w+)`", PAGE)}
    assert len(in_c) == 11 and in_c == in_cython == in_manual


def test_no_kernel_of_a_model_is_written_so_as_to_take_the_gil():
    """The exceptions call back into Python, or serve only simulations."""
    allowed = {"user_kernels.pyx", "wear_rate.pyx", "draws.pyx", "draws.pxd"}
    pattern = r"with gil|except \*.*nogil|except\? (?!RAISED|<[\w ]+\*>1).*nogil"
    for layer in ("laws", "curves", "equations", "transforms", "models"):
        for path in (ROOT / "_ext" / layer).glob("*.p[xy][dx]"):
            assert path.name in allowed or not re.search(pattern, path.read_text("utf-8")), path
