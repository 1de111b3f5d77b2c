"""The roles that the columns of failure records have."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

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


def no_column(name: str, columns: Iterable[Column]) -> ValueError:
    names = list(dict.fromkeys(column.name for column in columns))
    folded = {known.casefold(): known for known in names[:1000]}
    near = get_close_matches(name[:100].casefold(), folded, n=1, cutoff=0.7)
    guess = f". Did you mean {quote(folded[near[0]])}?" if near else ""
    return ValueError(f"there is no column {quote(name)}; the columns are {listing(names)}{guess}")


def find_column(columns: Sequence[Column], name: str) -> Column | None:
    """The column with this header, or else at this position, counted from 1."""
    for same in (str, str.casefold, words):
        found = [column for column in columns if same(column.name) == same(name.strip())]
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are named {quote(name)}; give the column's number in its place")
        if found:
            return found[0]
    return columns[int(name) - 1] if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns) else None
