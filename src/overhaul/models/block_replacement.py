"""Replace at failure, and also at fixed times whatever the age."""

from typing import Any, ClassVar

from overhaul._core import Money
from overhaul._ext.models import block_replacement
from overhaul.models._model import model_class
from overhaul.models._periodic import PeriodicReplacement
from overhaul.models._rules import Life


@model_class
class BlockReplacement(PeriodicReplacement):
    """A unit is replaced when it fails, and every `interval` whatever its age. With M the renewal function,

        C(T) = (cp + cf M(T)) / T.

    The baseline is running to failure: cf over the mean life.

    Parameters
    ----------
    life : the law of the time to failure
    preventive_cost : cp, for a planned replacement
    failure_cost : cf, for a replacement after failure, in all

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
