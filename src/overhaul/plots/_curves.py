"""A law, as seen by the units that reach the age `start`."""

from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul.laws import Law


def hazard_since(law: Law, start: float, ages: Any) -> Array:
    """The cumulative hazard from `start` to each age. It is NaN if no unit reaches `start`."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.maximum(law.cumulative_hazard(ages) - (law.cumulative_hazard(start) if start else 0), 0))


def age_at(law: Law, start: float, hazards: Any) -> Array:
    """The inverse of `hazard_since`."""
    total = np.asarray(hazards + (law.cumulative_hazard(start) if start else 0))
    early, ages = total < 1, np.empty(total.shape)
    if early.any():
        ages[early] = law.ppf(share_of(total[early]))
    if not early.all():
        ages[~early] = law.isf(np.exp(-total[~early]))
    return ages


def share_of(hazards: Array) -> Array:
    """The share failed by a cumulative hazard."""
    return np.asarray(-np.expm1(-hazards))
