"""What the models return, and the warning that they give."""

from overhaul._core import AccuracyWarning, Estimate, Optimum

__all__ = ["AccuracyWarning", "Estimate", "Optimum"]
