"""What this package offers to the later ones, beyond its public names."""

from overhaul.laws._binding import law_columns
from overhaul.laws._scipy.twins import twin_columns

__all__ = ["law_columns", "twin_columns"]
