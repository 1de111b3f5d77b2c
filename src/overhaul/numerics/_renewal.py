"""Sums of draws from a law, and the renewal function."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import NUMBER, POSITIVE, TIME, TOLERANCE, Domain, Fleet, Numbers, warn_unless
from overhaul._ext.equations import renewal, sum_cdf
from overhaul.laws._internal import join_law

_TERMS = Domain(f"a whole number from 0 to {sum_cdf.TERM_LIMIT:,}", 0.0, sum_cdf.TERM_LIMIT, whole=True)
_FLOOR = Domain("between 1e-250 and 0.1", 1e-250, 0.1)
_ROUNDING = "the law's own values, or rounding, allow no more"
_PANELS = "it met the limit of 200,000 panels in a curve"


def _fleet_of(law: Any) -> Fleet:
    fleet = Fleet()
    join_law(fleet, "law", law, POSITIVE)
    return fleet


def convolution_cdf(
    law: Any, n: ArrayLike, t: ArrayLike, *, rtol: float = 1e-9, atol: float = 1e-12, workers: int = 1
) -> Numbers:
    """The probability that n independent draws from `law` total at most t. The law, n and t broadcast.

    The error is below the larger of `atol` and `rtol` times the value, or an `AccuracyWarning` says otherwise.
    Lower `atol` to follow the left tail further.

    >>> import overhaul as oh
    >>> round(convolution_cdf(oh.Uniform(low=0, high=1), 5, 2), 9)
    0.225
    """
    rtol, atol = TOLERANCE.check_scalar("rtol", rtol), _FLOOR.check_scalar("atol", atol)
    columns = ("n", _TERMS.check("n", n)), ("rtol", rtol), ("atol", atol), ("t", NUMBER.check("t", t))
    value, miss = _fleet_of(law).run(sum_cdf.cdf, *columns, workers=workers)
    if (accurate := miss <= 1) is not True and not np.all(accurate):
        worst = float(np.max(miss))
        why = f"{_PANELS}; use a smoother law, or loosen rtol and atol"
        if worst < np.inf:
            why = f"{_ROUNDING}; loosen rtol and atol by a factor of {2 * worst:,.0f}"
        warn_unless(accurate, "convolution_cdf", rtol, why=why)
    return value


def renewal_function(law: Any, t: ArrayLike, *, rtol: float = 1e-9, workers: int = 1) -> Numbers:
    """The expected number of failures by time t, when each failed unit is replaced by a new one from `law`.

    The law and t broadcast. The relative error is below `rtol`, or an `AccuracyWarning` says otherwise.

    >>> import overhaul as oh
    >>> round(renewal_function(oh.Weibull(shape=2, scale=1), 1000), 6)
    1128.015787
    """
    rtol = TOLERANCE.check_scalar("rtol", rtol)
    value, error = _fleet_of(law).run(renewal.function, ("t", TIME.check("t", t)), ("rtol", rtol), workers=workers)
    if (accurate := error <= rtol) is not True and not np.all(accurate):
        worst = float(np.max(error))
        why = (
            f"{_PANELS}, or of 1e290 times the law's scale, before the renewals settled; shorten t, or use "
            "t / mean + (variance / mean² - 1) / 2 for a far horizon"
        )
        if worst < np.inf:
            why = f"{_ROUNDING}; loosen rtol to {2 * worst:.1g}"
        warn_unless(accurate, "renewal_function", rtol, why=why)
    return value
