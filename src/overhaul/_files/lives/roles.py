"""The roles that the columns of failure records have."""

from dataclasses import dataclass, field

from overhaul._files.cells import Column
from overhaul._files.lives.layouts import FROM_HEADERS
from overhaul._files.lives.statuses import Status
from overhaul._files.roles import ColumnRoles


@dataclass
class Roles(ColumnRoles):
    """The roles are "time" or "installed", and any of "removed", "withdrawn" (a second date, for removals that were not
    failures), "entry", "count", "after", "measure" (the unit of each age), "group" and "mode"."""

    statuses: list[Status] = field(default_factory=list)
    dates_beside: tuple[Column, Column] | None = None
    """Installation and removal, where there are both dates and ages."""
    age_beside: Column | None = None
    """Those ages, where the dates are read."""
    covariates: list[Column] = field(default_factory=list)

    @property
    def is_stacked(self) -> bool:
        """Whether the failures and the suspensions came from columns side by side."""
        return any(column.name == FROM_HEADERS for column, _ in self.statuses)

    @property
    def first(self) -> Column:
        """The column that stands for the ages in messages."""
        return self.columns.get("time") or self.columns["installed"]

    @property
    def has_ages(self) -> bool:
        return "time" in self.columns or "installed" in self.columns

    @property
    def unused(self) -> list[Column]:
        used = {*self.columns.values(), *self.covariates, *(column for column, _ in self.statuses)}
        return [column for column in self.kinds if column not in used]

    @property
    def described(self) -> list[Column]:
        """The columns that say what a unit is like or how it failed, whether the fit uses them or not."""
        mode = self.columns.get("mode")
        is_apart = mode is not None and all(column.name != mode.name for column, _ in self.statuses)
        return [*self.unused, *self.covariates, *([mode] if mode and is_apart else [])]
