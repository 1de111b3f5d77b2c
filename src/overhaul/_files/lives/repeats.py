"""The rows of a table under the labels of their units, and the patterns that their ages make."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Floats, Mask
from overhaul._files.phrases import is_missing


@dataclass(frozen=True)
class Events:
    """What is known of the rows before they are read."""

    time: Floats
    failed: Mask
    ended: Mask
    """Said in words to be running, or to end a unit's history."""
    spared: Mask
    """Not failed, for that or any other reason."""
    count: Floats


class Units:
    """The rows under each label, in the order of the file."""

    def __init__(self, names: list[str], events: Events) -> None:
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        label = np.fromiter(map(numbers.__getitem__, names), np.intp, len(names))
        unnamed = np.isin(label, [number for name, number in numbers.items() if is_missing(name)])
        label[unnamed] = len(numbers) + np.arange(unnamed.sum())
        self.label, self.events = np.unique(label, return_inverse=True)[1], events
        self.sizes = np.bincount(self.label)
        self.repeated = self.sizes > 1
        self._order = np.argsort(self.label, kind="stable")
        self._same = np.diff(self.label[self._order]) == 0

    def total(self, values: Floats | Mask) -> NDArray[np.float64]:
        return np.bincount(self.label, values).astype(np.float64)

    def steps(self, values: Floats) -> Floats:
        """The changes from each row to the next of its unit."""
        with np.errstate(invalid="ignore"):
            steps = np.diff(values[self._order])[self._same]
        return np.asarray(steps[np.isfinite(steps)])

    @cached_property
    def is_last(self) -> Mask:
        latest = np.zeros(len(self.sizes))
        np.fmax.at(latest, self.label, self.events.time)
        return ~(self.events.time < latest[self.label])

    @property
    def run_on(self) -> bool:
        """Whether the ages of each unit are in order."""
        return is_one_way(self.steps(self.events.time), 0.95)

    @property
    def are_together(self) -> bool:
        return int(np.count_nonzero(np.diff(self.label))) == len(self.sizes) - 1

    @property
    def are_closed(self) -> bool:
        """Whether nearly every unit that failed also has one row, at its greatest age, that ends its history."""
        events = self.events
        ends, failures = self.total(events.spared * events.count), self.total(events.failed)
        closed = (ends == 1) & (self.total(events.spared & self.is_last) == 1)
        return bool(failures.any() and closed[failures > 0].mean() >= 0.9)


def is_one_way(steps: Floats, share: float) -> bool:
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    return rises + falls > 0 and max(rises, falls) >= share * (rises + falls)
