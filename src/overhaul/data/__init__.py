"""The names for records, fits and tables, gathered under the path that programs know them by."""

from overhaul._files import read_records
from overhaul.fitting import Fit, Records, fit
from overhaul.studies import optimize_table

__all__ = ["Fit", "Records", "fit", "optimize_table", "read_records"]
