"""Probability laws for lives, durations and amounts. Every parameter may be an array, which makes a fleet of laws."""

from overhaul.laws._composites import Competing, Mixture, Remaining
from overhaul.laws._families import FAMILIES, Exponential, Gamma, Gompertz, Loglogistic, Lognormal, Uniform, Weibull
from overhaul.laws._law import Law
from overhaul.laws._wear import GammaWear, ShockWear

__all__ = [
    "FAMILIES",
    "Competing",
    "Exponential",
    "Gamma",
    "GammaWear",
    "Gompertz",
    "Law",
    "Loglogistic",
    "Lognormal",
    "Mixture",
    "Remaining",
    "ShockWear",
    "Uniform",
    "Weibull",
]
