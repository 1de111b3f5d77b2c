"""Failure records, as read from a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Table, Tabular, counted, published_in
from overhaul.fitting._fit import fit
from overhaul.fitting._result import Fit


@published_in("overhaul.fitting")
@dataclass(frozen=True, eq=False, kw_only=True)
class Records(Tabular):
    """Failure records, as `read_records` returns them.

    Each array has an element for each record, and the first five are the arguments of `overhaul.fit`. Print it for a
    summary. Its frame has a row for each record, and a column for each array and covariate.

    Attributes
    ----------
    time : ndarray of float
        The age at which each unit failed or was last known to work, in `time_unit` or the file's own unit.
    failed : ndarray of bool
        It is true for a failure, and false for a suspension, which is a unit that was still working.
    entry : ndarray of float
        The age at which each unit came under observation, in the unit of `time`. It is 0 if that was from new.
    count : ndarray of float
        The number of units that each record stands for.
    after : ndarray of float
        For a failure found at `time`, the last age at which the unit was known to work, in the unit of `time`. It is
        NaN where `time` is exact.
    group : ndarray of str or None
        The label of each record in the column named by `group_column`, or None if there are no groups.
    columns : dict
        The header that each of "time", "status", "entry", "count", "after", "group" and "mode" came from, for those
        that the file has.
    unit : str or None
        The unit of ages that came from dates, such as "days". It is None if they are the file's own numbers.
    time_unit : str or None
        The unit of the ages, such as "hours", wherever it is known.
    notes : tuple of str
        What the reader assumed or left out.
    skipped : tuple of str
        The place of each row that `skip_bad_rows` left out, such as "line 8".
    mode : ndarray of str or None
        The way in which each unit failed, from the column named by `mode_column`, or None if there is none. That of a
        suspension is empty, and is ignored.
    covariates : dict or None
        The numbers or the labels of each column named in `covariate_columns`, by its header, or None if there are none.
    """

    time: NDArray[np.float64]
    failed: NDArray[np.bool_]
    entry: NDArray[np.float64]
    count: NDArray[np.float64]
    after: NDArray[np.float64]
    group: NDArray[np.object_] | None = None
    columns: dict[str, str] = field(default_factory=dict)
    unit: str | None = None
    time_unit: str | None = None
    notes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    mode: NDArray[np.object_] | None = None
    covariates: dict[str, NDArray[Any]] | None = None
    _doubts: tuple[tuple[str, str, str], ...] = field(default=(), repr=False)
    """The fields of each `Doubt` that the reader has."""
    _factors: tuple[tuple[str, NDArray[np.object_]], ...] = field(default=(), repr=False)
    """The header and the labels of each unused column that sorts the units into a few groups."""
    _measures: tuple[tuple[str, NDArray[np.float64]], ...] = field(default=(), repr=False)
    """The header and the numbers, all finite, of each unused column that could be a load or the like."""
    _origins: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    """For each sheet, the names and places of its rows, and what they say of removals. A group has none."""

    @property
    def units(self) -> int:
        """The number of units that the records stand for: the sum of `count`, rounded."""
        return round(float(self.count.sum()))

    @property
    def failures(self) -> int:
        """The number of those units that failed."""
        return round(float(self.count[self.failed].sum()))

    def fit(self, family: str = "weibull", *, fixed: Mapping[str, float] | None = None) -> Fit:
        """Fit a lifetime law to these records by maximum likelihood, as `overhaul.fit` does.

        Their `mode` and `covariates` are used, if they have any.

        Parameters
        ----------
        family : str, default "weibull"
            The name of a family, or "best", as `overhaul.fit` takes it.
        fixed : dict, optional
            The values of parameters that are known, by name, as in `{"shape": 2}`.

        Returns
        -------
        Fit
            The fitted law, in the unit of `time`, with its likelihood and covariance. It can stand for a law in any
            model.

        Raises
        ------
        ValueError
            If `family` is unknown, or the likelihood has no maximum at finite parameters, as when there are no
            failures.
        """
        return fit(
            self.time,
            failed=self.failed,
            entry=self.entry,
            count=self.count,
            after=self.after,
            family=family,
            fixed=fixed,
            covariates=self.covariates,
            mode=self.mode,
        )

    def groups(self) -> dict[str, Records]:
        """Split the records by their `group`.

        Returns
        -------
        dict
            The `Records` of each group by its label, in order of first appearance.

        Raises
        ------
        ValueError
            If the records have no groups. Give `group_column` to `read_records`.
        """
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
                mode=None if self.mode is None else self.mode[index],
                covariates=self.covariates and {name: values[index] for name, values in self.covariates.items()},
                _origins=(),
                _factors=tuple((name, labels[index]) for name, labels in self._factors),
                _measures=tuple((name, values[index]) for name, values in self._measures),
            )
            for label, index in zip(rows, map(np.array, rows.values()), strict=True)
        }

    def _table(self) -> Table:
        arrays = {name: getattr(self, name) for name in ("time", "failed", "entry", "count", "after", "group", "mode")}
        columns = {name: values for name, values in arrays.items() if values is not None}
        for name, values in (self.covariates or {}).items():
            columns[f"input_{name}" if name in columns else name] = values
        return Table.of(columns, "record")

    def __str__(self) -> str:
        units = {"time": f" in {self.unit}"} if self.unit else {}
        sources = (f"{role}{units.get(role, '')} from {name}" for role, name in self.columns.items())
        return ", ".join([counted(self.units, "unit"), counted(self.failures, "failure"), *sources])
