"""Models in SciPy's optimisers, against their own searches."""

import copy
import pickle

import numpy as np
import pytest
from scipy.optimize import minimize

import overhaul as oh
from cases import AGE, CASES, MINOR, REPAIR, SHOCK
from truth import close

each_method = pytest.mark.parametrize("method", [None, "L-BFGS-B", "SLSQP"])
SEARCHED = {name: case for name, case in CASES.items() if case.objective == "cost_rate"}


def in_other_units(case, time, money):
    """The same model, with so many units of time and of money for each of the case's."""
    changes = {}
    for name, value in case.arguments.items():
        if isinstance(value, oh.Exponential):
            changes[name] = oh.Exponential(value.rate / time)
        elif isinstance(value, oh.Gamma):
            changes[name] = oh.Gamma(value.shape, value.scale * time)
        else:
            changes[name] = value * (money if "cost" in name else 1) / (time if name.endswith("_rate") else 1)
    if case.kind is oh.MeasuredWear:
        changes["wear"] = oh.ShockWear(1 / time, oh.Weibull(2.5, case.scale))
        return case.kind(**changes)
    return case.model(time if case.law_name in ("life", "defect") else 1, **changes)


@each_method
@pytest.mark.parametrize(("time", "money"), [(1, 1), (8766, 1000), (1e-6, 1e9), (1e9, 1e-6)])
@pytest.mark.parametrize("case", SEARCHED.values(), ids=SEARCHED)
def test_a_problem_finds_what_optimize_does(case, time, money, method):
    model = in_other_units(case, time, money)
    held = {name: value for name, value in case.policy.items() if model._policy[name].whole}
    best = model.optimize(**held)
    start = {name: best.policy[name] / 2 if name in model._times else case.policy[name] for name in case.policy}
    problem = model.problem({name: start[name] for name in start if name not in held}, **held)
    found = minimize(**problem, method=method)
    assert found.success and model.cost_rate(**problem.policy(found.x)) == close(best.value, 1e-8)
    for name, value in problem.policy(found.x).items():
        assert value == close(best.policy[name], 1e-3, abs=0 if name in model._times else 1e-9)


@pytest.mark.parametrize("name", [*SEARCHED, "StandbySystem"])
def test_the_gradient_is_that_of_the_scaled_objective(name):
    case = CASES[name]
    model = case.model()
    held = {name: value for name, value in case.policy.items() if model._policy[name].whole}
    problem = model.problem({name: case.policy[name] for name in reversed(case.policy) if name not in held}, **held)
    fun, x = problem["fun"], problem["x0"] + 0.03
    assert problem.policy(problem["x0"]) == close(case.policy) and abs(fun(problem["x0"])[0]) == close(1)
    differences = [(fun(x + step)[0] - fun(x - step)[0]) / 2e-5 for step in 1e-5 * np.eye(len(x))]
    assert fun(x)[1] == close(differences, 1e-5, abs=1e-8)


@each_method
@pytest.mark.parametrize("bounds", [{"interval": (None, 1.7)}, {"interval": (0, None)}, {"threshold": (3, 10)}])
def test_bounds_and_held_variables(bounds, method):
    model, held = SHOCK.model(), {} if "threshold" in bounds else {"threshold": 4}
    problem = model.problem({"interval": 1} | ({} if held else {"threshold": 5}), bounds=bounds, **held)
    found = problem.policy(minimize(**problem, method=method).x)
    assert found == close(model.optimize(bounds=bounds, **held).policy, 1e-4)


@each_method
def test_a_utility_is_maximised(method):
    """Where waiting saves nothing, the shortest delay is best."""
    problem = (
        CASES["StandbySystem"].model().problem({"delay": 7}, bounds={"delay": (2, 9)}, fixed_cost=1, repair_cost_rate=2)
    )
    assert problem.policy(minimize(**problem, method=method).x)["delay"] == close(2)


@each_method
def test_never_is_approached(method):
    model = AGE.model(life=oh.Weibull(0.8, 10))
    problem = model.problem({"age": 5})
    assert model.cost_rate(**problem.policy(minimize(**problem, method=method).x)) == close(
        model.cost_rate(np.inf), 1e-7
    )


def test_no_point_leaves_the_range():
    problem = SHOCK.model().problem({"interval": 2, "threshold": 0})
    assert (
        problem.policy([-1e4, 7]) == close({"interval": 2e-6, "threshold": 10})
        and problem.policy([0, 7])["threshold"] < 10
    )
    with pytest.raises(ValueError, match="each of the 2 in start"):
        problem.policy([1])


@pytest.mark.parametrize(
    ("model", "start", "others", "message"),
    [
        (AGE.model(np.ones(3)), {"age": 4}, {}, r"one asset .* not shape \(3,\)"),
        (AGE.model(), {"age": [4]}, {}, "one asset"),
        (AGE.model(), {"age": 4}, {"bounds": {"age": ([1, 2], 9)}}, "one asset"),
        (AGE.model(), 4, {}, "start must be a dict"),
        (AGE.model(), {}, {"age": 4}, "start must be a dict"),
        (AGE.model(), {"interval": 4}, {}, "each key of start"),
        (AGE.model(), {"age": 0}, {}, "positive and finite"),
        (AGE.model(), {"age": np.inf}, {}, "positive and finite"),
        (AGE.model(), {"age": 4}, {"age": 4}, "held fixed"),
        (AGE.model(), {"age": 4}, {"bounds": {"age": (5, 9)}}, "within its bounds"),
        (SHOCK.model(), {"threshold": 4}, {"interval": 0}, "finite cost_rate"),
        (SHOCK.model(), {"threshold": 11}, {"interval": 1}, "below initial_state"),
        (REPAIR.model(), {"repairs": 2}, {}, "whole number, which has no slope"),
    ],
)
def test_refusals(model, start, others, message):
    with pytest.raises(ValueError, match=message):
        model.problem(start, **others)


def test_the_policy_must_be_whole():
    with pytest.raises(TypeError, match="needs updates too"):
        MINOR.model().problem({"age": 20})
    with pytest.raises(TypeError, match="the policy variables are age"):
        AGE.model().problem({"age": 4}, interval=2)


@each_method
@pytest.mark.parametrize("name", [name for name, case in SEARCHED.items() if "threshold" not in case.policy])
def test_one_variable_needs_no_problem(name, method):
    model, (variable, *counts) = CASES[name].model(), CASES[name].policy
    held = {count: CASES[name].policy[count] for count in counts}
    best = model.optimize(**held).policy[variable]
    args = tuple(held.values())
    found = minimize(model.cost_rate, [0.9 * best], args, method, model.gradient, tol=1e-10)
    assert found.x[0] == close(best, 1e-3)


def test_a_gradient_is_still_a_dict():
    model = AGE.model()
    slopes, plain = model.gradient([4]), {"age": np.array([model.gradient(4)["age"]])}
    assert isinstance(slopes, dict) and slopes == plain and repr(slopes) == repr(plain)
    others = [pickle.loads(pickle.dumps(slopes)), copy.deepcopy(slopes), model.gradient(4), model.gradient([4, 5])]
    assert all(type(each) is dict for each in others) and others[0] == plain
