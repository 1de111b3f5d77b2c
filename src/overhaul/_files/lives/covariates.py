"""Columns that the user names as covariates: numbers, with perhaps a unit, or labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._files import dates, numerals
from overhaul._files.cells import Column, Stored, labels
from overhaul._files.messages import listing, quote
from overhaul._files.phrases import is_unknown, means_none
from overhaul._files.units import unit_named

_AMOUNT = re.compile(r"([$€£₩¥]?) ?([-+−]?[.,]?\d(?:[\d.,' ’]*\d)?(?:[eE][-+]?\d+)?) ?([^\d\s+.,:/-]\D{0,11}?[23]?)?")
_CODE = re.compile(r"\d+(?:[A-Za-z]|st|nd|rd|th)")
_LONGEST = 60


@dataclass(frozen=True, eq=False)
class Covariate:
    column: Column
    numbers: Column | None
    """The cells without their unit. None if they are labels."""
    unit: str = ""

    def values(self, decimal: str) -> NDArray[Any]:
        if self.numbers is None:
            return np.array(self.column.cells, dtype=object)
        values, reasons = numerals.parse(self.numbers, decimal)
        for reason in reasons.values():
            self.column.refuse(np.isin(range(len(values)), [x for x in reasons if reasons[x] == reason]), reason)
        return values


def _amount(cell: str) -> tuple[str, str] | None:
    """The number in a cell, and its unit."""
    if type(cell) is Stored or numerals.is_number(cell):
        return cell, ""
    match = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell.replace("º", "°"))) if len(cell) <= _LONGEST else None
    return (match[2], match[1] + (match[3] or "")) if match and numerals.is_number(match[2]) else None


def take_apart(column: Column) -> Covariate:
    """Tell numbers from labels, and refuse the cells that are empty or of the other kind."""
    if all(column.cells) and numerals.is_plain(column.cells) and not any(map(dates.looks_like_date, column.cells[:20])):
        return Covariate(column, column)
    if empty := [cell for cell in column.distinct if is_unknown(cell) and not means_none(cell)]:
        column.refuse(column.among(empty), "gives no value, which a covariate needs in every row")
    amounts = {cell: found for cell in column.distinct if (found := _amount(cell))}
    texts = [cell for cell in column.distinct if cell not in amounts]
    if texts and all(map(dates.looks_like_date, texts[:20])):
        raise column.fault_at(texts[0], "is a date, but a covariate is a number or a label; give the year in its place")
    if _are_labels(amounts, texts):
        return Covariate(column, None)
    if texts:
        rows = column.among(texts)
        reason = f"is not a number, though {quote(next(iter(amounts)))} is; a covariate is all numbers or all labels"
        if 2 * rows.sum() > len(rows):
            raise column.fault_at(texts[0], reason)
        column.refuse(rows, reason)
    # The same text may be stored as a number in one row and typed in another.
    bare = replace(column, cells=[cell if type(cell) is Stored else str(amounts[cell][0]) for cell in column.cells])
    return Covariate(column, bare, _one_unit(column, amounts))


def _are_labels(amounts: dict[str, tuple[str, str]], texts: list[str]) -> bool:
    """Labels may start with a digit, as 1A and 2nd do, and one among many may be a whole number."""
    if not all(cell.isdecimal() or _CODE.fullmatch(cell) for cell in amounts):
        return False
    units = {unit for _, unit in amounts.values()}
    if "" not in units and (texts or len(units) > 1):
        return len(units) != 1 or len(texts) >= len(amounts)
    return len(texts) > len(amounts)


def _one_unit(column: Column, amounts: dict[str, tuple[str, str]]) -> str:
    """A cell may leave out the unit only if the header gives it, since 70% and 0.7 may be one value."""
    first: dict[object, tuple[str, str]] = {}
    for cell, (_, unit) in amounts.items():
        first.setdefault(unit and (unit_named(unit) or unit.replace(" ", "")), (cell, unit))
    stated = column.unit.strip("()[]") or next(iter(re.findall(r"[(\[]([^)\]]*)", column.name)), "")
    units = [unit for _, unit in first.values() if unit]
    if units and re.search(rf"(?<![^\W_]){re.escape(units[0])}(?![^\W_])", f"{column.name} {column.unit}"):
        first.pop("", None)
    (example, _), *others = first.values()
    if others:
        raise column.fault_at(others[0][0], f"is not in the unit of {quote(example)}; write every value in one unit")
    return units[0] if units else stated


def joined(
    sheets: Sequence[Sequence[tuple[Covariate, NDArray[Any]]]], notes: list[str]
) -> dict[str, NDArray[Any]] | None:
    """The values of each covariate through all the sheets, by its header in the first."""
    found = {}
    for parts in zip(*sheets, strict=True):
        name = parts[0][0].column.name
        if name in found:
            raise ValueError(f"two covariates are named {quote(name)}; give their columns different headers")
        if len({part.numbers is None for part, _ in parts}) > 1:
            raise ValueError(f"column {quote(name)} has numbers on one sheet and labels on another")
        if len(units := list(dict.fromkeys(part.unit for part, _ in parts if part.unit))) > 1:
            raise ValueError(f"the sheets give column {quote(name)} in {listing(units)}; convert it to one unit")
        values = np.concatenate([values for _, values in parts])
        if parts[0][0].numbers is None:
            values = np.array(cells := labels(values.tolist(), "."), dtype=object)
            notes.append(f"Covariate {quote(name)} was read as labels: {listing(list(dict.fromkeys(cells)))}.")
        else:
            span = f"from {values.min():g} to {values.max():g} {''.join(units)}".rstrip()
            notes.append(f"Covariate {quote(name)} was read as numbers, {span}.")
        found[name] = values
    return found or None
