"""From failure records to a fitted law, and the checks of that fit."""

from overhaul.fitting._fit import fit
from overhaul.fitting._records import Records
from overhaul.fitting._repairs.fit import fit_repairs
from overhaul.fitting._repairs.result import RepairFit
from overhaul.fitting._repairs.trend import Trend
from overhaul.fitting._result import Fit
from overhaul.fitting._wear.fit import fit_wear
from overhaul.fitting._wear.result import WearFit
from overhaul.fitting._weibayes import weibayes

__all__ = ["Fit", "Records", "RepairFit", "Trend", "WearFit", "fit", "fit_repairs", "fit_wear", "weibayes"]
