"""Replace at failure, or at a set age."""

from typing import Annotated, Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import NON_NEGATIVE, TIME, Domain, Estimate, Money, Numbers, Optimum
from overhaul._ext.models import age_replacement
from overhaul.models._model import POSITIVE_AGE, Bounds, Model, model_class
from overhaul.models._rules import Life

_DISCOUNT = Domain(NON_NEGATIVE.rule, 0.0, NON_NEGATIVE.high, measures="discount")


@model_class
class AgeReplacement(Model):
    """A unit is replaced when it fails or reaches `age`, whichever comes first.

    With w(t) = exp(-δt) S(t) and L = ∫₀ᵀ w, the cost rate is

        C(T) = (cp w(T) + cf (1 - w(T) - δL)) / L.

    For δ > 0 this is δ times the present value of all replacements, the first unit being free.

    Parameters
    ----------
    life : the law of the time to failure, S
    preventive_cost : cp, for a planned replacement
    failure_cost : cf, for a replacement after failure, in all
    discount_rate : δ, continuous, per unit time

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.AgeReplacement(life=oh.Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5)
    >>> round(model.optimize().policy["age"], 3)
    493.047
    """

    life: Life
    preventive_cost: Money
    failure_cost: Money
    discount_rate: Annotated[ArrayLike, _DISCOUNT] = 0.0

    _kernels: ClassVar[Any] = age_replacement
    _policy: ClassVar = {"age": TIME}
    _times: ClassVar = ("age",)
    _simulated: ClassVar = {"age": POSITIVE_AGE}

    def cost_rate(self, age: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit time. An infinite age means running to failure."""
        return self._value(workers, age=age)

    def gradient(self, age: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """The derivative of the cost rate, by policy variable."""
        return self._gradient(workers, age=age)

    def optimize(self, *, age: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1) -> Optimum:
        """The age with the lowest cost rate. The baseline is running to failure."""
        return self._optimize(bounds, workers, age=age)

    def simulate(self, age: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1) -> Estimate:
        """The cost rate over `cycles` simulated replacements."""
        return self._simulate(cycles, rng, workers, age=age)
