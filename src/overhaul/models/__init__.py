"""The maintenance models."""

from overhaul.models.age_replacement import AgeReplacement
from overhaul.models.minimal_repair import MinimalRepair

__all__ = ["AgeReplacement", "MinimalRepair"]
