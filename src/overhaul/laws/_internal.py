"""What this package offers to the later ones, beyond its public names."""

from overhaul.laws._binding import as_law, exponential_stages, fixed_columns, is_law, join_law, median
from overhaul.laws._composites import COMPOSITES, MOST_DEPTH, WEIGHT_SLACK, Composite, Remaining
from overhaul.laws._families import Parametric
from overhaul.laws._piecewise import Piecewise
from overhaul.laws._wear import PROCESSES, Wear, as_wear

__all__ = [
    "COMPOSITES",
    "MOST_DEPTH",
    "PROCESSES",
    "WEIGHT_SLACK",
    "Composite",
    "Parametric",
    "Piecewise",
    "Remaining",
    "Wear",
    "as_law",
    "as_wear",
    "exponential_stages",
    "fixed_columns",
    "is_law",
    "join_law",
    "median",
]
