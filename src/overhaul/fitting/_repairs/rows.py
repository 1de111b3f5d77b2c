"""The arguments of `fit_repairs` to checked rows, and the errors that name one of them."""

from typing import Any

import numpy as np

from overhaul._core import Array, as_numbers, describe
from overhaul._ext.fitting.spells import EVENTS, cut_into_spells
from overhaul.fitting._labels import as_text
from overhaul.fitting._repairs.log import Log
from overhaul.fitting._units import UnitRows, distinct

_FAILURE, _OVERHAUL, _REPLACEMENT, _END, _START = range(len(EVENTS))
_MOST_COUNT = 1e12
_CLASHES = {
    "after_end": "the {event} at age {age:.12g} comes after the unit's end at {mark:.12g}",
    "before_start": "the {event} at age {age:.12g} comes before the unit's start at {mark:.12g}",
    "second_start": "the start at age {age:.12g} comes while the unit is watched already, with no end before it",
}


class Rows(UnitRows):
    """Each row is valid by itself. `event` is a place in `EVENTS`."""

    def __init__(self, unit: Any, time: Any, event: Any, count: Any) -> None:
        super().__init__(unit, time)
        self.event = self._events("failure" if event is None else event)
        if not (is_sound := (self.time >= 0) & (self.time < np.inf)).all():
            row = int(is_sound.argmin())
            raise self.error(row, f"the age must be finite and not negative, got {self.time[row]:.12g}")
        self.count = np.ones(len(self.time)) if count is None else self._counts(as_numbers("count", count))
        if (is_new := (self.time == 0) & (self.event == _FAILURE) & (self.count > 0)).any():
            raise self.error(int(is_new.argmax()), "the age must be positive for a failure, got 0")

    def _events(self, given: Any) -> Array:
        if type(given) is np.ndarray and given.dtype.kind == "U" and given.shape == self.time.shape:
            codes = np.full(given.shape, -1.0)
            for code, word in enumerate(EVENTS):  # quicker than making a string of each
                codes[given == word] = code
                if codes.min() >= 0:
                    return codes
        words, places = distinct("event", given, len(self.time))
        texts = [as_text(word).lower() for word in words]
        for place, text in enumerate(texts):
            if text not in EVENTS:
                reason = f"the event must be one of {', '.join(map(repr, EVENTS))}, got {describe(words[place])}"
                raise self.error(int(np.argmax(places == place)), reason)
        return np.array([EVENTS.index(text) for text in texts], float)[places]

    def _counts(self, given: Any) -> Array:
        if np.shape(given) not in ((), self.time.shape):
            raise ValueError(
                f"count must be one number or have the shape of time, {self.time.shape}, got {given.shape}"
            )
        is_mark = self.event >= _END
        count = np.where(is_mark & np.isnan(given), 1.0, given)
        if not (is_sound := (count >= 0) & (count <= _MOST_COUNT) & (np.floor(count) == count)).all():
            row = int(is_sound.argmin())
            raise self.error(row, f"the count must be a whole number from 0 to {_MOST_COUNT:g}, got {count[row]:.12g}")
        if (is_many := is_mark & (count > 1)).any():
            row = int(is_many.argmax())
            raise self.error(
                row,
                f"the {EVENTS[int(self.event[row])]} has a count of {count[row]:.0f}, but a count is of events and "
                "not of units; give each unit its own label",
            )
        return count

    def walked(self) -> tuple[Log, int]:
        """The log, and the first row with a start past age 0, or -1."""
        by_age = np.argsort(self.time).astype(float)
        columns, late, fault = cut_into_spells(
            self.unit.astype(float), self.time, self.event, self.count, by_age, len(self.labels)
        )
        if fault:
            name, row, mark = fault
            reason = _CLASHES[name].format(event=EVENTS[int(self.event[row])], age=self.time[row], mark=mark)
            raise self.error(row, reason)
        return Log(*columns), late

    @property
    def tallies(self) -> dict[str, int]:
        """Of units, and of each kind of work."""
        totals = np.bincount(self.event.astype(np.intp), self.count, len(EVENTS))
        return {"units": len(self.labels)} | {f"{EVENTS[i]}s": int(totals[i]) for i in range(_END)}
