"""The maintenance models."""

from overhaul.models._native import Native
from overhaul.models.age_replacement import AgeReplacement
from overhaul.models.block_replacement import BlockReplacement
from overhaul.models.delay_time import DelayTime
from overhaul.models.hidden_failure import HiddenFailure
from overhaul.models.imperfect_repair import ImperfectRepair
from overhaul.models.measured_wear import MeasuredWear
from overhaul.models.minimal_repair import MinimalRepair
from overhaul.models.minor_failure import MinorFailureReplacement
from overhaul.models.partial_repair import PartialRepair
from overhaul.models.periodic_overhaul import PeriodicOverhaul
from overhaul.models.piecewise import Piecewise
from overhaul.models.shock_inspection import ShockInspection
from overhaul.models.standby_system import Decision, StandbySystem, Utility
from overhaul.models.state_dependent_wear import StateDependentWear, StationaryLaw

__all__ = [
    "AgeReplacement",
    "BlockReplacement",
    "Decision",
    "DelayTime",
    "HiddenFailure",
    "ImperfectRepair",
    "MeasuredWear",
    "MinimalRepair",
    "MinorFailureReplacement",
    "Native",
    "PartialRepair",
    "PeriodicOverhaul",
    "Piecewise",
    "ShockInspection",
    "StandbySystem",
    "StateDependentWear",
    "StationaryLaw",
    "Utility",
]
