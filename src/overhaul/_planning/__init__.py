"""From records and costs to a plan, with the reasons to distrust it."""

from overhaul._planning.cautions import (
    discounting,
    fit_cautions,
    plain_notes,
    plan_cautions,
    reading_cautions,
    units_a_year,
)
from overhaul._planning.estimates import Estimate, Life, life, life_cautions
from overhaul._planning.fits import Coefficient, FittedLaw, Ranking, failures_by_mode, family_name
from overhaul._planning.plans import Costs, Plan, plan

__all__ = [
    "Coefficient",
    "Costs",
    "Estimate",
    "FittedLaw",
    "Life",
    "Plan",
    "Ranking",
    "discounting",
    "failures_by_mode",
    "family_name",
    "fit_cautions",
    "life",
    "life_cautions",
    "plain_notes",
    "plan",
    "plan_cautions",
    "reading_cautions",
    "units_a_year",
]
