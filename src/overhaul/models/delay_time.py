"""Look at fixed intervals for a defect, before it becomes a failure."""

from typing import Annotated, Any, ClassVar

from overhaul._core import NON_NEGATIVE, Money
from overhaul._ext.models import delay_time
from overhaul.models._model import model_class
from overhaul.models._periodic import Periodic
from overhaul.models._rules import LawRule, Life, Share


@model_class
class DelayTime(Periodic):
    """A defect appears after the time `defect`, and becomes a failure `delay` later. Visits come every `interval`.

    A visit finds a defect with the chance `detection`. Finding it, or failure, renews the unit and restarts the visits.
    With P the chance that a cycle ends in failure, the cost rate is

        C = (visit_cost E[visits] + preventive_cost (1 - P) + failure_cost P) / E[length of a cycle].

    Every visit is paid for, also the one that finds the defect. A failure brings no visit. This is Christer's model,
    and the delay is the P-F interval of reliability-centred maintenance. The baseline is never to visit, which costs
    `failure_cost` over the sum of the two means.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    defect : law
        The law of the time until a defect can be found. It sets the unit of time. It may be a built-in law, a
        continuous SciPy law or a `Fit`, but not a bare number.
    delay : law or float or array_like
        The law of the time from then until failure, in units of time. It may be a built-in law, a continuous SciPy law
        or a `Fit`. A bare number is a fixed time, of 0 or more.
    visit_cost : float or array_like
        The cost of one visit, in money.
    preventive_cost : float or array_like
        The cost of putting right a defect that is found, in money.
    failure_cost : float or array_like
        The whole cost of a failure, its repair included, in money.
    detection : float or array_like, default 1
        The chance that a visit finds a defect that is there, from 0 to 1.

    Raises
    ------
    ValueError
        If a law or a fixed time is not suitable, a cost is negative or not finite, `detection` is not between 0 and 1,
        or the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.DelayTime(
    ...     defect=oh.Weibull(3, 10), delay=oh.Lognormal(0.7, 0.8),
    ...     visit_cost=0.1, preventive_cost=1, failure_cost=19, detection=0.6,
    ... )
    >>> round(model.optimize().policy["interval"], 3)
    0.441
    """

    defect: Life
    delay: Annotated[Any, LawRule("duration", NON_NEGATIVE)]
    visit_cost: Money
    preventive_cost: Money
    failure_cost: Money
    detection: Share = 1.0

    _kernels: ClassVar[Any] = delay_time
    _search_limit: ClassVar[str] = "the cost has too many teeth, or is still falling where the search ends; give bounds"
