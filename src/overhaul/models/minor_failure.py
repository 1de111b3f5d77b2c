"""Replace at an age, at an update, or at a major failure, while minor failures are put up with."""

from math import inf
from typing import Annotated, Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import MONEY, NON_NEGATIVE, POSITIVE, TIME, Domain, Estimate, Fleet, Money, Numbers, Optimum, Rule
from overhaul._ext.equations import sum_cdf
from overhaul._ext.models import minor_failure
from overhaul.models._model import POSITIVE_AGE, Bounds, Model, model_class
from overhaul.models._rules import LawRule, Life

_UPDATES = Domain(
    f"a whole number from 1 to {sum_cdf.TERM_LIMIT:,}, or inf", 1.0, inf, whole=True, most_finite=sum_cdf.TERM_LIMIT
)


class _CostOrPreventive(Rule):
    """The rule for a cost that defaults to `preventive_cost`."""

    numbers = MONEY
    measures = "money"

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        cost = None if value is None else MONEY.check(name, value, copy=True)
        fleet.add(name, model.preventive_cost if cost is None else cost)
        return cost


@model_class
class MinorFailureReplacement(Model):
    """A system is replaced at `age` T, at its N-th update (`updates`) or at a major failure, whichever is first.

    A minor failure costs c₁ per unit time until the next replacement. With w(t) = (1 - F(t))(1 - G⁽ᴺ⁾(t)),

        C(T, N) = (c₁ ∫₀ᵀ w H + c_T P₁ + c_N P₂ + c_F P₃) / ∫₀ᵀ w,
        P₁ = w(T),  P₂ = ∫₀ᵀ (1 - F) dG⁽ᴺ⁾,  P₃ = 1 - P₁ - P₂.

    T and N may each be infinite. The model is Lee's (2022), which has equal costs and exponential G.

    Parameters
    ----------
    life : the law of the time to a major failure, F
    minor_failure : the law of the time to a minor failure, H
    update_interval : the law of the time between updates, G
    nuisance_cost_rate : c₁
    preventive_cost : c_T, for a replacement at age T
    failure_cost : c_F, for one after a major failure; by default c_T
    update_replacement_cost : c_N, for one at an update; by default c_T

    Examples
    --------
    >>> import overhaul as oh
    >>> phone = oh.MinorFailureReplacement(
    ...     life=oh.Weibull(shape=2, scale=50),
    ...     minor_failure=oh.Exponential(rate=0.1),
    ...     update_interval=oh.Exponential(rate=0.2),
    ...     nuisance_cost_rate=1,
    ...     preventive_cost=5,
    ... )
    >>> phone.optimize(age=22).policy
    {'age': 22.0, 'updates': 7.0}
    """

    life: Life
    minor_failure: Annotated[Any, LawRule("life", NON_NEGATIVE)]
    update_interval: Annotated[Any, LawRule("duration", POSITIVE)]
    nuisance_cost_rate: Money
    preventive_cost: Money
    failure_cost: Annotated[ArrayLike | None, _CostOrPreventive()] = None
    update_replacement_cost: Annotated[ArrayLike | None, _CostOrPreventive()] = None

    _kernels: ClassVar[Any] = minor_failure
    _search_limit: ClassVar[str] = (
        "the best count may lie past the limit of 1,000,000 updates; give updates an upper bound, or hold it at inf"
    )
    _policy: ClassVar = {"age": TIME, "updates": _UPDATES}
    _times: ClassVar = ("age",)
    _simulated: ClassVar = {"age": POSITIVE_AGE}

    def cost_rate(self, age: ArrayLike, updates: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit time."""
        return self._value(workers, age=age, updates=updates)

    def gradient(self, age: ArrayLike, updates: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """The derivative of the cost rate in `age`. A count has none."""
        return self._gradient(workers, age=age, updates=updates)

    def optimize(
        self, *, age: ArrayLike | None = None, updates: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1
    ) -> Optimum:
        """The policy with the lowest cost rate. The baseline is replacing at major failures alone."""
        return self._optimize(bounds, workers, age=age, updates=updates)

    def simulate(
        self, age: ArrayLike, updates: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1
    ) -> Estimate:
        """The cost rate over `cycles` simulated replacements."""
        return self._simulate(cycles, rng, workers, age=age, updates=updates)
