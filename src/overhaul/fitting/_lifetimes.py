"""The arguments of `fit` to checked arrays."""

from typing import Any

import numpy as np

from overhaul._core import Array, as_numbers
from overhaul._ext.fitting.sample import first_fault

_DEFAULTS = {"failed": 1.0, "entry": 0.0, "count": 1.0, "after": np.nan}


def checked_lifetimes(time: Any, **others: Any) -> dict[str, Array]:
    """The arguments of `fit` as arrays of one length that are our own, or a `ValueError`."""
    arrays = {"time": np.array(as_numbers("time", time))}
    shape = arrays["time"].shape
    if len(shape) != 1 or shape == (0,):
        raise ValueError(f"time must be a one-dimensional array with at least one record, got shape {shape}")
    for name, given in others.items():
        value = _DEFAULTS[name] if given is None else as_numbers(name, given)
        if isinstance(value, float):
            arrays[name] = np.full(shape, value)
        elif value.shape == shape:
            arrays[name] = value.copy()
        else:
            raise ValueError(f"{name} must be one number or have the shape of time, {shape}, got {value.shape}")
    if fault := first_fault(**arrays):
        name, rule, index = fault
        raise ValueError(f"{name} {rule}, got {float(arrays[name][index])!r} at index {index}")
    return arrays


def for_one_mode(given: dict[str, Array], is_own: Any) -> dict[str, Array]:
    """A failure by another mode is a suspension. If it was found at a visit, it was at risk for half the interval."""
    is_cut_short = (given["failed"] == 1) & ~is_own & (given["after"] < given["time"])
    half = (given["time"] - np.maximum(given["after"], given["entry"])) / 2
    return given | {
        "time": np.where(is_cut_short, given["time"] - half, given["time"]),
        "after": np.where(is_cut_short, np.nan, given["after"]),
        "failed": given["failed"] * is_own,
    }
