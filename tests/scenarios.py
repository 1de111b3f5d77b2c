"""Hypothesis strategies for the models. A scenario can be built in any units, and with tabulated laws."""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from hypothesis import strategies as st
from numpy import inf
from scipy import stats

import overhaul as oh
from truth import TwoModes, mixture, own, twin

# Hypothesis favours small integers. Steps of the golden ratio scatter them from 0 to 1.
SHARE = st.integers(0, 1000).map(lambda i: i * 619 % 1001 / 1000)


def spread(low, high):
    """Evenly on a logarithmic scale."""
    return SHARE.map(lambda u: float(low * (high / low) ** u))


FAMILIES = {
    "exponential": lambda u, m: oh.Exponential(1 / m),
    "weibull": lambda u, m: oh.Weibull(0.3 * (50 / 0.3) ** u, m),
    "gamma": lambda u, m: oh.Gamma(0.3 * 600**u, m / (0.3 * 600**u)),
    "erlang": lambda u, m: oh.Gamma(2 + round(4 * u), m / (2 + round(4 * u))),
    "lognormal": lambda u, m: oh.Lognormal(np.log(m), 0.05 * 30**u),
    "gompertz": lambda u, m: oh.Gompertz(1e-4 * 5e4**u, m / 2),
    "uniform": lambda u, m: oh.Uniform(1.3 * u * m, 1.5 * m),
}


@cache
def two_waves(u):
    """A user's own law. Its hazard has a narrow bump before the wear sets in, which gives costs several minima."""
    early = stats.lognorm(0.01 * 10**u, scale=0.2 + 0.4 * u)
    return mixture((0.3 - 0.25 * u, early), (0.7 + 0.25 * u, stats.weibull_min(4))).dist


# Laws that have no built-in form.
HARD_FAMILIES = {
    "shifted": lambda u, m: stats.weibull_min(0.7 * 5**u, loc=0.4 * m, scale=0.6 * m),
    "kinked": lambda u, m: stats.triang(0.1 + 0.8 * u, scale=2 * m),
    "heavy": lambda u, m: stats.burr12(3 * 3**u, 1, scale=m),
    "two waves": lambda u, m: two_waves(round(u, 1))(scale=m),
}


@dataclass(frozen=True)
class Law:
    family: str
    shape: float  # from 0 to 1 across the family's range
    size: float

    def build(self, unit=1.0, tabulated=False):
        law = (FAMILIES | HARD_FAMILIES)[self.family](self.shape, self.size * unit)
        return own(law) if tabulated and self.family in FAMILIES else law

    def in_scipy(self):
        return twin(self.build())


def laws(low=1.0, high=1.0, families=(*FAMILIES, *HARD_FAMILIES)):
    return st.builds(Law, st.sampled_from(list(families)), SHARE, spread(low, high))


SHIFT = st.just(0.0) | spread(0.3, 30)
TWO_MODES = st.builds(
    TwoModes,
    spread(0.01, 0.9),
    st.tuples(spread(0.7, 10), spread(1, 300).map(round)),
    st.tuples(SHIFT, SHIFT).map(lambda steps: (steps[0], sum(steps))),
)


# The powers of time and of money in each argument and policy variable. A law that is not listed is one of time.
DIMENSIONS = {
    **dict.fromkeys(["age", "interval", "delay", "repair_time", "replacement_time"], (1, 0)),
    **dict.fromkeys(
        ["discount_rate", "shock_rate", "wear_rate", "mean_rate", "variance_rate", "downtime_aversion"], (-1, 0)
    ),
    **dict.fromkeys(["damage", "repair_amount"], (0, 0)),
    "revenue_rate": (-1, 1),
    "cost_aversion": (0, -1),
}
# A scenario lists the arguments of its wear beside the model's own.
WEAR_ARGUMENTS = (oh.GammaWear, ("mean_rate", "variance_rate")), (oh.ShockWear, ("shock_rate", "damage"))


@dataclass(frozen=True)
class Scenario:
    model: type
    arguments: dict
    policy: dict
    grid: dict = field(default_factory=dict)

    def _repr_pretty_(self, printer, cycle):
        printer.text(f"{self.model.__name__}({self.arguments}, {self.policy})")

    def convert(self, name, value, time=1.0, money=1.0, tabulated=False):
        default = (1, 0) if isinstance(value, Law) else (-name.endswith("_cost_rate"), "_cost" in name)
        powers = DIMENSIONS.get(name, default)
        if name == "repair_cost_rate" and self.model is oh.StandbySystem:
            powers = 0, 1  # it multiplies a ratio of times
        factor = time ** powers[0] * (money ** powers[1] if powers[1] else 1)
        if isinstance(value, Law):
            return value.build(factor, tabulated)
        if isinstance(value, oh.Piecewise):
            return oh.Piecewise(value.states, value.values * factor)
        return value if value is None or isinstance(value, str) else value * factor

    def build(self, **how):
        arguments = {name: self.convert(name, value, **how) for name, value in self.arguments.items()}
        if self.model is oh.MeasuredWear:
            process, names = WEAR_ARGUMENTS["damage" in arguments]
            arguments["wear"] = process(*map(arguments.pop, names))
        return self.model(**arguments)

    def built_in(self):
        """The same, with Weibull laws in place of those that must be tabulated."""
        hard = {name: law for name, law in self.arguments.items() if getattr(law, "family", "") in HARD_FAMILIES}
        return replace(self, arguments=self.arguments | {n: replace(law, family="weibull") for n, law in hard.items()})

    def converted_policy(self, **how):
        return {name: self.convert(name, value, **how) for name, value in self.policy.items()}


def objective(model, policy, **options):
    if isinstance(model, oh.StandbySystem):
        return model.utility(**policy, **options).mean
    return (model.profit_rate if isinstance(model, oh.ImperfectRepair) else model.cost_rate)(**policy, **options)


def scenario(model, arguments, policy, grid=None):
    return st.builds(
        Scenario, st.just(model), st.fixed_dictionaries(arguments), st.fixed_dictionaries(policy), st.just(grid or {})
    )


def times(low, high, n):
    return np.append(np.geomspace(low, high, n), inf)


ONE = st.just(1.0)
RATIO = st.sampled_from([0.5, 1.0]) | spread(0.6, 1.3)
WEAR_RATES = spread(0.3, 3) | st.lists(spread(0.3, 3), min_size=4, max_size=4).map(
    lambda r: oh.Piecewise([0, 0.4, 0.4, 1], r)
)
# For grids that go on far past where the survival function of a user's own law underflows.
REPAIRED = laws(families=[*FAMILIES, "shifted", "kinked"])
EFFECT = SHARE | st.sampled_from([0.0, 0.97, 1.0])
READING_COSTS = {
    "failure_level": ONE,
    "visit_cost": spread(1e-3, 1),
    "preventive_cost": ONE,
    "failure_cost": spread(0.5, 300),
    "down_cost_rate": spread(1, 300),
    "failure": st.sampled_from(["evident", "hidden"]),
}
READINGS = (
    {"interval": spread(0.03, 3), "threshold": SHARE.map(lambda u: 0.02 + 0.96 * u)},
    {"interval": times(3e-3, 30, 60), "threshold": np.linspace(0, 1, 11)[:, None]},
)
SCENARIOS = {
    "age": scenario(
        oh.AgeReplacement,
        {
            "life": laws(),
            "preventive_cost": ONE,
            "failure_cost": spread(0.8, 1e6),
            "discount_rate": st.just(0.0) | spread(1e-4, 10),
        },
        {"age": spread(0.03, 3)},
        {"age": times(1e-5, 100, 3000)},
    ),
    "minimal": scenario(
        oh.MinimalRepair,
        {"life": REPAIRED, "preventive_cost": ONE, "repair_cost": spread(0.1, 1e5)},
        {"interval": spread(0.03, 1)},
        {"interval": times(1e-5, 100, 3000)},
    ),
    "partial": scenario(
        oh.PartialRepair,
        {"life": REPAIRED, "preventive_cost": ONE, "repair_cost": spread(0.1, 1e3), "repair_effect": EFFECT},
        {"interval": spread(0.03, 1)},
        {"interval": times(1e-4, 30, 3000)},
    ),
    "overhaul": scenario(
        oh.PeriodicOverhaul,
        {
            # At a short interval, a hazard that creeps up to a limit puts the best count past all that are searched.
            "life": laws(families=["exponential", "weibull", "lognormal", "gompertz", "uniform", "shifted", "kinked"]),
            "repair_cost": spread(0.03, 100),
            "overhaul_cost": spread(0.01, 1.5),
            "replacement_cost": ONE,
            "overhaul_effect": EFFECT,
        },
        {"interval": spread(0.01, 0.2), "overhauls": st.sampled_from([0.0, 1.0, 2.0, 4.0])},
        {"interval": times(1e-3, 30, 500), "overhauls": np.append(np.arange(30), [50, 100, inf])[:, None]},
    ),
    "block": scenario(
        oh.BlockReplacement,
        {"life": laws(), "preventive_cost": ONE, "failure_cost": spread(0.9, 1e3)},
        {"interval": spread(0.03, 10)},
        {"interval": times(1e-4, 100, 3000)},
    ),
    "hidden": scenario(
        oh.HiddenFailure,
        {"life": laws(), "visit_cost": spread(1e-3, 3), "replacement_cost": ONE, "down_cost_rate": spread(0.8, 1e3)},
        {"interval": spread(0.003, 10)},
        {"interval": times(1e-3, 100, 3000)},
    ),
    "delay": scenario(
        oh.DelayTime,
        {
            "defect": laws(),
            "delay": laws(0.01, 3) | spread(0.01, 3),
            "visit_cost": spread(1e-3, 1),
            "preventive_cost": ONE,
            "failure_cost": spread(0.8, 1e3),
            "detection": ONE | spread(0.05, 1),
        },
        {"interval": spread(0.0113, 2.9)},  # no round number, at which a visit would fall on a kink
        {"interval": times(3e-3, 10, 200)},
    ),
    "minor": scenario(
        oh.MinorFailureReplacement,
        {
            "life": laws(),
            "minor_failure": laws(0.03, 2),
            "update_interval": laws(0.01, 2),
            "nuisance_cost_rate": spread(0.3, 100),
            "preventive_cost": ONE,
            "failure_cost": spread(0.5, 20),
            "update_replacement_cost": spread(0.2, 1.5),
        },
        {"age": spread(0.03, 3), "updates": st.sampled_from([1.0, 2.0, 7.0, 30.0, inf])},
        {"age": times(1e-3, 30, 200), "updates": np.unique(times(1, 300, 30).round())[:, None]},
    ),
    "shock": scenario(
        oh.ShockInspection,
        {
            "shock_rate": spread(0.5, 100),
            "damage": laws(0.01, 2),
            "initial_state": ONE,
            "visit_cost": spread(1e-3, 1.5),
            "repair_unit_cost": spread(0.01, 1),
            "degraded_cost_rate": ONE,
            "schedule": st.sampled_from(["periodic", "random"]),
        },
        {"interval": spread(0.03, 10), "threshold": SHARE.map(lambda u: 0.02 + 0.9 * u)},
        {"interval": times(1e-3, 300, 100), "threshold": np.linspace(0, 0.99, 12)[:, None]},
    ),
    "wear": scenario(
        oh.StateDependentWear,
        {
            "initial_state": ONE,
            "wear_rate": WEAR_RATES,
            "repair_amount": st.none() | laws(0.15, 2),
            "repair_rule": st.sampled_from(["clip", "skip"]),
            "visit_cost": spread(0.05, 3),
            "repair_cost": spread(0.1, 10),
            "replacement_cost": spread(3, 30),
            "down_cost_rate": spread(5, 300),
        },
        {"interval": spread(0.03, 10), "threshold": SHARE.map(lambda u: 0.02 + 0.9 * u)},
        {"interval": times(0.03, 10, 11), "threshold": np.linspace(0, 1, 11)[:, None]},
    ),
    "gamma wear": scenario(
        oh.MeasuredWear, {"mean_rate": ONE, "variance_rate": spread(1e-3, 10), **READING_COSTS}, *READINGS
    ),
    "shock wear": scenario(
        oh.MeasuredWear, {"shock_rate": spread(1, 20), "damage": laws(0.05, 2), **READING_COSTS}, *READINGS
    ),
    "imperfect": scenario(
        oh.ImperfectRepair,
        {
            "life": laws(),
            "repair_time": laws(1e-4, 1) | spread(1e-4, 1),
            "life_ratio": RATIO,
            "repair_ratio": RATIO.map(lambda ratio: 1 / ratio),
            "replacement_time": st.just(0.0) | laws(0.01, 1) | spread(0.01, 1),
            "revenue_rate": spread(1, 10),
            "repair_cost_rate": spread(0.01, 10),
            "replacement_cost": spread(0.01, 30),
        },
        {"repairs": st.integers(0, 8).map(float)},
        {"repairs": np.append(np.arange(500), inf)},
    ),
    "standby": scenario(
        oh.StandbySystem,
        {
            "life": laws(),
            "repair_time": laws(1e-3, 3) | spread(1e-3, 3),
            "downtime_weight": spread(1, 100),
            "downtime_aversion": spread(0.01, 30),
            "cost_weight": spread(1, 100),
            "cost_aversion": spread(0.01, 3),
        },
        {"delay": spread(1e-3, 3), "fixed_cost": spread(0.01, 1), "repair_cost_rate": spread(0.01, 3)},
    ),
}
