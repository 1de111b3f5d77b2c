"""Replace at fixed intervals, and patch up failures in between."""

from typing import Any, ClassVar

from overhaul._core import Money
from overhaul._ext.models import minimal_repair
from overhaul.models._model import model_class
from overhaul.models._periodic import Periodic
from overhaul.models._rules import Life


@model_class
class MinimalRepair(Periodic):
    """A unit is replaced every `interval`. A repair in between leaves it as worn as it was before it failed.

    The mean number of repairs in an interval T is -ln S(T), so the cost rate is

        C(T) = (cp - cr ln S(T)) / T.

    The baseline is the limit as T grows: cr times the limit of the hazard, which may be infinite.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of the time to the first failure, with the survival function S. It sets the unit of time. It may be a
        built-in law, a continuous SciPy law or a `Fit`, but not a bare number.
    preventive_cost : float or array_like
        The cost cp of a replacement or a full overhaul, in money.
    repair_cost : float or array_like
        The cost cr of one repair, in money.

    Raises
    ------
    ValueError
        If `life` is not a suitable law, a cost is negative or not finite, or the arguments do not broadcast together.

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
