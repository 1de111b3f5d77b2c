"""Finding the columns that the user names, and keeping track of the role that each has."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from overhaul._files.cells import Column, words
from overhaul._files.headers import STATUS_KINDS, TIMES, parsed
from overhaul._files.messages import listing, option, quote
from overhaul._files.phrases import is_missing
from overhaul._files.units import unit_named

Kinds = dict[Column, str | None]


@dataclass
class ColumnRoles:
    kinds: Kinds
    """Every column that is not ignored, with what its header and cells make it."""
    columns: dict[str, Column]
    """By role. The option that names the column of a role is its name with "_column"."""

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.kinds if column not in self.columns.values()]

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


def named_column(columns: Sequence[Column], name: str) -> Column:
    if (column := find_column(columns, name)) is None:
        raise no_column(name, columns)
    return column


def choose_measure(roles: ColumnRoles) -> None:
    """A column that gives each age's unit is named so, or stands next to the ages."""
    order = list(roles.kinds)
    for column in roles.unused if "time" in roles.columns else ():
        filled = [cell for cell in column.distinct[:50] if not is_missing(cell)]
        units = [cell for cell in filled if unit_named(cell)]
        is_next = order.index(column) == order.index(roles.columns["time"]) + 1 and len(units) == len(filled)
        if parsed(column.name).is_just("measure", beside=(*TIMES, "use", "cumulative")):
            are_words = len(filled) < 5 and all(cell in units or (len(cell) > 1 and cell.isalpha()) for cell in filled)
            is_measure = 2 * len(units) > len(filled) or any(len(cell) > 1 or are_words for cell in units)
        else:
            is_measure = is_next and roles.kinds[column] not in STATUS_KINDS and not set(units) <= set("SDYJHsy")
        if is_measure:
            roles.columns.setdefault("measure", column)
