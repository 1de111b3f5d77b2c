"""Text, workbooks and frames to columns and records. Nothing here knows a model."""

from typing import TYPE_CHECKING

from overhaul._core import on_demand
from overhaul._files.amounts import Money, MoneyRate, Rate, money, money_rate, rate, shared_currency
from overhaul._files.cells import Stored
from overhaul._files.dates import one_date
from overhaul._files.frames import is_frame
from overhaul._files.messages import Doubt, LogError, again_with, command_line, figure, option, quote, spelled_for
from overhaul._files.phrases import Header, header
from overhaul._files.records import read_records
from overhaul._files.repair_log import AGES, RepairLog, read_log
from overhaul._files.source import naming
from overhaul._files.table import Chunk, open_table
from overhaul._files.units import HOURS_A_YEAR, given_unit, per_unit
from overhaul._files.wear_readings import Readings, read_readings

if TYPE_CHECKING:
    from overhaul._files.in_service import InService, follows_calendar, unit_days, units_in_service
    from overhaul._files.lengths import length
    from overhaul._files.register import RegisterOptions, read_register
else:  # only a forecast needs these
    __getattr__ = on_demand(globals(), "lengths", "in_service", "register")

__all__ = [
    "AGES",
    "HOURS_A_YEAR",
    "Chunk",
    "Doubt",
    "Header",
    "InService",
    "LogError",
    "Money",
    "MoneyRate",
    "Rate",
    "Readings",
    "RegisterOptions",
    "RepairLog",
    "Stored",
    "again_with",
    "command_line",
    "figure",
    "follows_calendar",
    "given_unit",
    "header",
    "is_frame",
    "length",
    "money",
    "money_rate",
    "naming",
    "one_date",
    "open_table",
    "option",
    "per_unit",
    "quote",
    "rate",
    "read_log",
    "read_readings",
    "read_records",
    "read_register",
    "shared_currency",
    "spelled_for",
    "unit_days",
    "units_in_service",
]
