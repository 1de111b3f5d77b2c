"""Repair a unit several times, each time less well, before replacing it."""

from math import inf
from typing import Annotated, Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import TIME, Cap, Domain, Estimate, Fleet, Money, Numbers, Optimum, Positive, Rule, require, warn
from overhaul._ext.models import imperfect_repair
from overhaul.laws._internal import exponential_stages, is_law
from overhaul.models._model import Bounds, Model, model_class
from overhaul.models._rules import DURATION, LIFE, Duration, LawRule
from overhaul.numerics import Expansion
from overhaul.numerics._internal import expansion_from

_MOST_LISTED = imperfect_repair.REPAIR_LIMIT + 1
_LISTED = Cap("_most_repairs", "at most {:g}, for which the listed stages are enough")


class _StagesRule(Rule):
    """One law, or a list with one for each stage. A list of bare numbers is a fleet, unless the lives are listed."""

    each: LawRule
    takes_law = True

    def __init__(self, each: LawRule) -> None:
        self.each, self.numbers, self.measures = each, each.numbers, each.measures
        self.columns = ".listed", *(f".first{column}" for column in each.columns)

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not (isinstance(model.life, list | tuple) or any(map(is_law, value))):
            fleet.add(name, 0.0)
            return self.each.bind(model, fleet, name, value)
        if not 0 < len(value) <= _MOST_LISTED:
            raise ValueError(f"{name} must list from 1 to {_MOST_LISTED:,} stages, got {len(value):,}")
        fleet.add(name, float(len(value)))
        return tuple(self.each.bind(model, fleet, f"{name}[{i}]", law) for i, law in enumerate(value))


@model_class
class ImperfectRepair(Model):
    """A cycle is life T₁, repair D₁, ..., repair D_k, life T_(k+1), and then a replacement; k is `repairs`.

    With `up` and `down` the mean times in a cycle,

        steady availability = up / (up + down),
        profit rate = (revenue_rate · up - repair_cost_rate · Σ E[Dᵢ] - replacement_cost) / (up + down).

    The model is that of Kim and Son (2016), who take exponential laws and an instant replacement.

    Parameters
    ----------
    life : the law of T₁, or a list with the law of each life
    repair_time : the law of D₁ or a fixed duration, or a list with one for each repair
    life_ratio : each life is this times the one before, unless they are listed
    repair_ratio : the same for repairs
    replacement_time : a law or a fixed duration
    revenue_rate : earned while up
    repair_cost_rate : paid during repairs
    replacement_cost : paid for each replacement

    Examples
    --------
    >>> import overhaul as oh
    >>> machine = oh.ImperfectRepair(life=oh.Exponential(rate=1), repair_time=oh.Exponential(rate=1), life_ratio=0.5)
    >>> print(machine.expansion(repairs=1))
    0.6 + (0.4 cos(1 t) - 0.2 sin(1 t)) exp(-2 t)
    """

    life: Annotated[Any, _StagesRule(LIFE)]
    repair_time: Annotated[Any, _StagesRule(DURATION)]
    life_ratio: Positive = 1.0
    repair_ratio: Positive = 1.0
    replacement_time: Duration = 0.0
    revenue_rate: Money = 0.0
    repair_cost_rate: Money = 0.0
    replacement_cost: Money = 0.0

    _kernels: ClassVar[Any] = imperfect_repair
    _policy: ClassVar = {"repairs": Domain("a whole number from 0, or inf", 0.0, inf, whole=True, cap=_LISTED)}
    _objective: ClassVar[str] = "profit_rate"
    _maximises: ClassVar = True
    _simulated: ClassVar = {"repairs": Domain("at most 1,000,000", 0.0, 1e6)}
    _pictures: ClassVar = ("objective", "savings", "availability")

    def __post_init__(self) -> None:
        super().__post_init__()
        for laws, ratio in (("life", "life_ratio"), ("repair_time", "repair_ratio")):
            if isinstance(getattr(self, laws), tuple):
                require(getattr(self, ratio) == 1, ratio, f"1 when {laws} is a list", getattr(self, ratio))
        lives, repairs = (len(laws) if isinstance(laws, tuple) else inf for laws in (self.life, self.repair_time))
        self.__dict__["_most_repairs"] = float(min(lives - 1, repairs))

    def profit_rate(self, repairs: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run profit per unit time. For infinitely many repairs it is the limit."""
        return self._value(workers, repairs=repairs)

    def gradient(self, repairs: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """An empty dict, as the policy has no continuous variable."""
        return self._gradient(workers, repairs=repairs)

    def optimize(self, *, repairs: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1) -> Optimum:
        """The number of repairs with the highest profit rate. The baseline is replacing at every failure."""
        return self._optimize(bounds, workers, repairs=repairs)

    def simulate(self, repairs: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1) -> Estimate:
        """The profit rate over `cycles` simulated replacements."""
        return self._simulate(cycles, rng, workers, repairs=repairs)

    def steady_availability(self, repairs: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run share of time that the unit is up."""
        return self._run(self._kernels.steady, "steady_availability", workers, {"repairs": repairs})[0]

    def availability(self, t: ArrayLike, repairs: ArrayLike, *, workers: int = 1) -> Numbers:
        """The chance that a unit which was new at time 0 is up at t, to an absolute accuracy of 1e-9.

        For infinitely many repairs it is the limit. If lives and repairs both shrink, they end in a finite time, and
        the replacement follows.
        """
        time = "t", TIME.check("t", t)
        return self._run(self._kernels.availability, "availability", workers, {"repairs": repairs}, time)[0]

    def expansion(self, repairs: int) -> Expansion:
        """The availability in closed form, for one asset whose phases are exponential, or gamma with whole shapes."""
        ((_, count),) = self._check_policy({"repairs": repairs})
        if shape := self._fleet.shape(("repairs", count)):
            raise ValueError(
                f"expansion takes one asset and one number of repairs, not shape {shape}; use availability"
            )
        used = {"life": count + 1, "repair_time": count, "replacement_time": float(count < inf)}
        for name, stages in used.items():
            laws = getattr(self, name)
            for law in laws[: int(stages)] if isinstance(laws, tuple) else [laws][: int(stages > 0)]:
                _require_rational(name, law)
        found = self._kernels.expansion([*self._fleet.columns, count], self._fleet.resources)
        if found is None:
            raise ValueError(
                f"repairs is too large for an expansion, which takes at most {self._kernels.STAGE_LIMIT:,} exponential "
                "stages with means from 1e-200 to 1e200; use availability"
            )
        rows, error = found
        constant = (rows[:, 0] == 0) & (rows[:, 1] == 0)
        if not error <= 1e-9:
            warn(
                f"the terms of this expansion cancel beyond the digits of floats, so it may be off by {error:.1g}; "
                "take fewer repairs, or ask for values, as availability is accurate"
            )
        return expansion_from(rows[~constant], error, float(rows[constant, 2].sum()))


def _require_rational(name: str, law: Any) -> None:
    if exponential_stages(name, law) < inf:
        return
    raise ValueError(
        f"{name} has no rational transform, so there is no expansion: that needs an exponential law, or a gamma law "
        "with a whole shape, from overhaul or frozen from scipy.stats, and with no shift. Use availability, which "
        "takes any law"
    )
