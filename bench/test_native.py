"""The best age of one Weibull asset after another: from a loop in C, and from one in Python."""

import ctypes
import subprocess
from time import perf_counter

import numpy as np

import overhaul as oh

LOOP = """
#include <overhaul.h>
void loop(void *context, const double *rows, int n, int width, double *ages, double *costs) {
    for (int i = 0; i < n; i++) overhaul_optimize(context, rows + i * width, ages + i, costs + i);
}
"""
CALLS, TURNS = 20_000, 7


def model(shape, scale, failure_cost):
    return oh.AgeReplacement(life=oh.Weibull(shape, scale), preventive_cost=1.0, failure_cost=failure_cost)


def timed(call):
    start = perf_counter()
    result = call()
    return (perf_counter() - start) / CALLS, result


def turn(loop, native, rng):
    numbers = rng.uniform([1.5, 5, 3], [5, 50, 30], (CALLS, 3))
    rows, ages, costs, listed = model(*numbers.T).native().arguments, np.empty(CALLS), np.empty(CALLS), numbers.tolist()
    context = ctypes.c_void_p(native.context)
    from_c, _ = timed(lambda: loop(context, rows.ctypes, CALLS, rows.shape[1], ages.ctypes, costs.ctypes))
    anew, values = timed(lambda: [model(*each).optimize().value for each in listed])
    made = model(*listed[0])
    again, _ = timed(lambda: [made.optimize().value for _ in listed])
    assert np.allclose(costs, values, rtol=1e-12, atol=0)
    return from_c, anew, again


def test_native(tables, tmp_path):
    library = tmp_path / "loop.so"
    command = ["cc", "-O2", "-shared", "-fPIC", "-I", oh.get_include(), "-x", "c", "-", "-o", library]
    subprocess.run(command, input=LOOP, text=True, check=True)
    loop, native, rng = ctypes.CDLL(library).loop, model(2.0, 1.0, 5.0).native(), np.random.default_rng(1)
    from_c, anew, again = np.median([turn(loop, native, rng) for _ in range(TURNS)], axis=0)
    tables["one age optimum from C (aim 0.3 µs)"] = from_c
    tables[f"from Python, with a new model: {anew / from_c:.3g}× as long (target 5×)"] = anew
    tables[f"from Python, again on one model: {again / from_c:.3g}× as long (target 5×)"] = again
