"""Replace at failure, and also at fixed times whatever the age."""

from typing import Any, ClassVar

from overhaul._core import Money
from overhaul._ext.models import block_replacement
from overhaul.models._model import model_class
from overhaul.models._periodic import Periodic
from overhaul.models._rules import Life


@model_class
class BlockReplacement(Periodic):
    """A unit is replaced when it fails, and every `interval` whatever its age.

    With M(T) the renewal function, which is the mean number of failures in an interval T, the cost rate is

        C(T) = (cp + cf M(T)) / T.

    One planned replacement and M(T) failures are spread over each interval. The baseline is running to failure, which
    costs cf over the mean life.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of the time to failure. It sets the unit of time. It may be a built-in law, a continuous SciPy law or a
        `Fit`, but not a bare number.
    preventive_cost : float or array_like
        The cost cp of a planned replacement of one unit, in money.
    failure_cost : float or array_like
        The whole cost cf of a failure, its replacement included, in money.

    Raises
    ------
    ValueError
        If `life` is not a suitable law, a cost is negative or not finite, or the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.BlockReplacement(life=oh.Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5)
    >>> round(model.optimize().policy["interval"], 3)
    478.413
    """

    life: Life
    preventive_cost: Money
    failure_cost: Money

    _kernels: ClassVar[Any] = block_replacement
