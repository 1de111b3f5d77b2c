"""Inspect a system that shocks wear down."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from overhaul._core import NON_NEGATIVE, TIME, Cap, Money, Numbers, Positive, require
from overhaul._ext.models import shock_inspection
from overhaul.models._inspection import Inspection
from overhaul.models._model import model_class
from overhaul.models._rules import Amount, Choice, Method


@model_class
class ShockInspection(Inspection):
    """The state starts at β and falls by Z at each Poisson shock. A visit that finds it at or below α restores β.

    The state is any measure of health, such as millimetres of lining. Let τ be the `interval`, α the `threshold` (0 <=
    α < β), and pⱼ the chance that j shocks total less than β - α. The mean healthy time is a = Σ pⱼ / ν, and

        C = C₁ / τ + ν E[Z] C₂ + C₃ (1 - a / cycle),
        cycle = a + τ for random visits,  cycle = τ Σₙ Σⱼ pⱼ Poisson(j; ν n τ) for periodic ones.

    The three terms of the cost rate are the visits, the repair of all the damage, and the time spent degraded. The
    model is that of Kim, Park, Choi and Lee, who take exponential Z.

    Two limits are checked when a policy is priced. Exact periodic visits allow 1,000,000 shocks on average before the
    threshold is reached, and the damage must have a finite mean unless C₂ is 0.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    shock_rate : float or array_like
        The mean number ν of shocks per unit of time.
    damage : law or float or array_like
        The law of the drop Z at one shock, in units of state. It may be a built-in law, a continuous SciPy law or a
        `Fit`. A bare number is a fixed, positive drop.
    initial_state : float or array_like
        The state β of a new or repaired unit, in units of state.
    visit_cost : float or array_like
        The cost C₁ of a visit, in money.
    repair_unit_cost : float or array_like
        The cost C₂ of a repair, in money for each unit of state restored.
    degraded_cost_rate : float or array_like
        The running cost C₃ while the state is at or below α, in money per unit of time.
    schedule : str, default "periodic"
        It is "periodic" for visits at equal intervals, or "random" for visits that come as a Poisson process.
    method : str, default "exact"
        It is "exact", or "published" for the paper's approximation to periodic visits, cycle = a + τ / 2. It has no
        effect on random visits.

    Raises
    ------
    ValueError
        If `shock_rate` or `initial_state` is not positive, `damage` is not suitable, a cost is negative, a number is
        not finite, `schedule` or `method` is unknown, or the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.ShockInspection(
    ...     shock_rate=1.5, damage=oh.Exponential(rate=5), initial_state=1,
    ...     visit_cost=0.5, repair_unit_cost=0.7, degraded_cost_rate=1,
    ... )
    >>> round(model.optimize(threshold=0.4).policy["interval"], 4)
    2.2612
    """

    shock_rate: Positive
    damage: Amount
    initial_state: Positive
    visit_cost: Money
    repair_unit_cost: Money
    degraded_cost_rate: Money
    schedule: Annotated[Literal["periodic", "random"], Choice(("periodic", "random"))] = "periodic"
    method: Method = "exact"

    _kernels: ClassVar[Any] = shock_inspection
    _policy: ClassVar = {
        "interval": TIME,
        "threshold": NON_NEGATIVE.capped(Cap("initial_state", "below initial_state", strict=True)),
    }

    def _check_bound(self, name: str, end: Any, label: str) -> Numbers:
        if name != "threshold":
            return super()._check_bound(name, end, label)
        end = NON_NEGATIVE.check(label, end)
        self._fleet.shape((label, end))
        require(end <= self.initial_state, label, "at most initial_state", end)
        return np.minimum(end, self._whole_range(name)[1])
