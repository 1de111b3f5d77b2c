"""From failure records to a fitted law, and the checks of that fit."""

from overhaul.fitting._fit import Fit, fit
from overhaul.fitting._records import Records

__all__ = ["Fit", "Records", "fit"]
