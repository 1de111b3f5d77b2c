"""Probability laws for lives, durations and amounts. Every parameter may be an array, which makes a fleet of laws."""

from overhaul.laws._families import FAMILIES, Exponential, Gamma, Gompertz, Law, Lognormal, Uniform, Weibull

__all__ = ["FAMILIES", "Exponential", "Gamma", "Gompertz", "Law", "Lognormal", "Uniform", "Weibull"]
