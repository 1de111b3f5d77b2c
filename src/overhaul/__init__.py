"""When to inspect, repair or replace equipment."""

from overhaul import numerics
from overhaul.laws import Exponential, Gamma, Gompertz, Law, Lognormal, Uniform, Weibull
from overhaul.models import AgeReplacement, MinimalRepair
from overhaul.results import AccuracyWarning, Estimate, Optimum

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "AgeReplacement",
    "Estimate",
    "Exponential",
    "Gamma",
    "Gompertz",
    "Law",
    "Lognormal",
    "MinimalRepair",
    "Optimum",
    "Uniform",
    "Weibull",
    "numerics",
]
