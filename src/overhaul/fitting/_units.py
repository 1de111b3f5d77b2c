"""Rows that follow units through time, and the errors that name one of them."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import as_numbers, describe
from overhaul.fitting._labels import as_objects, as_text


class LogRowError(ValueError):
    """A fault in one row. `reason` stands by itself, and `unit` is the label, or None if it is missing."""

    def __init__(self, index: int, unit: Hashable, reason: str) -> None:
        super().__init__(index, unit, reason)
        self.index, self.unit, self.reason = index, unit, reason

    def __str__(self) -> str:
        unit = "" if self.unit is None else f"for unit {describe(self.unit)} "
        return f"{unit}at index {self.index}, {self.reason}"


class UnitRows:
    """`unit` is the place of each row's label in `labels`."""

    def __init__(self, unit: Any, time: Any) -> None:
        self.time = np.asarray(as_numbers("time", time))
        if self.time.ndim != 1 or not self.time.size:
            raise ValueError(f"time must be a one-dimensional array with at least one row, got shape {self.time.shape}")
        self.labels, self.unit = distinct("unit", unit, len(self.time))
        if missing := [i for i, label in enumerate(self.labels) if type(label) is not int and not as_text(label)]:
            raise LogRowError(int(np.argmax(self.unit == missing[0])), None, "the unit has no label")

    def error(self, row: int, reason: str) -> LogRowError:
        label = self.labels[self.unit[row]]
        return LogRowError(row, label.item() if isinstance(label, np.generic) else label, reason)


def distinct(name: str, given: Any, rows: int) -> tuple[list[Any], NDArray[np.intp]]:
    """The different values, and the place of each row's. One value serves for all rows."""
    items: list[Any]
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return [given], np.zeros(rows, np.intp)
    if hasattr(given, "shape"):
        if given.shape != (rows,):
            raise ValueError(f"{name} must be one label or have the shape of time, {(rows,)}, got {given.shape}")
        if (array := np.asarray(given)).dtype.kind in "iu" and not np.ma.is_masked(given):
            numbers, codes = np.unique(array, return_inverse=True)
            return numbers.tolist(), codes
        items = (given if type(given) is np.ndarray else as_objects(given)).tolist()
    elif len(items := list(given)) != rows:
        raise ValueError(f"{name} must be one label or have the shape of time, {(rows,)}, got {(len(items),)}")
    try:
        values = list(dict.fromkeys(items))
    except TypeError as error:
        raise ValueError(f"{name} must hold labels such as words or numbers, got an {error}") from None
    places = dict(zip(values, range(len(values)), strict=True))
    return values, np.fromiter(map(places.__getitem__, items), np.intp, rows)
