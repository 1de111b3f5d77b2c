"""What the models and the command need of this package."""

from overhaul.service._forecast import forecast, spares
from overhaul.service._schedule import MOST_PERIODS, schedule
from overhaul.service._units import Units

__all__ = ["MOST_PERIODS", "Units", "forecast", "schedule", "spares"]
