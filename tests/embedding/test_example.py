"""SciPy's optimisers on top of the library, and examples/budget.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate
from scipy.optimize import minimize

from cases import CASES

ROOT = Path(__file__).parents[2]
budget = SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / "budget.py")))


def test_the_example_keeps_to_its_cap_at_the_least_cost(capsys, monkeypatch):
    solved = []

    def recording(groups, cap):
        solved.append((groups, cap, budget.plan_within(groups, cap)))
        return solved[-1][-1]

    monkeypatch.setitem(budget.main.__globals__, "plan_within", recording)
    budget.main()
    assert capsys.readouterr().out in (ROOT / "docs" / "embedding.md").read_text(encoding="utf-8")
    (_, _, free), (groups, cap, plan) = solved
    assert sum(map(len, plan.ages)) == 10_000
    assert free.price == 0 and plan.hours <= cap < free.hours and plan.cost > free.cost
    # By weak duality, no plan within the cap costs less than this, whatever the price.
    least = sum(group.at_price(plan.price).optimize().value.sum() for group in groups) - plan.price * cap
    assert plan.cost == pytest.approx(least, rel=1e-9)


def test_the_workload_is_hours_times_the_rate_of_planned_replacements():
    for group in budget.simulated_fleet(5):
        life, t = group.model.life, np.linspace(0, 8, 20_001)
        rate = life.sf(8) / integrate.trapezoid(life.sf(t), t)
        assert group.workload().cost_rate(8) == pytest.approx(group.hours * rate, rel=1e-8)


def test_the_example_agrees_with_slsqp_on_a_small_fleet():
    groups = budget.simulated_fleet(15)
    free = budget.plan_within(groups, np.inf)
    cap = 0.8 * free.hours
    plan, start = budget.plan_within(groups, cap), np.concatenate(free.ages)

    def total(models, unit):
        def pairs(x):
            return zip(models, np.split(x * start, len(models)), strict=True)

        return (
            lambda x: sum(model.cost_rate(age).sum() for model, age in pairs(x)) / unit,
            lambda x: np.concatenate([model.gradient(age)["age"] for model, age in pairs(x)]) * start / unit,
        )

    cost, cost_slope = total([group.model for group in groups], free.cost)
    hours, hours_slope = total([group.workload() for group in groups], cap)
    found = minimize(
        cost,
        np.ones(15),
        jac=cost_slope,
        method="SLSQP",
        bounds=[(0.5, 3)] * 15,
        constraints={"type": "ineq", "fun": lambda x: 1 - hours(x), "jac": lambda x: -hours_slope(x)},
        options={"ftol": 1e-14, "maxiter": 500},
    )
    assert found.success
    assert found.fun * free.cost == pytest.approx(plan.cost, rel=1e-9)
    assert found.x * start == pytest.approx(np.concatenate(plan.ages), rel=1e-4)


RANGES = {
    "AgeReplacement": {"age": (0.1, 30)},
    "BlockReplacement": {"interval": (0.1, 8)},
    "MinimalRepair": {"interval": (0.1, 30)},
    "MinorFailureReplacement": {"age": (1, 100)},
    "ShockInspection": {"interval": (0.1, 10), "threshold": (0, 9)},
    "StateDependentWear": {"interval": (0.1, 10), "threshold": (0, 10)},
}
METHODS = pytest.mark.parametrize(
    ("method", "options"), [("SLSQP", {"ftol": 1e-14}), ("L-BFGS-B", {"ftol": 1e-14, "gtol": 1e-9})]
)


@METHODS
@pytest.mark.parametrize("name", RANGES)
@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")  # older SLSQP says so as it clips
def test_scipy_reaches_the_optimum_with_the_gradient(name, method, options):
    case, ranges = CASES[name], RANGES[name]
    model = case.model()

    def objective(x):
        policy = case.policy | dict(zip(ranges, x, strict=True))
        slopes = model.gradient(**policy)
        return model.cost_rate(**policy), np.array([slopes[variable] for variable in ranges])

    start = [case.policy[variable] for variable in ranges]
    found = minimize(objective, start, jac=True, method=method, bounds=list(ranges.values()), options=options)
    best = model.optimize()
    assert found.fun == pytest.approx(best.value, rel=1e-9)
    assert found.x == pytest.approx([best.policy[variable] for variable in ranges], rel=1e-5, abs=1e-9)


@METHODS
def test_scipy_finds_the_delay_that_choose_prefers(method, options):
    """A standby system has no `optimize`. Here waiting makes the repair cheaper, so some delay is best."""
    model = CASES["StandbySystem"].model()

    def objective(x):
        policy = x[0], np.exp(-x[0]), 2
        slopes = model.gradient(*policy)
        return -model.utility(*policy).mean, np.array([policy[1] * slopes["fixed_cost"] - slopes["delay"]])

    found = minimize(objective, [2], jac=True, method=method, bounds=[(0, 10)], options=options)
    delays = found.x[0] * np.array([0.5, 0.9999, 1, 1.0001, 2])
    assert model.choose(delays, np.exp(-delays), 2, confidence=0).best == 2
