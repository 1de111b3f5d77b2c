"""Which unit each row is about."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from overhaul._files import dates, headers
from overhaul._files.ages import holds_ages, rough_values
from overhaul._files.cells import Column, Floats, Mask, labels
from overhaul._files.messages import again_with, listing, option, quote, repeated
from overhaul._files.phrases import is_missing, is_unknown
from overhaul._files.roles import ColumnRoles, named_column
from overhaul._files.tracks.options import Options

Places = NDArray[np.intp]


def numbered(cells: Sequence[object]) -> Places:
    """The same number for equal cells, from 0 in order of appearance."""
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))


@dataclass(frozen=True, eq=False)
class Units:
    of_row: Places
    names: list[str]
    groups: list[str] | None
    """The label of each unit in the column of groups."""
    source: str = ""
    """The headers that name them."""

    def __len__(self) -> int:
        return len(self.names)

    def total(self, values: Floats | Mask) -> Floats:
        return np.bincount(self.of_row, values, len(self)).astype(np.float64)

    def least(self, values: Floats, rows: Mask | bool = True) -> Floats:
        """For each unit, over those of its rows that are marked. It is NaN if they have no value."""
        found = np.full(len(self), np.nan)
        np.fmin.at(found, self.of_row, np.where(rows, values, np.nan))
        return found

    def most(self, values: Floats, rows: Mask | bool = True) -> Floats:
        return -self.least(-values, rows)

    def varies(self, column: Column) -> Mask:
        """Which units have several texts in a column, not counting empty cells."""
        codes = numbered(labels(column.cells)).astype(np.float64)
        filled = ~column.among(list(filter(is_missing, column.distinct)))
        return self.least(codes, filled) < self.most(codes, filled)

    def is_steady(self, column: Column) -> bool:
        """Whether a column describes the units, and not their rows."""
        return len(self) < len(self.of_row) and not self.varies(column).any()

    def one_each(self, column: Column, values: Floats, hint: str = "") -> Floats:
        """The value of each unit, which any of its rows may give."""
        first = self.least(np.arange(len(values), dtype=np.float64), ~np.isnan(values))
        rows = np.nan_to_num(first).astype(np.intp)
        found = np.where(np.isnan(first), np.nan, values[rows])
        if (differs := abs(values - found[self.of_row]) > 0).any():
            other = rows[self.of_row[row := int(differs.argmax())]]
            raise column.fault(row, f"differs from {column.place} {column.lines[other]}, of the same unit{hint}")
        return found


def find_units(
    columns: Sequence[Column], options: Options, notes: list[str], is_other: Callable[[Column], bool]
) -> tuple[ColumnRoles, Units]:
    """The columns that come back name the unit in their messages, and have the roles that the user gave them.

    `is_other` knows the columns whose cells repeat for another reason than that they name units.
    """
    chosen = {role: named_column(columns, name) for role, name in options.named.items()}
    naming = list(dict.fromkeys(named_column(columns, name) for name in options.unit_columns))
    taken = [*naming, *(column for role, column in chosen.items() if role != "group")]
    if len(set(taken)) < len(taken):
        raise ValueError("one column was named for two purposes")
    wanted = {*naming, *chosen.values()}
    ignored = {named_column(columns, name) for name in options.ignored} - wanted
    kinds = {x: headers.kind(x) for x in columns if x not in ignored and (x in wanted or any(x.cells))}
    if not kinds:
        raise ValueError("every column is empty or ignored")
    roles = ColumnRoles(kinds, chosen)
    naming = naming or _choose(roles, is_other)
    chosen |= {f"unit {place}": column for place, column in enumerate(naming)}
    units = _units(naming, chosen.get("group"), len(columns[0].lines), notes)
    if not naming:
        notes.append("With no column of units, all the rows were taken as those of one unit.")
        return roles, units
    _refuse_shared_names(roles, units, naming)
    owners = [units.names[unit] for unit in units.of_row.tolist()]
    owned = {column: replace(column, owners=owners) for column in kinds}
    return ColumnRoles({owned[x]: kinds[x] for x in kinds}, {role: owned[x] for role, x in chosen.items()}), units


def _repeats(column: Column) -> bool:
    return len(column.distinct) < len(column.cells)


def _choose(roles: ColumnRoles, is_other: Callable[[Column], bool]) -> list[Column]:
    named = [x for x in roles.free("unit", "things") if roles.kinds[x] == "unit" or not holds_ages(x)]
    named = [column for column in named if not is_other(column)] or named
    found = list(filter(_repeats, named)) or list(filter(_repeats, roles.free("number"))) or named
    # A tag and a name that go together give the same units.
    found = list({numbered(labels(x.cells)).tobytes(): x for x in reversed(found)}.values())[::-1]
    if len(found) > 1:
        names = [column.name for column in found]
        raise ValueError(
            f"columns {listing(names)} could each name the unit that is repaired and replaced; choose one, as with "
            f"{option('unit_column', names[0])}, or if it takes them together to name a unit, "
            + again_with(repeated("unit_column", names))
        )
    if found:
        return found
    others = roles.free(None, "group", "things", "work", "reading")
    others = [x for x in others if _repeats(x) and len(x.distinct) > 1 and not is_other(x)]
    if not others:
        return []
    labelled = [column for column in others if not holds_ages(column)] or others[:1]
    column = labelled[0]
    if (
        labelled == [next(iter(roles.kinds))]
        and roles.kinds[column] in (None, "group")
        and _has_own_times(column, roles)
    ):
        return labelled
    raise ValueError(
        f"no header names the units; if all the rows are of one unit, give "
        f"{option('ignore_columns', [column.name])}, and if column {quote(column.name)} names them, "
        + again_with(option("unit_column", column.name))
    )


def _has_own_times(column: Column, roles: ColumnRoles) -> bool:
    """Whether time runs on under each label of a column, and starts again or stands still from label to label."""
    keys = numbered(labels(column.cells))
    order = np.argsort(keys, kind="stable")
    times = [rough_values(x) for x in roles.free(*headers.AGE_KINDS)]
    for when in [*times, *(days for x in roles.free("date") for days in dates.rough_days(x))]:
        within = np.diff(when[order])[np.diff(keys[order]) == 0]
        steps = np.diff(when)
        restarts = 2 * np.count_nonzero(steps < 0) > keys.max() or (within.all() and np.mean(steps == 0) > 1 / 3)
        if len(within) > keys.max() and (within >= 0).all() and within.any() and restarts:
            return True
    return False


def _names(column: Column, notes: list[str]) -> list[str]:
    names = labels(column.cells)
    given = list(filter(None, names))
    if names[0] and len(given) < len(names) and len(set(given)) == len(given):
        notes.append(f"A row with nothing in column {quote(column.name)} was taken as of the unit above it.")
        return [names[row] for row in accumulate((row * bool(name) for row, name in enumerate(names)), max)]
    column.refuse(column.among(list(filter(is_unknown, column.distinct))), "names no unit")
    return names


def _units(naming: list[Column], group: Column | None, size: int, notes: list[str]) -> Units:
    parts = [_names(column, notes) for column in naming] or [[""] * size]
    names = parts[0] if len(parts) == 1 else list(map(" / ".join, zip(*parts, strict=True)))
    source = " and ".join(column.name for column in naming)
    units = Units(numbered(names), list(dict.fromkeys(names)), None, source)
    if group is None:
        return units
    cells, is_shared = labels(group.cells), units.varies(group)
    blank = group.among(list(filter(is_missing, group.distinct)))
    replace(group, owners=names).refuse(blank & is_shared[units.of_row], "names no group, and the unit is in several")
    if is_shared.any():
        notes.append(
            f"A name that occurs in several groups, such as {quote(units.names[int(is_shared.argmax())])}, was taken "
            "as a different unit in each."
        )
    own = {name: cell for name, cell, is_blank in zip(names, cells, blank, strict=True) if not is_blank}
    pairs = [(name, own.get(name, "") if x else cell) for name, cell, x in zip(names, cells, blank, strict=True)]
    distinct = list(dict.fromkeys(pairs))
    return Units(numbered(pairs), [name for name, _ in distinct], [label for _, label in distinct], source)


def _refuse_shared_names(roles: ColumnRoles, units: Units, naming: list[Column]) -> None:
    """Pump 1 at one site is not pump 1 at another, unless it was moved."""
    for column in roles.free("group"):
        if headers.parsed(column.name).is_just("place", beside=("number", "type")) and units.varies(column).any():
            name = units.names[int(units.varies(column).argmax())]
            both = repeated("unit_column", [*(x.name for x in naming), column.name])
            raise ValueError(
                f"unit {quote(name)} has several labels in column {quote(column.name)}; if units were moved, give "
                f"{option('ignore_columns', [column.name])}, and if different units share a name, {again_with(both)}"
            )
