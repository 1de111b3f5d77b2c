"""What this package offers to the later ones, beyond its public names."""

from overhaul.fitting._columns import Effect, explaining_columns
from overhaul.fitting._empirical import estimate
from overhaul.fitting._fit import CANDIDATES, CHOICES, fit_each
from overhaul.fitting._forms import FORMS
from overhaul.fitting._goodness import Misfit, poor_fit
from overhaul.fitting._labels import coded
from overhaul.fitting._lifetimes import checked_lifetimes, for_one_mode
from overhaul.fitting._repairs.checks import expected_failures, observed_failures, poor_repair_fit, units_differ
from overhaul.fitting._repairs.fit import REPAIR_FAMILIES
from overhaul.fitting._repairs.rows import LogRowError
from overhaul.fitting._result import CONFIDENCE

__all__ = [
    "CANDIDATES",
    "CHOICES",
    "CONFIDENCE",
    "FORMS",
    "REPAIR_FAMILIES",
    "Effect",
    "LogRowError",
    "Misfit",
    "checked_lifetimes",
    "coded",
    "estimate",
    "expected_failures",
    "explaining_columns",
    "fit_each",
    "for_one_mode",
    "observed_failures",
    "poor_fit",
    "poor_repair_fit",
    "units_differ",
]
