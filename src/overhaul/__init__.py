"""When to inspect, repair or replace equipment."""

from overhaul import numerics
from overhaul._core import AccuracyWarning, Estimate, Optimum
from overhaul._files import read_records
from overhaul.fitting import Fit, Records, RepairFit, WearFit, fit, fit_repairs, fit_wear, weibayes
from overhaul.laws import (
    Competing,
    Exponential,
    Gamma,
    GammaWear,
    Gompertz,
    Law,
    Loglogistic,
    Lognormal,
    Mixture,
    ShockWear,
    Uniform,
    Weibull,
)
from overhaul.models import (
    AgeReplacement,
    BlockReplacement,
    DelayTime,
    HiddenFailure,
    ImperfectRepair,
    MinimalRepair,
    MinorFailureReplacement,
    PartialRepair,
    PeriodicOverhaul,
    Piecewise,
    ShockInspection,
    StandbySystem,
    StateDependentWear,
)
from overhaul.studies import optimize_table

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "AgeReplacement",
    "BlockReplacement",
    "Competing",
    "DelayTime",
    "Estimate",
    "Exponential",
    "Fit",
    "Gamma",
    "GammaWear",
    "Gompertz",
    "HiddenFailure",
    "ImperfectRepair",
    "Law",
    "Loglogistic",
    "Lognormal",
    "MinimalRepair",
    "MinorFailureReplacement",
    "Mixture",
    "Optimum",
    "PartialRepair",
    "PeriodicOverhaul",
    "Piecewise",
    "Records",
    "RepairFit",
    "ShockInspection",
    "ShockWear",
    "StandbySystem",
    "StateDependentWear",
    "Uniform",
    "WearFit",
    "Weibull",
    "fit",
    "fit_repairs",
    "fit_wear",
    "numerics",
    "optimize_table",
    "read_records",
    "weibayes",
]
