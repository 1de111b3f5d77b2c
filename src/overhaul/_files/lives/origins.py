"""Where each life stands in the file, and whether the file says that its unit has left service."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from overhaul._files.cells import Column, Mask
from overhaul._files.legends import answer
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.spans import blank_rows
from overhaul._files.phrases import header, is_missing, status, terms

_MOST_WORDS = 1000


def _says(cell: str, *meanings: str) -> bool:
    found = frozenset().union(*terms(cell[:100], "", "status", "event", "cell"))
    return "not" not in found and not found.isdisjoint(meanings)


def said_gone(columns: Iterable[Column], size: int, is_register: bool = False) -> Mask:
    """The rows with a word such as "replaced", "PM" or "scrapped". In a register, planned work is still to come."""
    to_come = ("to come", "preventive") if is_register else ("to come",)

    def is_gone(cell: str) -> bool:
        return _says(cell, "gone", "remove", "replacement", "preventive") and not _says(cell, *to_come)

    found = [x.among(list(filter(is_gone, x.distinct[:_MOST_WORDS]))) for x in columns]
    return np.asarray(np.any([np.zeros(size, np.bool_), *found], axis=0))


def flagged_gone(column: Column) -> Mask:
    """The rows with a yes under a header such as "Retired". Under "Replace", it may mean work that is still to come."""
    name = column.name
    says_gone = header(name).is_just("remove", beside=("flag",)) and re.search(r"(?i)ed\b", name)
    return column.among([cell for cell in column.distinct[:_MOST_WORDS] if says_gone and answer(cell)])


def said_present(columns: Iterable[Column], size: int) -> Mask:
    """The rows with a word such as "running", which says more than "suspended" does."""
    found = [
        x.among([cell for cell in x.distinct[:_MOST_WORDS] if "running" in status(cell) and _says(cell, "present")])
        for x in columns
    ]
    return np.asarray(np.any([np.zeros(size, np.bool_), *found], axis=0))


def name_column(columns: Iterable[Column], rows: Mask) -> Column | None:
    """The one that best tells these rows apart. A tag comes before a row's number, which would hide its repeats."""
    places = np.flatnonzero(rows)[:10_000].tolist()

    def merit(column: Column) -> tuple[bool, int]:
        names = sum(not is_missing(name) for name in {column.cells[row] for row in places})
        return header(column.name).has("thing", "part") and 2 * names >= len(places), names

    return max(columns, key=merit, default=None)


def origins(roles: Roles, failed: Mask) -> dict[str, Any]:
    """Plain values, since `Records` keeps them and may be pickled. `in_service.py` reads them."""
    size, statuses = len(failed), [column for column, _ in roles.statuses]
    mode = [roles.columns["mode"]] if "mode" in roles.columns else []
    gone = said_gone([*statuses, *mode, *roles.free("reason", "finding")], size)
    present = said_present(statuses, size) & ~said_gone(statuses, size)
    gone &= ~present
    for column in (*statuses, *roles.free("reason")):
        gone |= flagged_gone(column)
    names = name_column(roles.free("unit", "number"), ~failed & ~gone)
    ends = [roles.columns[role] for role in ("removed", "withdrawn") if role in roles.columns]
    ends = ends or [x for x in roles.free("removed") if not header(x.name).has("fail")]
    starts = [roles.columns["installed"]] if "installed" in roles.columns else roles.free("installed")
    return {
        "place": roles.first.place,
        "lines": np.array(roles.first.lines),
        "name_column": names and names.name,
        "names": names and list(map(str, names.cells)),
        "gone": gone,
        "present": present,
        "end_column": ends[-1].name if ends else None,
        "has_end": np.any([np.zeros(size, np.bool_), *(~blank_rows(x) for x in ends)], axis=0),
        "installed": (list(map(str, starts[0].cells)), starts[0].day_zero) if len(starts) == 1 else None,
    }
