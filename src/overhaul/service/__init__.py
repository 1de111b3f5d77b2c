"""What the methods of `AgeReplacement` for units in service return."""

from overhaul.service._results import Forecast, Schedule, Spares

__all__ = ["Forecast", "Schedule", "Spares"]
