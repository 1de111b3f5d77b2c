"""The statuses or the messages of a batch, of which most are alike."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.runtime.cells import picked


class Texts:
    """A text for each row, held as its place in a list. Arrays of objects take longer to fill than rows to solve."""

    def __init__(self, size: int, text: str) -> None:
        self.texts = [text]
        self.places = np.zeros(size, np.intp)

    def put(self, rows: NDArray[np.intp] | slice, text: str) -> None:
        """Give these rows one text."""
        self.put_each(rows, [text], 0)

    def put_each(self, rows: NDArray[np.intp] | slice, texts: Sequence[str], places: Any = None) -> None:
        """Give these rows the texts in order, or those at the places."""
        self.places[rows] = len(self.texts) + (np.arange(len(texts)) if places is None else places)
        self.texts += texts

    def among(self, texts: Collection[str]) -> NDArray[np.bool_]:
        """Which rows hold one of these texts."""
        return np.array([text in texts for text in self.texts]).take(self.places)

    def counts(self) -> dict[str, int]:
        """How many rows hold each text, in order of appearance."""
        held = [(self.among([text]), text) for text in set(self.texts)]
        held.sort(key=lambda pair: int(pair[0].argmax()))
        return {text: int(np.count_nonzero(rows)) for rows, text in held if rows.any()}

    def cells(self) -> Sequence[str]:
        return picked(self.texts, np.require(self.places, np.int64, ["C", "A"]))  # a cluster's may be unaligned

    def objects(self) -> NDArray[Any]:
        return np.array(self.texts, dtype=object)[self.places]
