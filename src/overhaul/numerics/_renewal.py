"""Sums of draws from a law, and the renewal function."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import NUMBER, POSITIVE, TIME, TOLERANCE, Domain, Fleet, Numbers, warn_unless
from overhaul._ext.equations import renewal_function as renewal
from overhaul._ext.equations import sum_cdf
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
    """The chance that n independent draws from a law total at most t.

    For lives, it is the chance that n units, used one after another, have all failed by the time t.

    Parameters
    ----------
    law : law or float or array_like
        The law of one draw. It may be a built-in law, a continuous SciPy law or a `Fit`. A bare number is a fixed,
        positive amount.
    n : int or array_like
        The number of draws, from 0 to 1,000,000.
    t : float or array_like
        The total, in the law's unit.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the result.
    atol : float, default 1e-12
        The absolute error allowed, from 1e-250 to 0.1. Lower it if you need the digits of a very small chance.
    workers : int, default 1
        The number of threads that share the elements, or -1 for one on each core.

    Returns
    -------
    float or ndarray
        The chance, between 0 and 1.

    Raises
    ------
    ValueError
        If `law` is not suitable, an argument is out of its range, or `law`, `n` and `t` do not broadcast together.

    Warns
    -----
    AccuracyWarning
        If the error may be above both `atol` and `rtol` times the result.

    Examples
    --------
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
    """The mean number of failures by a time, when each failed unit is replaced at once by a new one.

    Parameters
    ----------
    law : law or float or array_like
        The law of a unit's life. It may be a built-in law, a continuous SciPy law or a `Fit`. A bare number is a fixed,
        positive life.
    t : float or array_like
        The time since the first unit was new, in the law's unit of time. It is 0 or more.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the result.
    workers : int, default 1
        The number of threads that share the elements, or -1 for one on each core.

    Returns
    -------
    float or ndarray
        The mean number of failures, those of the replacements included.

    Raises
    ------
    ValueError
        If `law` is not suitable, an argument is out of its range, or `law` and `t` do not broadcast together.

    Warns
    -----
    AccuracyWarning
        If the error may be above `rtol` times the result.

    Examples
    --------
    >>> import overhaul as oh
    >>> round(renewal_function(oh.Weibull(shape=2, scale=1), 1000), 6)
    1128.015787
    """
    rtol = TOLERANCE.check_scalar("rtol", rtol)
    value, error = _fleet_of(law).run(renewal.function, ("rtol", rtol), ("t", TIME.check("t", t)), workers=workers)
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
