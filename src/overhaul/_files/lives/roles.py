"""The roles that the columns of failure records have."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from overhaul._files.cells import Column, words
from overhaul._files.lives.layouts import FROM_HEADERS, Kinds
from overhaul._files.lives.statuses import Status
from overhaul._files.messages import listing, option, quote


@dataclass
class Roles:
    kinds: Kinds
    """Every column that is not ignored, with what its header and cells make it."""
    columns: dict[str, Column]
    """By role: "time" or "installed", and any of "removed", "withdrawn" (a second date, for removals that were not
    failures), "entry", "count", "after", "measure" (the unit of each age) and "group"."""
    statuses: list[Status] = field(default_factory=list)
    dates_beside: tuple[Column, Column] | None = None
    """Installation and removal, where there are both dates and ages."""
    age_beside: Column | None = None
    """Those ages, where the dates are read."""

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
        used = {*self.columns.values(), *(column for column, _ in self.statuses)}
        return [column for column in self.kinds if column not in used]

    def free(self, *kinds: str | None) -> list[Column]:
        return [column for column in self.unused if self.kinds[column] in kinds]

    def kind(self, role: str) -> str | None:
        return self.kinds[self.columns[role]] if role in self.columns else None

    def choose(self, role: str, found: Sequence[Column]) -> None:
        if role in self.columns or not found:
            return
        if len(found) > 1:
            what = role + " date" * (role in ("installed", "removed"))
            choices = " or ".join(option(role + "_column", column.name) for column in found[:4])
            if len({column.name for column in found}) < len(found):
                choices = f"{option(role + '_column')} and the column's number"
            raise ValueError(
                f"columns {listing([x.name for x in found])} could each be the {what}; choose with {choices}"
            )
        self.columns[role] = found[0]


def find_column(columns: Sequence[Column], name: str) -> Column | None:
    """The column with this header, or else at this position, counted from 1."""
    for same in (str, str.casefold, words):
        found = [column for column in columns if same(column.name) == same(name.strip())]
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are named {quote(name)}; give the column's number in its place")
        if found:
            return found[0]
    return columns[int(name) - 1] if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns) else None
