"""Checks of the single values in a study, whose messages name the key."""

import datetime
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from overhaul._core import NUMBER, describe
from overhaul.studies._spelling import unknown


def check_keys(what: str, table: Mapping[str, Any], keys: list[str]) -> None:
    for key in table:
        if key not in keys:
            raise unknown(f"{what}:", key, keys)


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def as_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        advice = "; a fleet belongs in a table" if is_list(value) else ""
        advice = "; write numbers without quotes" if isinstance(value, str) else advice
        raise ValueError(f"{name} must be a number, got {describe(value)}{advice}")
    return NUMBER.check_scalar(name, value)


def as_numbers(name: str, values: Any) -> tuple[float, ...]:
    if not is_list(values):
        raise ValueError(f"{name} must be a list of numbers, got {'nothing' if values is None else describe(values)}")
    return tuple(as_number(f"{name}[{i}]", value) for i, value in enumerate(values))


def as_word(name: str, value: Any, options: Iterable[str]) -> str:
    words = {option.casefold(): option for option in options}
    if not isinstance(value, str) or value.strip().casefold() not in words:
        raise unknown(name, value, words.values())
    return words[value.strip().casefold()]


def as_keyword(name: str, value: Any, default: Any) -> Any:
    """A keyword of `read_records`, whose default shows its type: a switch, a list of texts, or a text."""
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise ValueError(f"{name} must be true or false, got {describe(value)}")
        return value
    if isinstance(default, tuple) or (name.endswith(".sheet") and is_list(value)):
        return [as_keyword(name, item, None) for item in (value if is_list(value) else [value])]
    if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
        raise ValueError(f"{name} must be text between quotes, got {describe(value)}")
    return str(value)
