"""Pictures of models, fits and fleets. They need Matplotlib, which the `plot` extra installs.

Each function draws on the Axes given as `ax`, or on a new pyplot figure, and returns the Axes.
"""

from overhaul.plots._availability import availability
from overhaul.plots._mean_cumulative import mean_cumulative
from overhaul.plots._objective import objective
from overhaul.plots._probability import probability
from overhaul.plots._savings import savings
from overhaul.plots._strategies import strategies
from overhaul.plots._wear import remaining_life, stationary
from overhaul.plots._wear_paths import wear_paths

__all__ = [
    "availability",
    "mean_cumulative",
    "objective",
    "probability",
    "remaining_life",
    "savings",
    "stationary",
    "strategies",
    "wear_paths",
]
