"""Columns of words, such as failure modes and the levels of a covariate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def coded(values: Any) -> tuple[list[str], NDArray[np.intp]]:
    """The distinct labels as text, in order, and the place of each value among them. A missing value has -1."""
    items = as_objects(values)
    places: dict[str, int] = {}
    codes = [places.setdefault(label, len(places)) if (label := as_text(item)) else -1 for item in items.flat]
    labels = sorted(places)
    ranks = np.full(len(labels) + 1, -1, np.intp)
    ranks[[places[label] for label in labels]] = np.arange(len(labels))
    return labels, ranks[np.array(codes, np.intp)].reshape(items.shape)


def as_objects(values: Any) -> NDArray[np.object_]:
    """With None for what is masked."""
    items = np.array(values, dtype=object)
    if isinstance(values, np.ma.MaskedArray):
        items[np.ma.getmaskarray(values)] = None
    return items


def as_text(item: Any) -> str:
    """It is empty for a missing value."""
    if isinstance(item, str):
        return item.strip()
    if isinstance(item, float | np.floating):  # a gap turns a column of whole numbers into floats
        return "" if np.isnan(item) else str(int(item) if float(item).is_integer() else item)
    if item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType"):
        return ""
    return item.decode(errors="replace") if isinstance(item, bytes) else str(item)
