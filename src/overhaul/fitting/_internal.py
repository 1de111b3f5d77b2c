"""What this package offers to the later ones, beyond its public names."""

from typing import TYPE_CHECKING

from overhaul._core import on_demand
from overhaul.fitting._columns import Effect, explaining_columns
from overhaul.fitting._empirical import estimate
from overhaul.fitting._fit import CANDIDATES, CHOICES, fit_each
from overhaul.fitting._forms import FORMS
from overhaul.fitting._goodness import Misfit, poor_fit
from overhaul.fitting._labels import coded
from overhaul.fitting._lifetimes import checked_lifetimes, for_one_mode
from overhaul.fitting._repairs.fit import REPAIR_FAMILIES
from overhaul.fitting._result import CONFIDENCE
from overhaul.fitting._units import LogRowError
from overhaul.fitting._wear.fit import WEAR_PROCESSES

if TYPE_CHECKING:
    from overhaul.fitting._draws import Draws, draw_laws
    from overhaul.fitting._repairs.checks import (
        expected_failures,
        misfit_is_at_ends,
        observed_failures,
        poor_repair_fit,
        quiet_youth,
        units_differ,
    )
    from overhaul.fitting._wear.checks import Curving, paths_curve, wear_differs
    from overhaul.fitting._wear.outlook import aligned_paths, checked_limits, likely_wear, remaining_lives
else:  # a plan from lives needs none of these
    __getattr__ = on_demand(globals(), "_draws", "_repairs.checks", "_wear.checks", "_wear.outlook")

__all__ = [
    "CANDIDATES",
    "CHOICES",
    "CONFIDENCE",
    "FORMS",
    "REPAIR_FAMILIES",
    "WEAR_PROCESSES",
    "Curving",
    "Draws",
    "Effect",
    "LogRowError",
    "Misfit",
    "aligned_paths",
    "checked_lifetimes",
    "checked_limits",
    "coded",
    "draw_laws",
    "estimate",
    "expected_failures",
    "explaining_columns",
    "fit_each",
    "for_one_mode",
    "likely_wear",
    "misfit_is_at_ends",
    "observed_failures",
    "paths_curve",
    "poor_fit",
    "poor_repair_fit",
    "quiet_youth",
    "remaining_lives",
    "units_differ",
    "wear_differs",
]
