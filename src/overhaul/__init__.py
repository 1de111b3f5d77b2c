"""When to inspect, repair or replace equipment."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from overhaul import numerics
    from overhaul._core import AccuracyWarning, Estimate, Optimum
    from overhaul._files import read_records
    from overhaul.fitting import Fit, Records, fit
    from overhaul.laws import (
        Competing,
        Exponential,
        Gamma,
        Gompertz,
        Law,
        Loglogistic,
        Lognormal,
        Mixture,
        Uniform,
        Weibull,
    )
    from overhaul.models import (
        AgeReplacement,
        BlockReplacement,
        ImperfectRepair,
        MinimalRepair,
        MinorFailureReplacement,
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
    "Estimate",
    "Exponential",
    "Fit",
    "Gamma",
    "Gompertz",
    "ImperfectRepair",
    "Law",
    "Loglogistic",
    "Lognormal",
    "MinimalRepair",
    "MinorFailureReplacement",
    "Mixture",
    "Optimum",
    "Piecewise",
    "Records",
    "ShockInspection",
    "StandbySystem",
    "StateDependentWear",
    "Uniform",
    "Weibull",
    "fit",
    "numerics",
    "optimize_table",
    "read_records",
]

# A package is imported when one of its names is first used, so that a command loads only what it needs.
_PACKAGES = ("_core", "laws", "numerics", "fitting", "models", "_files", "studies")

if not TYPE_CHECKING:  # a type checker would let any name pass

    def __getattr__(name: str) -> object:
        if name in _PACKAGES:
            return _import_module(f"{__name__}.{name}")
        for package in map(__getattr__, _PACKAGES if name in __all__ else ()):
            if name in package.__all__:
                return globals().setdefault(name, getattr(package, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_PACKAGES} - {"TYPE_CHECKING"})
