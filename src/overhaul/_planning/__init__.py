"""From records and costs to a plan, with the reasons to distrust it."""

from overhaul._planning.cautions import (
    discounting,
    fit_cautions,
    plain_notes,
    plan_cautions,
    reading_cautions,
    units_a_year,
)
from overhaul._planning.plans import Costs, Plan, plan

__all__ = [
    "Costs",
    "Plan",
    "discounting",
    "fit_cautions",
    "plain_notes",
    "plan",
    "plan_cautions",
    "reading_cautions",
    "units_a_year",
]
