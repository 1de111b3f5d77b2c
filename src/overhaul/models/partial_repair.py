"""Replace at fixed intervals, with repairs in between that take back some of the unit's age."""

from typing import Any, ClassVar

from overhaul._core import Money
from overhaul._ext.models import partial_repair
from overhaul.models._model import model_class
from overhaul.models._periodic import Periodic
from overhaul.models._rules import Life, Share


@model_class
class PartialRepair(Periodic):
    """A unit is replaced every `interval`. A repair in between takes back a share ρ of the age gained since the last.

    After a repair at the time x, the unit is as worn as one of age (1 - ρ) x that has never failed. That is its virtual
    age. With f and S the density and the survival function of `life`, failures come at the rate

        m(t) = f(t) + ∫₀ᵗ m(x) f(t - ρ x) / S((1 - ρ) x) dx,   and   C(T) = (cp + cr ∫₀ᵀ m) / T.

    One replacement and all the repairs are spread over each interval. This is Kijima's first model. An effect of 0 is
    `MinimalRepair`, and one of 1 is `BlockReplacement`.

    The baseline is repairing for ever. For ρ < 1 the virtual age then grows without limit, so the baseline is cr times
    the limit of the hazard, which may be infinite.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of the time to the first failure. It sets the unit of time. It may be a built-in law, a continuous SciPy
        law or a fit, but not a bare number.
    preventive_cost : float or array_like
        The cost cp of a replacement, in money.
    repair_cost : float or array_like
        The cost cr of one repair, in money.
    repair_effect : float or array_like
        The share ρ, from 0 (a repair leaves the unit as bad as old) to 1 (as good as new).

    Raises
    ------
    ValueError
        If `life` is not a suitable law, a cost is negative or not finite, `repair_effect` is not between 0 and 1, or
        the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.PartialRepair(life=oh.Weibull(3, 10), preventive_cost=4, repair_cost=1, repair_effect=0.6)
    >>> round(model.optimize().policy["interval"], 3)
    22.692
    """

    life: Life
    preventive_cost: Money
    repair_cost: Money
    repair_effect: Share

    _kernels: ClassVar[Any] = partial_repair
