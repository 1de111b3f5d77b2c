"""Replace at fixed intervals, and patch up failures in between."""

from typing import Any, ClassVar

from overhaul._core import Money
from overhaul._ext.models import minimal_repair
from overhaul.models._model import model_class
from overhaul.models._periodic import PeriodicReplacement
from overhaul.models._rules import Life


@model_class
class MinimalRepair(PeriodicReplacement):
    """A unit is replaced every `interval`. A repair in between leaves it as worn as it was before it failed.

        C(T) = (cp - cr ln S(T)) / T

    The baseline is the limit as T grows: cr times the limit of the hazard, which may be infinite.

    Parameters
    ----------
    life : the law of the time to the first failure, S
    preventive_cost : cp, for a replacement
    repair_cost : cr, for a repair

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.MinimalRepair(life=oh.Weibull(shape=2, scale=1000), preventive_cost=1, repair_cost=4)
    >>> model.optimize().policy
    {'interval': 500.0}
    """

    life: Life
    preventive_cost: Money
    repair_cost: Money

    _kernels: ClassVar[Any] = minimal_repair
