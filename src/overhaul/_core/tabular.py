"""A result as a table: a pandas frame, or a few lines of text, which need no pandas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import pandas

_MOST_ROWS, _AT_EACH_END = 20, 5


class Table(NamedTuple):
    """It has a row for each combination of the labels along its axes."""

    axes: dict[str, Sequence[Any]]
    columns: dict[str, Any]
    """Each broadcasts to the lengths of the axes."""

    @classmethod
    def of(cls, columns: dict[str, Any], noun: str, **last: Sequence[Any]) -> Table:
        """The axes before the `last` ones run through a fleet, of which `noun` names a member."""
        shape = np.broadcast_shapes(*map(np.shape, columns.values()))
        fleet = shape[: len(shape) - len(last)]
        names = [noun] if len(fleet) == 1 else [f"{noun}_{axis}" for axis in range(len(fleet))]
        return cls(dict(zip(names, map(range, fleet), strict=True)) | last, columns)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def frame(self) -> pandas.DataFrame:
        try:
            import pandas as pd
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error
        levels = [pd.Index(labels, name=name) for name, labels in self.axes.items()] or [pd.RangeIndex(1)]
        index = levels[0] if len(levels) == 1 else pd.MultiIndex.from_product(levels)
        return pd.DataFrame({name: np.broadcast_to(x, self.shape).ravel() for name, x in self.columns.items()}, index)

    def lines(self) -> list[str]:
        """A long table shows only its first and last rows."""
        if not self.axes:
            return listed(self.columns)
        size = prod(self.shape)
        shown = range(size) if size <= _MOST_ROWS else [*range(_AT_EACH_END), *range(size - _AT_EACH_END, size)]
        rows = [[*self.axes, *self.columns]]
        for row in shown:
            place = np.unravel_index(row, self.shape)
            labels = (labels[i] for labels, i in zip(self.axes.values(), place, strict=True))
            values = (np.broadcast_to(column, self.shape)[place] for column in self.columns.values())
            rows.append([_cell(each) for each in (*labels, *values)])
        if size > _MOST_ROWS:
            rows.insert(1 + _AT_EACH_END, ["..."] * len(rows[0]))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def listed(values: dict[str, Any]) -> list[str]:
    """A line for each single value."""
    width = max(map(len, values))
    return [f"{name:{width}}  {_cell(value)}" for name, value in values.items()]


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"


class Tabular:
    """The base of a result that is a dataclass. Unless it has its own `_table`, each field is a column."""

    def to_frame(self) -> pandas.DataFrame:
        """The result as a pandas frame.

        Returns
        -------
        pandas.DataFrame
            A new frame with a row for each asset, unless the result's description says otherwise. Its index counts from
            0, and has a level for each axis of the fleet.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        return self._table().frame()

    def _table(self) -> Table:
        return Table.of(self._values(), "asset")

    def _values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def __str__(self) -> str:
        return "\n".join(self._table().lines())
