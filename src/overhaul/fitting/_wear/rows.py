"""The arguments of `fit_wear` to checked paths."""

from typing import Any

import numpy as np

from overhaul._core import as_numbers, describe
from overhaul._ext.fitting.grouping import by_unit
from overhaul.fitting._units import UnitRows
from overhaul.fitting._wear.paths import EPSILON, Paths
from overhaul.fitting._wear.steps_back import furthest_back

_LARGEST = 1e150  # so that a variance is a number


class Readings(UnitRows):
    """`paths` rise, `sign` times the levels given, and `order` is the row of each of their readings."""

    def __init__(self, unit: Any, time: Any, level: Any) -> None:
        super().__init__(unit, time)
        self.level = np.asarray(as_numbers("level", level))
        if self.level.shape != self.time.shape:
            raise ValueError(f"level must have the shape of time, {self.time.shape}, got {self.level.shape}")
        for name, values in (("time", self.time), ("level", self.level)):
            if not (is_sound := abs(values) < _LARGEST).all():
                value = values[row := int(is_sound.argmin())]
                rule = f"below {_LARGEST:g} in size" if np.isfinite(value) else "a finite number"
                raise self.error(row, f"the {name} must be {rule}, got {value:.12g}")
        by_age = np.argsort(self.time).astype(float)
        self.order = by_unit(self.unit.astype(float), by_age, len(self.labels)).astype(np.intp)
        paths = Paths(self.unit[self.order], self.time[self.order], self.level[self.order])
        self._require_changes(paths)
        self.sign = -1 if paths.pace < 0 else 1
        self.paths = paths.turned() if self.sign < 0 else paths
        self._refuse_repairs()
        if not abs(paths.changes.sum()) > 1e-12 * abs(paths.changes).sum():
            raise ValueError("level must change with time, but its rises and its falls add up to nothing")

    def _require_changes(self, paths: Paths) -> None:
        if not len(paths.ends):
            others = f", as has each of the other {len(self.labels) - 1:,}" if len(self.labels) > 1 else ""
            raise ValueError(
                f"unit {describe(np.asarray(self.labels[0]).tolist())} has only one reading{others}; wear is fitted to "
                "the changes between a unit's readings, so add each unit's level when it was new, if that is known"
            )
        if len(tied := paths.ends[paths.spans <= 2 * EPSILON * abs(paths.time[paths.ends])]):
            row = int(np.maximum(self.order[tied], self.order[tied - 1]).min())
            raise self.error(
                row, f"there are two readings at the same time, {self.time[row]:.12g}; keep one, or their mean"
            )
        if not paths.changes.any():
            raise ValueError("level must change with time, but each unit's readings are all the same")

    def _refuse_repairs(self) -> None:
        """Repairs may outweigh the wear. Then most steps seem to go back, which no gauge's scatter would do."""
        paths = self.paths
        back, forward = np.count_nonzero(paths.changes < 0), np.count_nonzero(paths.changes > 0)
        is_outweighed = back >= 3 * forward or back - forward > 4 * np.sqrt(back + forward)
        for each in [paths.turned(), paths] if is_outweighed else [paths] if back else []:
            if len(ends := each.ends[each.changes < -furthest_back(each)]):
                end = ends[self.order[ends].argmin()]
                row, before = int(self.order[end]), self.order[end - 1]
                count = f" (one of {len(ends):,} such steps)" if len(ends) > 1 else ""
                raise self.error(
                    row,
                    f"the level steps back from {self.level[before]:.12g} to {self.level[row]:.12g} at time "
                    f"{self.time[row]:.12g}, too far for a gauge's scatter{count}; after a repair or a replacement "
                    "give the unit a new label, and if a reading is wrong leave it out",
                )
