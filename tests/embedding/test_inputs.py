"""Every layout and type of array gives the answer of a plain float64 one."""

import numpy as np
import pytest

import overhaul as oh
from cases import CASES, each_case, plain
from overhaul import numerics


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


def unaligned(x):
    return np.frombuffer(b"\0" + x.tobytes(), offset=1).reshape(x.shape)


def from_pandas(x, dtype="float64"):
    pandas = pytest.importorskip("pandas")
    return (pandas.Series if x.ndim == 1 else pandas.DataFrame)(x, index=range(len(x), 0, -1)).astype(dtype)


FORMS = {
    "read-only": read_only,
    "strided": lambda x: np.repeat(x, 2, axis=-1)[..., ::2],
    "reversed": lambda x: x[::-1].copy()[::-1],
    "Fortran": np.asfortranarray,
    "unaligned": unaligned,
    "int64": lambda x: x.astype(np.int64),
    "uint8": lambda x: x.astype(np.uint8),
    "float32": lambda x: x.astype(np.float32),
    "big-endian": lambda x: x.astype(">f8"),
    "list": np.ndarray.tolist,
    "pandas": from_pandas,
    "nullable pandas": lambda x: from_pandas(x, "Int64"),
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
GRID, ROW = np.array([[1.0, 2], [3, 1]]), np.array([1.0, 2, 3, 5])


@each_case
@each_form
def test_models(case, form):
    def answers(form):
        numbers = {name: form(np.full((2, 2), float(x))) for name, x in case.arguments.items() if type(x) is int}
        model = case.model(**numbers, **{case.law_name: oh.Weibull(form(GRID + 1), form(case.scale * GRID))})
        policy = {name: form(x + GRID) for name, x in case.policy.items()}
        results = [model.gradient(**policy), case.parts(model, **policy), model.simulate(**policy, cycles=20, rng=1)]
        return plain(
            [*results, case.value(model, **policy) if case.objective == "utility" else model.optimize(**policy)]
        )

    assert answers(form) == answers(np.array)


def test_an_empty_array_may_point_anywhere():
    nothing = unaligned(np.empty(0))
    assert oh.Weibull(2, 1).sf(nothing).shape == CASES["AgeReplacement"].model().cost_rate(nothing).shape == (0,)


@each_form
def test_bounds_laws_numerics_and_fit(form):
    def answers(form):
        law, grid, row = oh.Weibull(2, 3), form(GRID), form(ROW)
        return plain(
            [
                CASES["AgeReplacement"].model().optimize(bounds={"age": (grid, form(2 * GRID))}),
                [method(grid) for method in (law.sf, law.cdf, law.pdf, law.hazard)],
                oh.Piecewise(row, row)(grid),
                numerics.integrate(np.exp, 0, grid, breakpoints=row),
                numerics.renewal_function(law, grid),
                numerics.convolution_cdf(law, grid, grid),
                numerics.solve_volterra(lambda x, y: 1, np.cos, 0, 3, breakpoints=row)(grid),
                numerics.partial_fractions([1], row)(grid),
                numerics.invert_laplace(lambda s: 1 / (s + 1), grid),
                oh.fit(row, failed=form(np.array([1.0, 0, 1, 1])), entry=form(ROW // 2), count=row).covariance,
            ]
        )

    assert answers(form) == answers(np.array)


@each_case
@pytest.mark.parametrize("shape", [(0,), (2, 0)])
@pytest.mark.parametrize("workers", [1, 2])
def test_an_empty_fleet_or_policy(case, shape, workers):
    empty = np.empty(shape)
    fleet, policy = case.model(empty), dict.fromkeys(case.policy, empty)
    assert case.value(fleet, workers=workers).shape == shape
    assert case.value(case.model(), **policy, workers=workers).shape == shape
    assert fleet.simulate(**case.policy, workers=workers).value.shape == shape
    assert all(slope.shape == shape for slope in fleet.gradient(**case.policy, workers=workers).values())
    assert all(part.shape == shape for part in case.parts(fleet, workers=workers).values())
    best = case.best(fleet, workers=workers)
    assert (best.best if case.objective == "utility" else best.status).shape == shape


@pytest.mark.parametrize(
    "function",
    [
        oh.Weibull(2, 3).sf,
        lambda t: numerics.integrate(np.exp, 0, t).value,
        lambda t: numerics.renewal_function(oh.Weibull(2, 3), t),
        lambda t: numerics.convolution_cdf(oh.Weibull(2, 3), 2, t),
        lambda t: numerics.solve_volterra(lambda x, y: 1, np.cos, 0, 1)(t),
        lambda t: numerics.resolvent(lambda x, y: 1, 0, 1)(t, 0),
        lambda t: numerics.partial_fractions([1], [1, 1])(t),
        lambda t: numerics.invert_laplace(lambda s: 1 / s, t),
    ],
)
def test_numerics_of_no_points(function):
    assert function(np.empty((0, 2))).shape == (0, 2)


@each_case
def test_a_model_keeps_its_own_copy_of_an_array(case):
    name = next(name for name, x in reversed(case.arguments.items()) if type(x) is int)
    scale, number = np.array([1.0, 2]) * case.scale, np.array([1.0, 2])
    model = case.model(**{case.law_name: oh.Weibull(2, scale), name: number})
    before = plain(case.value(model))
    scale[:] = number[:] = np.nan
    assert plain(case.value(model)) == before


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("shape", [(2**19 - 1,), (2**19,), (3, 2**18), (1001, 999)])
def test_arrays_large_enough_for_huge_pages(shape, workers):
    scale = np.arange(1.0, 1 + np.prod(shape)).reshape(shape)
    model = oh.MinimalRepair(life=oh.Weibull(2, scale), preventive_cost=4, repair_cost=1)
    kept, interval = model.life.scale, model.optimize(workers=workers).policy["interval"]
    assert np.array_equal(kept, scale)
    assert not kept.flags.writeable
    assert not np.shares_memory(kept, scale)
    assert interval.shape == shape
    assert interval.flags.c_contiguous
    assert np.allclose(interval, 2 * scale, rtol=1e-12, atol=0)
