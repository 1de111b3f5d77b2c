"""A bound on the life where there are few failures or none, from a Weibull shape that is known."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from overhaul._core import POSITIVE
from overhaul.fitting._lifetimes import checked_lifetimes
from overhaul.fitting._result import CONFIDENCE
from overhaul.laws import Weibull


def weibayes(
    time: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    shape: float,
    confidence: float = 0.9,
) -> Weibull:
    """The Weibull law of a known shape whose scale is at its lower confidence bound.

    With r failures, scale^shape = Σ (time^shape − entry^shape) / (χ²(confidence; 2r + 2) / 2). It needs no failure, so
    it serves a new design whose units have all survived so far. Lives are at least as long as this law says, with that
    confidence, if the shape is right.

    Parameters
    ----------
    time : array_like
        The age at which each unit failed, or was last known to work, in any one unit of time.
    failed : bool or array_like, optional
        It is true or 1 for a failure, and false or 0 for a suspension. By default every unit failed, as in `fit`, so
        give 0 if none did.
    entry : float or array_like, optional
        The age at which each unit came under observation, in the unit of `time`. By default it is 0.
    count : float or array_like, optional
        The number of units that each record stands for. By default it is 1.
    shape : float
        The Weibull shape, a pure number, as known from like equipment or from the way in which it fails.
    confidence : float, default 0.9
        The chance that the true scale is at least as large. The bound is one-sided.

    Returns
    -------
    Weibull
        The cautious law, in the unit of `time`. It serves in any model.

    Raises
    ------
    ValueError
        If an argument is out of its range or has another length than `time`, or no unit has run for any time.

    Examples
    --------
    >>> round(weibayes([1000] * 5, failed=0, shape=2).scale)
    1474
    """
    given = checked_lifetimes(time, failed=failed, entry=entry, count=count, after=None)
    shape, confidence = POSITIVE.check_scalar("shape", shape), CONFIDENCE.check_scalar("confidence", confidence)
    ran = (given["count"] > 0) & (given["time"] > given["entry"])
    if not ran.any():
        raise ValueError("time must be past entry for at least one unit, or the records set no bound")
    ages, oldest = given["time"][ran], given["time"][ran].max()
    with np.errstate(divide="ignore", under="ignore"):
        seen = -np.expm1(shape * np.log1p((given["entry"][ran] - ages) / ages))
        exposure = given["count"][ran] @ ((ages / oldest) ** shape * seen)
    failures = given["count"] @ given["failed"]
    with np.errstate(over="ignore"):
        return Weibull(shape, float(oldest * (exposure / gammaincinv(failures + 1, confidence)) ** (1 / shape)))
