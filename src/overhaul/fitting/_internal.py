"""What this package offers to the later ones, beyond its public names."""

from overhaul.fitting._empirical import estimate
from overhaul.fitting._fit import CHOICES, search, search_each
from overhaul.fitting._goodness import differing_groups, poor_fit
from overhaul.fitting._lifetimes import checked_lifetimes

__all__ = ["CHOICES", "checked_lifetimes", "differing_groups", "estimate", "poor_fit", "search", "search_each"]
