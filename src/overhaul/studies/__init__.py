"""Study files, and their use on tables, frames and clusters."""

from overhaul.studies._frames import optimize_table

__all__ = ["optimize_table"]
