"""Calls through `model.native()` give what the model gives, for its own rows and for changed ones."""

import copy
import ctypes
import gc
import pickle
import warnings
import weakref
from math import inf, nan

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import AGE, CASES, MINOR, REPAIR, SHOCK, WEAR, each_case

BAD_CONTEXT, NULL_POINTER, BAD_ARGUMENT, BAD_POLICY, REFUSED, NO_MEMORY, BUSY, NO_SEARCH = range(-1, -9, -1)
CODES = {"optimal": 0, "at_bound": 0, "never": 1, "not_converged": 3}


def optimize(native, row):
    row, policy, value = np.array(row, float), np.zeros(len(native.variables)), np.zeros(1)
    code = native.optimize(native.context, row.ctypes.data, policy.ctypes.data, value.ctypes.data)
    return code, policy.tolist(), value[0]


def evaluate(native, row, policy, slopes=True):
    row, policy, value = np.array(row, float), np.array(policy, float), np.zeros(1)
    gradient = np.zeros(len(policy))
    pointers = row.ctypes.data, policy.ctypes.data, value.ctypes.data, gradient.ctypes.data if slopes else None
    return native.evaluate(native.context, *pointers), value[0], gradient.tolist()


def changed(native, **numbers):
    row = dict(zip(native.names, native.arguments[0], strict=True))
    assert numbers.keys() <= row.keys()
    return list((row | numbers).values())


def assert_agrees(native, rows, model, case, **changes):
    """Each row against the same asset of the model."""
    policy, close = case.policy | changes, {"rel": 1e-10, "abs": 1e-13, "nan_ok": True}
    values, slopes = np.ravel(case.value(model, **policy)), model.gradient(**policy)
    best = model.optimize() if hasattr(model, "optimize") else None
    assert len(rows) == len(values)
    for i, row in enumerate(rows):
        code, value, gradient = evaluate(native, row, [policy[name] for name in native.variables])
        assert (code, value) == (0, pytest.approx(values[i], **close))
        expected = [np.ravel(slopes[name])[i] if name in slopes else nan for name in native.variables]
        assert gradient == pytest.approx(expected, **close)
        if best is not None:
            code, found, value = optimize(native, row)
            assert (code, value) == (CODES[np.ravel(best.status)[i]], pytest.approx(np.ravel(best.value)[i], **close))
            assert found == pytest.approx([np.ravel(x)[i] for x in best.policy.values()], rel=1e-6)


def test_the_cases_have_every_model():
    assert set(CASES) == {name for name in oh.__all__ if hasattr(getattr(oh, name), "native")}


def test_a_closed_form():
    native = oh.MinimalRepair(life=oh.Weibull(2, 1), preventive_cost=1, repair_cost=1).native()
    assert native.names == ["life.shape", "life.scale", "preventive_cost", "repair_cost"]
    assert native.arguments.tolist() == [[2, 1, 1, 1]] and native.arguments.dtype == np.float64
    assert optimize(native, [2, 10, 9, 4]) == (0, [pytest.approx(15)], pytest.approx(1.2))
    assert evaluate(native, [2, 10, 9, 4], [10]) == (0, pytest.approx(1.3), [pytest.approx(-0.05)])
    assert optimize(native, [1, 10, 9, 4]) == (1, [inf], pytest.approx(0.4))
    assert native.last_error is None


@each_case
def test_a_fleet_and_its_rows_in_the_context_of_another_model(case):
    fleet = case.model(np.array([[0.8, 1.0], [1.3, 0.9]]))
    native = fleet.native()
    assert native.arguments.shape == (4, len(native.names)) and native.arguments.flags.c_contiguous
    assert_agrees(native, native.arguments, fleet, case)
    assert_agrees(case.model(2.0).native(), native.arguments, fleet, case)


@each_case
def test_each_number_of_a_row_has_the_effect_that_its_name_says(case):
    model = case.model()
    native, slopes = model.native(), model.sensitivity(**case.policy)
    assert native.names == list(slopes) and native.variables == list(case.policy)
    policy = list(case.policy.values())
    start = evaluate(native, native.arguments[0], policy, False)[1]
    for name, own in zip(native.names, native.arguments[0], strict=True):
        step = 1e-7 * (own or 1)
        moved = evaluate(native, changed(native, **{name: own + step}), policy, False)[1]
        assert (moved - start) / step == pytest.approx(slopes[name], rel=1e-3, abs=1e-5), name


LAWS = {
    "exponential": lambda x: oh.Exponential(0.1 * x),
    "gamma": lambda x: oh.Gamma(3 * x, 3),
    "lognormal": lambda x: oh.Lognormal(2 * x, 0.3 / x),
    "loglogistic": lambda x: oh.Loglogistic(4 * x, 9),
    "gompertz": lambda x: oh.Gompertz(0.05, 3 * x),
    "uniform": lambda x: oh.Uniform(x, 15 / x),
    "located": lambda x: oh.Weibull(2, 9, location=x),
    "mixture": lambda x: oh.Mixture([oh.Weibull(3, 5), oh.Gamma(4, 3 * x)], weights=[0.2 * x, 1 - 0.2 * x]),
    "competing": lambda x: oh.Competing([oh.Weibull(3 * x, 10), stats.fisk(2, scale=40), oh.Exponential(0.01)]),
    "remaining": lambda x: oh.Weibull(3, 12, location=2.2).remaining(2 * x),
    # Only the innermost law changes, and it keeps its size.
    "nested": lambda x: oh.Competing([oh.Mixture([oh.Weibull(3 * x, 9), oh.Uniform(1, 30)]), oh.Gamma(2, 40)]),
    "nested and aged": lambda x: oh.Mixture([oh.Weibull(3 * x, 9), oh.Lognormal(2.5, 0.2)]).remaining(1),
}


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
@pytest.mark.parametrize("case", [AGE, CASES["BlockReplacement"]], ids=["age", "block"])
def test_a_row_can_change_every_number_of_a_built_in_law(law, case):
    fleet = case.model(life=law(np.array([1.2, 0.7, 0.7, 1.0, 1.2])))
    assert_agrees(case.model(life=law(1.0)).native(), fleet.native().arguments, fleet, case)


def test_the_names_of_laws():
    def names(law):
        return AGE.model(life=law).native().names[:-3]

    assert names(oh.Weibull(2, 3, location=[0, 0])) == ["life.shape", "life.scale"]
    assert names(oh.Weibull(2, 3, location=[0, 1])) == ["life.shape", "life.scale", "life.location"]
    assert names(oh.Lognormal(1, 2).remaining(1)) == ["life.law.mu", "life.law.sigma", "life.age"]
    assert names(oh.fit([1, 2, 3], family="exponential")) == ["life.rate"]
    assert names(stats.fisk(3)) == []
    mixture = oh.Mixture([oh.Exponential(1), stats.fisk([3, 4])])
    assert names(mixture) == ["life.laws[0].rate", "life.laws[1].index", "life.weights[0]", "life.weights[1]"]


def test_a_bad_row_does_not_leave_a_law_of_parts_half_changed():
    def model(shape):
        inner = oh.Mixture([oh.Weibull(shape, 9), oh.Uniform(1, 30)])
        return AGE.model(life=oh.Competing([inner, oh.Gamma(2, 40)]))

    native = model(3).native()
    assert_agrees(native, native.arguments, model(3), AGE)
    row = changed(native, **{"life.laws[0].laws[0].shape": 4})
    assert optimize(native, np.where(np.array(native.names) == "life.laws[1].scale", -1, row))[0] == BAD_ARGUMENT
    assert_agrees(native, [row], model(4), AGE)


@pytest.mark.parametrize(
    "law",
    [
        stats.fisk([3, 4, 5], scale=10),
        stats.weibull_min([[2], [3]], scale=[8, 9]),
        stats.fisk(np.linspace(3, 4, 300), scale=10),
        oh.Competing([stats.fisk([3, 4, 5], scale=10), oh.Weibull(2, 30)]),
    ],
    ids=["tables", "twins", "blends", "part"],
)
def test_a_row_chooses_among_the_scipy_laws_of_a_fleet(law):
    fleet = AGE.model(life=law)
    native = fleet.native()
    assert_agrees(native, native.arguments, fleet, AGE)
    (name,) = (name for name in native.names if name.endswith(".index"))
    for index in (-1, 0.5, len(native.arguments), 1e18, nan):
        assert optimize(native, changed(native, **{name: index}))[0] == BAD_ARGUMENT


SLOWING = oh.Piecewise([0, 20, 30], [3, 1, -1])


@pytest.mark.parametrize(
    ("case", "arguments"),
    [
        (MINOR, lambda x: {"preventive_cost": 5 * x, "failure_cost": None, "update_replacement_cost": None}),
        (MINOR, lambda x: {"minor_failure": 3 * x, "update_interval": 7 * x}),
        (SHOCK, lambda x: {"damage": 1.1 * x, "initial_state": 9 * x, "schedule": "random"}),
        (WEAR, lambda x: {"repair_amount": None, "wear_rate": SLOWING, "initial_state": 9 * x}),
        (WEAR, lambda x: {"repair_rule": "skip", "wear_rate": lambda state: 3 - state / 9, "initial_state": 12 / x}),
        (CASES["MeasuredWear"], lambda x: {"wear": oh.GammaWear(x, 0.5), "failure": "hidden", "down_cost_rate": 9}),
        (CASES["MeasuredWear"], lambda x: {"wear": oh.ShockWear(x, 1.5 * x), "failure_level": 9 * x}),
        (REPAIR, lambda x: {"life": [oh.Gamma(2, 5 * x), oh.Exponential(0.2), oh.Weibull(2, x)], "life_ratio": 1}),
        (REPAIR, lambda x: {"life": [oh.Gamma(2, 5)] * 3, "life_ratio": 1, "repair_time": [x, oh.Exponential(x)]}),
    ],
)
def test_arguments_that_are_more_than_numbers(case, arguments):
    fleet = case.model(**arguments(np.array([1.3, 1.0, 1.1])))
    assert_agrees(case.model(**arguments(1.0)).native(), fleet.native().arguments, fleet, case)


@each_case
@pytest.mark.parametrize("bad", [nan, inf, -inf, -1.0])
def test_a_bad_number_is_named_and_the_context_still_works(case, bad):
    model = case.model()
    native, policy = model.native(), list(case.policy.values())
    for name in native.names:
        code, value, gradient = evaluate(native, changed(native, **{name: bad}), policy)
        assert code == BAD_ARGUMENT and np.isnan([value, *gradient]).all()
        assert native.last_error.startswith(f"{name} must be ") and native.last_error.endswith(f"got {bad}")
        code, found, value = optimize(native, changed(native, **{name: bad}))
        assert code in (BAD_ARGUMENT, NO_SEARCH) and np.isnan([value, *found]).all()
    for name in case.policy if bad != inf else ():
        assert evaluate(native, native.arguments[0], list((case.policy | {name: bad}).values()))[0] == BAD_POLICY
        assert native.last_error.startswith(f"{name} must be ")
    assert evaluate(native, native.arguments[0], policy)[:2] == (0, pytest.approx(case.value(model)))
    assert native.last_error is None


@pytest.mark.parametrize(
    ("model", "numbers", "policy", "code", "words"),
    [
        (AGE.model(life=oh.Uniform(1, 2)), {"life.low": 2}, [1], BAD_ARGUMENT, "life must have a positive width"),
        (AGE.model(life=LAWS["mixture"](1)), {"life.weights[0]": 0.5}, [1], BAD_ARGUMENT, "weights must be 1, got 1.3"),
        (AGE.model(life=LAWS["remaining"](1)), {"life.age": 1e99}, [1], BAD_ARGUMENT, "must survive to its age"),
        (SHOCK.model(), {"initial_state": 4}, [2, 4], BAD_POLICY, "threshold must be below initial_state"),
        (WEAR.model(), {"initial_state": 3}, [2, 4], BAD_POLICY, "threshold must be at most initial_state"),
        (WEAR.model(wear_rate=np.exp), {"initial_state": 11}, [2, 4], BAD_ARGUMENT, "at most 10.0, as far as"),
        (REPAIR.model(), {}, [1.5], BAD_POLICY, "repairs must be a whole number"),
        (REPAIR.model(life=[oh.Gamma(2, 5)] * 2, life_ratio=1), {}, [2], BAD_POLICY, "at most 1, for which"),
        (WEAR.model(), {}, [1e-9, 4], REFUSED, "interval is too short: a new unit wears out in 5,"),
        (SHOCK.model(), {"initial_state": 1e12}, [2, 4], REFUSED, "damage is too small"),
        (CASES["StandbySystem"].model(), {"life.scale": 1e-300}, [7, 1, 2], REFUSED, "1e250 times as long"),
        (REPAIR.model(life=oh.Loglogistic(2, 1)), {"life.shape": 0.5}, [1], REFUSED, "finite means"),
    ],
)
def test_numbers_that_do_not_go_together(model, numbers, policy, code, words):
    native = model.native()
    assert evaluate(native, changed(native, **numbers), policy)[0] == code
    assert words in native.last_error


def test_the_standby_system_has_no_search():
    native = CASES["StandbySystem"].model().native()
    assert optimize(native, native.arguments[0])[0] == NO_SEARCH
    assert "evaluate each strategy" in native.last_error


def test_a_search_that_meets_a_limit_says_so():
    model = WEAR.model(visit_cost=1e-12, repair_amount=None)
    with pytest.warns(oh.AccuracyWarning):
        best = model.optimize()
    native = model.native()
    with warnings.catch_warnings(action="error"):
        code, _, value = optimize(native, native.arguments[0])
    assert (code, value) == (3, pytest.approx(best.value))


def test_null_pointers_and_wrong_contexts():
    native = AGE.model().native()
    numbers = [native.arguments[0].copy(), np.ones(1), np.ones(1)]
    pointers = [each.ctypes.data for each in numbers]
    for place in range(3):
        holed = [None if i == place else pointer for i, pointer in enumerate(pointers)]
        assert native.optimize(native.context, *holed) == native.evaluate(native.context, *holed, None) == NULL_POINTER
    other = ctypes.create_string_buffer(64)
    for context in (None, ctypes.addressof(other)):
        assert native.optimize(context, *pointers) == native.evaluate(context, *pointers, None) == BAD_CONTEXT


def test_it_keeps_its_model_alive_and_a_dropped_context_is_refused():
    model = AGE.model(life=stats.fisk(3, scale=10))
    native, best, alive = model.native(), model.optimize(), weakref.ref(model)
    del model
    gc.collect()
    assert optimize(native, native.arguments[0])[2] == pytest.approx(best.value)
    function, context, row = native.optimize, native.context, native.arguments[0]
    del native
    gc.collect()
    assert alive() is None
    assert function(context, row.ctypes.data, row.ctypes.data, row.ctypes.data) == BAD_CONTEXT


@pytest.mark.parametrize("duplicate", [copy.copy, pickle.dumps])
def test_it_cannot_be_copied(duplicate):
    with pytest.raises(TypeError, match="native"):
        duplicate(AGE.model().native())


@pytest.mark.parametrize("law", [oh.Weibull(2, []), stats.fisk([]), oh.Mixture([oh.Gamma(2, [])])])
def test_an_empty_fleet_has_no_rows(law):
    native = AGE.model(life=law).native()
    assert native.arguments.shape == (0, len(native.names))
