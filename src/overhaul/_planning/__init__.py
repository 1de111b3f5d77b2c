"""From records and costs to a plan, with the reasons to distrust it."""

from typing import TYPE_CHECKING

from overhaul._core import on_demand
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

if TYPE_CHECKING:
    from overhaul._planning.forecasts import WorkList, refuse_impossible_ages, work_cautions, work_list
    from overhaul._planning.processes import EFFECTS, Process, described, fit_log, process, shows_overhauls
    from overhaul._planning.repair_cautions import chance, no_trend, process_cautions, repair_plan_cautions
    from overhaul._planning.repair_plans import RepairCosts, RepairPlan, exposure, repair_plan, steady_model
    from overhaul._planning.scales import Scale, scale_of
    from overhaul._planning.wear_cautions import wear_plan_cautions, wearing_cautions
    from overhaul._planning.wear_fits import Outlook, Wearing, wearing
    from overhaul._planning.wear_plans import WearCosts, WearPlan, wear_plan
else:  # a plan from lives needs none of these
    __getattr__ = on_demand(
        globals(),
        "processes",
        "repair_plans",
        "repair_cautions",
        "forecasts",
        "scales",
        "wear_fits",
        "wear_plans",
        "wear_cautions",
    )

__all__ = [
    "EFFECTS",
    "Coefficient",
    "Costs",
    "Estimate",
    "FittedLaw",
    "Life",
    "Outlook",
    "Plan",
    "Process",
    "Ranking",
    "RepairCosts",
    "RepairPlan",
    "Scale",
    "WearCosts",
    "WearPlan",
    "Wearing",
    "WorkList",
    "chance",
    "described",
    "discounting",
    "exposure",
    "failures_by_mode",
    "family_name",
    "fit_cautions",
    "fit_log",
    "life",
    "life_cautions",
    "no_trend",
    "plain_notes",
    "plan",
    "plan_cautions",
    "process",
    "process_cautions",
    "reading_cautions",
    "refuse_impossible_ages",
    "repair_plan",
    "repair_plan_cautions",
    "scale_of",
    "shows_overhauls",
    "steady_model",
    "units_a_year",
    "wear_plan",
    "wear_plan_cautions",
    "wearing",
    "wearing_cautions",
    "work_cautions",
    "work_list",
]
