"""Unused columns of numbers that could be a load, a temperature or the like, and so might explain the lives.

A column that only restates a unit's age or outcome explains them perfectly and means nothing, so it is left out. Each
column is judged on a sample of its rows, and only those that pass are read whole.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from overhaul._files import dates, numerals
from overhaul._files.cells import Column, Floats, Mask, words
from overhaul._files.headers import TIMES, parsed
from overhaul._files.lives.roles import Roles
from overhaul._files.units import header_unit

_MOST_MEASURES = 12
_MOST_TRIED = 100
_SAMPLE = 2000
_FEWEST = 5
_KINDS = (None, "group", "type", "property", "reading", "weight")
_OTHER_WORDS = (*TIMES, "number", "serial", "date", "fail", "suspend", "censor", "remove", "work", "cumulative")
_MONEY_OR_CODE = re.compile(
    r"\b(?:costs?|price|dollars|euros|usd|eur|gbp|\w*kosten|preis|couts?|prix|costes?|costos?|precio|code|zip|postcode|"
    r"lot|batch|pn|catalog|catalogue|site|plant|model|type|repairs|overhauls|inspections|visits|services)\b|비용"
)


def find_measures(
    roles: Roles, arrays: dict[str, Floats], failed: Mask, decimal: str | None, delimiter: str
) -> dict[str, Floats]:
    """Their values by header. A column with a gap or a word in it is no measure."""
    rows = np.arange(len(failed))
    if len(rows) > _SAMPLE:  # not at even steps, which could fall in with a pattern in the rows
        rows = np.unique(np.random.default_rng(0).integers(len(rows), size=_SAMPLE))
    time, entry, places = arrays["time"][rows], arrays["entry"][rows], rows.tolist()

    def found() -> Iterator[tuple[str, Floats]]:
        for column in islice(filter(_may_measure, roles.free(*_KINDS)), _MOST_TRIED):
            sample = replace(column, cells=[column.cells[row] for row in places], lines=places)
            with suppress(ValueError):  # the decimal mark is in doubt
                mark = decimal or numerals.decimal_mark([[sample]], delimiter, []) or "."
                values = _numbers(sample, mark)
                if values is None or (roles.kinds[column] != "group" and _are_names(sample, values, rows)):
                    continue
                if np.ptp(values) == 0 or _restates(values, time, entry, failed[rows]):
                    continue
                if (values := _numbers(column, mark)) is not None:
                    yield column.name, values

    return dict(islice(found(), _MOST_MEASURES))


def _may_measure(column: Column) -> bool:
    name = parsed(column.name)
    if column.name.isdigit() or column.name.startswith("Unnamed:") or not numerals.is_number(column.cells[0]):
        return False
    is_rate = name.has("group") or bool(re.search(r"/|\bper\b", column.name))  # "Speed (km/h)"
    is_other = name.has(*(word for word in _OTHER_WORDS if word not in TIMES or not is_rate))
    is_money = _MONEY_OR_CODE.search(words(column.name)) or re.search("[$€£₩¥]", column.name + column.unit)
    return not (is_other or is_money or (header_unit(column.name) and not is_rate))


def _numbers(column: Column, decimal: str) -> Floats | None:
    values = numerals.parse(column, decimal)[0]
    return values if (abs(values) < 1e100).all() else None


def _are_names(sample: Column, values: Floats, rows: np.ndarray) -> bool:
    """Whether whole numbers are those of rows, serial numbers, years or dates."""
    if (values % 1).any():
        return False
    if dates.holds_years(sample) or any(re.match(r"0\d", cell) for cell in sample.distinct):
        return True
    if all(map(dates.may_be_date, sample.distinct[:50])) and np.ptp(values) < values.min() / 2:
        return True
    if len(sample.distinct) < len(values):
        return False
    steps = np.diff(values)
    is_dense = np.ptp(values) <= 1.5 * (rows[-1] + 1)
    return bool(is_dense or (steps > 0).all() or (steps < 0).all() or np.ptp(values) < values.min() / 10)


def _restates(values: Floats, time: Floats, entry: Floats, failed: Mask) -> bool:
    if failed.any() and not failed.all():
        ended, spared = values[failed], values[~failed]
        is_apart = ended.min() > spared.max() or ended.max() < spared.min()
        if is_apart or any(
            np.ptp(x) == 0 and (x[0] == 0 or x[0] not in y) for x, y in [(spared, ended), (ended, spared)]
        ):
            return True
    for age in (time, entry, time - entry):
        if _is_proportional(values, age):
            return True
        for rows in (np.ones_like(failed), failed, ~failed):
            if rows.sum() >= (_FEWEST if rows.all() else 2 * _FEWEST) and _follows(values[rows], age[rows]):
                return True
    return False


def _follows(values: Floats, age: Floats) -> bool:
    """Whether the values rise or fall with the ages almost without exception, though they may be rounded."""
    if np.ptp(age) == 0 or len(np.unique(values)) < _FEWEST:
        return False
    return abs(_correlation(_ranks(values), _ranks(age))) > 0.985


def _is_proportional(values: Floats, age: Floats) -> bool:
    """Whether the values are the ages at a rate that varies a little among the units, as distance is to hours."""
    rows = (values > 0) & (age > 0)
    if rows.sum() < max(_FEWEST, 0.9 * len(rows)):
        return False
    return bool(np.std(np.log(values[rows]) - np.log(age[rows])) < 0.6 * np.std(np.log(age[rows])))


def _ranks(values: Floats) -> Floats:
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - counts / 2)[places])


def _correlation(first: Floats, second: Floats) -> float:
    return float(np.corrcoef(first, second)[0, 1])
