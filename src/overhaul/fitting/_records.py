"""Failure records, as read from a file."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted, published_in
from overhaul.fitting._fit import Fit, fit


@published_in("overhaul.fitting")
@dataclass(frozen=True, eq=False, kw_only=True)
class Records:
    """Failure records, an element a row. The arrays are the arguments of `fit`."""

    time: NDArray[np.float64]
    failed: NDArray[np.bool_]
    entry: NDArray[np.float64]
    count: NDArray[np.float64]
    after: NDArray[np.float64]
    group: NDArray[np.object_] | None = None
    """The text of the column named by `group_column`."""
    columns: dict[str, str] = field(default_factory=dict)
    """The header that each of "time", "status", "entry", "count", "after" and "group" came from."""
    unit: str | None = None
    """The unit of ages that came from dates, such as "days". None if they are the file's own numbers."""
    time_unit: str | None = None
    """The unit of the ages, such as "hours", wherever it is known."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or left out."""
    skipped: tuple[str, ...] = ()
    """The place of each row that `skip_bad_rows` left out, such as "line 8"."""
    _doubts: tuple[tuple[str, str, str], ...] = field(default=(), repr=False)
    """The fields of each `Doubt` that the reader has."""
    _factors: tuple[tuple[str, NDArray[np.object_]], ...] = field(default=(), repr=False)
    """The header and the labels of each unused column that sorts the units into a few groups."""

    @property
    def units(self) -> int:
        return round(float(self.count.sum()))

    @property
    def failures(self) -> int:
        return round(float(self.count[self.failed].sum()))

    def fit(self, family: str = "weibull") -> Fit:
        """Fit a law by maximum likelihood: see `overhaul.fit`."""
        return fit(self.time, failed=self.failed, entry=self.entry, count=self.count, after=self.after, family=family)

    def groups(self) -> dict[str, "Records"]:
        """The records of each group, in order of first appearance."""
        if self.group is None:
            raise ValueError("these records have no groups; give group_column= to read_records")
        rows: dict[str, list[int]] = {}
        for row, label in enumerate(self.group):
            rows.setdefault(label, []).append(row)
        arrays = ("time", "failed", "entry", "count", "after", "group")
        return {
            label: replace(
                self,
                **{name: getattr(self, name)[index] for name in arrays},
                _factors=tuple((name, labels[index]) for name, labels in self._factors),
            )
            for label, index in zip(rows, map(np.array, rows.values()), strict=True)
        }

    def __str__(self) -> str:
        units = {"time": f" in {self.unit}"} if self.unit else {}
        sources = (f"{role}{units.get(role, '')} from {name}" for role, name in self.columns.items())
        return ", ".join([counted(self.units, "unit"), counted(self.failures, "failure"), *sources])
