"""From failure records to a fitted law."""

from overhaul.data._fitting import Fit, fit
from overhaul.data._records import Records, read_records

__all__ = ["Fit", "Records", "fit", "read_records"]
