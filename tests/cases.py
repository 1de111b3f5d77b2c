"""One typical model and policy of each kind, for tests to loop over."""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass

import numpy as np
import pytest

import overhaul as oh


@dataclass(frozen=True)
class Case:
    kind: type
    law_name: str
    """The argument that is given a Weibull law. That of measured wear is the damage of its shocks."""
    scale: float
    arguments: dict
    policy: dict
    objective: str = "cost_rate"

    def model(self, size=1.0, law: Callable = oh.Weibull, **changes):
        """The model, with the scale of its law multiplied by `size`. An array of sizes makes a fleet."""
        arguments = {self.law_name: law(2.5, scale=self.scale * size)} | self.arguments | changes
        if self.kind is oh.MeasuredWear:
            arguments.setdefault("wear", oh.ShockWear(1, arguments.pop("damage")))
        return self.kind(**arguments)

    def value(self, model, **changes):
        result = getattr(model, self.objective)(**self.policy | changes)
        return result.mean if self.objective == "utility" else result

    def parts(self, model, **changes):
        """The breakdown, which is empty for the model that has no cycle."""
        return {} if self.kind is oh.StandbySystem else model.breakdown(**self.policy | changes)

    def best(self, model, **options):
        if self.kind is oh.StandbySystem:
            return model.choose([0, 7, 31], [0.5, 0.05, 0], [0.3, 0.16, 0.14], **options)
        return model.optimize(**options)

    def answers(self, model, **options):
        """What each of the methods that all models have returns."""
        return plain(
            [
                self.value(model, **options),
                model.gradient(**self.policy, **options),
                self.parts(model, **options),
                self.best(model, **options),
                model.simulate(**self.policy, cycles=50, rng=1, **options),
            ]
        )


def plain(result):
    """A result as lists, dicts and numbers, which == compares exactly."""
    if is_dataclass(result):
        return {field.name: plain(getattr(result, field.name)) for field in fields(result)}
    if isinstance(result, dict):
        return {name: plain(value) for name, value in result.items()}
    if isinstance(result, list | tuple):
        return [plain(value) for value in result]
    return np.asarray(result).tolist()


_TABLE = [
    Case(oh.AgeReplacement, "life", 10, {"preventive_cost": 1, "failure_cost": 5}, {"age": 4}),
    Case(oh.BlockReplacement, "life", 10, {"preventive_cost": 1, "failure_cost": 5}, {"interval": 4}),
    Case(oh.MinimalRepair, "life", 10, {"preventive_cost": 1, "repair_cost": 5}, {"interval": 4}),
    Case(oh.PartialRepair, "life", 10, {"preventive_cost": 1, "repair_cost": 5, "repair_effect": 0.6}, {"interval": 9}),
    Case(
        oh.PeriodicOverhaul,
        "life",
        10,
        {"repair_cost": 2, "overhaul_cost": 1, "replacement_cost": 9, "overhaul_effect": 0.85},
        {"interval": 4, "overhauls": 2},
    ),
    Case(oh.HiddenFailure, "life", 10, {"visit_cost": 1, "replacement_cost": 4, "down_cost_rate": 20}, {"interval": 5}),
    Case(
        oh.DelayTime,
        "defect",
        11,
        {"delay": oh.Gamma(2, 1), "visit_cost": 1, "preventive_cost": 9, "failure_cost": 49, "detection": 0.8},
        {"interval": 3},
    ),
    Case(
        oh.MinorFailureReplacement,
        "life",
        50,
        {
            "minor_failure": oh.Exponential(rate=0.1),
            "update_interval": oh.Exponential(rate=0.2),
            "nuisance_cost_rate": 1,
            "preventive_cost": 5,
            "failure_cost": 12,
            "update_replacement_cost": 3,
        },
        {"age": 20, "updates": 3},
    ),
    Case(
        oh.ShockInspection,
        "damage",
        2,
        {"shock_rate": 1, "initial_state": 10, "visit_cost": 1, "repair_unit_cost": 1, "degraded_cost_rate": 3},
        {"interval": 2, "threshold": 4},
    ),
    Case(
        oh.StateDependentWear,
        "repair_amount",
        2,
        {
            "initial_state": 10,
            "wear_rate": 2,
            "visit_cost": 1,
            "repair_cost": 4,
            "replacement_cost": 30,
            "down_cost_rate": 50,
        },
        {"interval": 1, "threshold": 4},
    ),
    Case(
        oh.MeasuredWear,
        "damage",
        2,
        {"failure_level": 10, "visit_cost": 1, "preventive_cost": 5, "failure_cost": 30},
        {"interval": 2, "threshold": 6},
    ),
    Case(
        oh.ImperfectRepair,
        "life",
        10,
        {
            "repair_time": oh.Exponential(rate=2),
            "life_ratio": 0.5,
            "revenue_rate": 5,
            "repair_cost_rate": 1,
            "replacement_cost": 20,
        },
        {"repairs": 2},
        "profit_rate",
    ),
    Case(
        oh.StandbySystem,
        "life",
        10,
        {
            "repair_time": oh.Exponential(rate=1),
            "downtime_weight": 60,
            "downtime_aversion": 1,
            "cost_weight": 40,
            "cost_aversion": 1,
        },
        {"delay": 7, "fixed_cost": 1, "repair_cost_rate": 2},
        "utility",
    ),
]
CASES = {case.kind.__name__: case for case in _TABLE}
AGE, BLOCK, MINIMAL = CASES["AgeReplacement"], CASES["BlockReplacement"], CASES["MinimalRepair"]
MINOR, SHOCK = CASES["MinorFailureReplacement"], CASES["ShockInspection"]
WEAR, REPAIR = CASES["StateDependentWear"], CASES["ImperfectRepair"]
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def cumulative_hazard(law, t):
    """H as the kernels see it: with no fixed cost, the cost rate of minimal repair is H(t) / t."""
    return oh.MinimalRepair(life=law, preventive_cost=0, repair_cost=1).cost_rate(t) * t


def mean_life(law):
    """The mean as the kernels see it."""
    return 1 / oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=1).cost_rate(np.inf)
