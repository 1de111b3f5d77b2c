"""From failure records to a fitted law, and from a study to the policies of a fleet."""

from overhaul.data._fitting import Fit, fit
from overhaul.data._frames import optimize_table
from overhaul.data._record_file import read_records
from overhaul.data._records import Records

__all__ = ["Fit", "Records", "fit", "optimize_table", "read_records"]
