"""Cells to dates, under one order of day, month and year for the whole file.

A date is a count of days, as from `date.toordinal`, with the time of day as its fraction.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Column, fold
from overhaul._files.messages import option, quote
from overhaul._files.phrases import is_missing, meanings, status

ORDERS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}

DAYS_A_YEAR = 365.25

Days = NDArray[np.float64]

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)?$"
)
_PART = r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th|er)?"
_GAP = r"(?: of | de |[-/., 년월年月]{1,3})"
_THREE_PARTS = re.compile(rf"{_PART}{_GAP}{_PART}{_GAP}{_PART}[.일日]?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)|(\d\d?)([a-z]{3})(\d{4}|\d\d)", re.ASCII)
_SERIAL = re.compile(r"[1-7]\d{4}(?:\.\d+)?", re.ASCII)
_YEAR = re.compile(r"(1[89]\d\d|20\d\d)(?:[.,]0+)?년?", re.ASCII)
_SERIAL_ZERO = date(1899, 12, 30).toordinal()
# Dates outside these are what databases write for "unknown" and "never".
_EARLIEST, _LATEST = date(1900, 1, 2).toordinal(), date(2099, 1, 1).toordinal()


def looks_like_date(cell: str) -> bool:
    return not cell.isdigit() and not _SERIAL.fullmatch(cell) and bool(_readings(cell))


def may_be_date(cell: str) -> bool:
    """Also true of numbers that stand for dates, such as 20200304 and a spreadsheet's 43894."""
    return bool(_readings(cell))


def year(cell: str) -> int | None:
    """The year of a cell that holds nothing else."""
    match = _YEAR.fullmatch(cell)
    return int(match[1]) if match and int(match[1]) <= date.today().year + 1 else None


def holds_years(column: Column) -> bool:
    filled = [cell for cell in column.distinct[:200] if not is_blank(cell)]
    return 2 * sum(year(cell) is not None for cell in filled) > len(filled)


def middle_of_year(column: Column) -> Days:
    """On a scale of equal years, so that their differences are whole."""
    years = {cell: year(cell) for cell in column.distinct if not is_blank(cell)}
    column.refuse(column.among([cell for cell, found in years.items() if found is None]), "is not a year")
    days = {cell: date(2000, 7, 2).toordinal() + (x - 2000) * DAYS_A_YEAR for cell, x in years.items() if x}
    return np.array([days.get(cell, np.nan) for cell in column.cells])


def between(start: Days, end: Days) -> Days:
    """A count of days since the year 1 holds a time to about ten microseconds, so finer digits are noise."""
    return np.round((end - start) * 86400, 3) / 86400


def _readings(cell: str, day_zero: int = _SERIAL_ZERO) -> dict[str, float]:
    """The date under each order that makes it one."""
    if not 5 <= len(cell) <= 60:
        return {}
    if _SERIAL.fullmatch(cell):
        return dict.fromkeys(ORDERS, day_zero + float(cell))
    text, fraction = _split_clock(" ".join(fold(cell).split()))
    match = _COMPACT.fullmatch(text) or _THREE_PARTS.fullmatch(_WEEKDAY.sub("", text))
    if match is None or fraction is None:
        return {}
    parts = [part for part in match.groups() if part]
    days = {order: _day(**dict(zip(order, parts, strict=True))) for order in ORDERS}
    if parts[1].isalpha() and days["dmy"]:  # as spreadsheets write 04-Mar-20
        days["ymd"] = None
    found = {order: day + fraction for order, day in days.items() if day is not None}
    if len(found) == 1 and (len(parts[0]) == 4 or not "".join(parts).isdigit()):
        return dict.fromkeys(ORDERS, found.popitem()[1])  # its spelling says nothing of the other dates
    return found


def _split_clock(text: str) -> tuple[str, float | None]:
    if not (clock := _CLOCK.search(text)):
        return text, 0.0
    hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
    if hour > (12 if clock[4] else 23) or minute > 59 or second >= 61:
        return text, None
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] == "p")
    if clock[5]:
        minute -= int(clock[5] + "1") * (60 * int(clock[6]) + int(clock[7] or 0))
    return text[: clock.start()], (3600 * hour + 60 * minute + second) / 86400


def _day(d: str, m: str, y: str) -> int | None:
    if len(y) not in (2, 4) or len(d) > 2:
        return None
    try:
        month, now = int(m if len(m) <= 2 else min(meanings("month", m))), date.today().year
        return date(int(y) if len(y) == 4 else now - (now - int(y)) % 100, month, int(d)).toordinal()
    except ValueError:
        return None


def one_date(keyword: str, value: str | date, order: str | None, opens: bool = False) -> float:
    """A date given as an argument. A year alone is its last day, or its first for a date that `opens` a period."""
    text = str(value).strip()
    readings = _readings(f"{year(text)}-{'01-01' if opens else '12-31'}" if year(text) else text)
    days = {day for key, day in readings.items() if order in (None, key)}
    if len(days) != 1 or not _EARLIEST <= min(days) < _LATEST:
        raise ValueError(f"{option(keyword)} must be a date such as 2024-12-31, not {quote(str(value))}")
    return days.pop()


def read_dates(
    columns: Sequence[Column], order: str | None, is_possible: Callable[[list[Days]], bool], notes: list[str]
) -> list[Days]:
    """Each column as dates, NaN where it has none.

    `is_possible` judges the dates that an order gives. It serves only to rule out a two-digit year in first place,
    which nearly every day of the month could be.
    """
    cells: dict[str, tuple[Column, dict[str, float]]] = {}
    for column in columns:
        new = {cell: _readings(cell, column.day_zero) for cell in column.distinct if cell not in cells}
        if bad := [cell for cell, readings in new.items() if not readings and not is_blank(cell)]:
            column.refuse(column.among(bad), "is not a date such as 2020-03-24, 24/03/2020 or 24 Mar 2020")
        cells |= {cell: (column, readings) for cell, readings in new.items() if readings}

    def under(order: str) -> list[Days]:
        days = {cell: readings[order] for cell, (_, readings) in cells.items()}
        return [np.array([days.get(cell, np.nan) for cell in column.cells]) for column in columns]

    orders, reason = [order] if order else list(ORDERS), option("date_order")
    for cell, (column, readings) in cells.items():
        if not (left := [order for order in orders if order in readings]):
            raise column.fault_at(cell, f"is not {ORDERS[orders[0]]}, the order set by {reason}")
        if len(left) < len(orders):
            orders, reason = left, f"{quote(cell)} on {column.place} {column.lines[column.cells.index(cell)]}"
    if len(orders) > 1 and "ymd" in orders and not is_possible(under("ymd")):
        orders.remove("ymd")
    for cell, (column, readings) in cells.items():
        if len({readings[order] for order in orders}) > 1:
            ways = " or ".join(ORDERS[order] for order in orders)
            raise column.fault_at(cell, f"may be {ways}; give {' or '.join(orders)} with {option('date_order')}")

    result = under(orders[0])
    for column, days in zip(columns, result, strict=True):
        unreal = "is not a real date of service; leave the cell empty if it has none"
        if (never := days >= _LATEST).any():  # these are the survivors, which must not be left out as bad rows
            raise column.fault(int(never.argmax()), unreal)
        column.refuse(days < _EARLIEST, unreal)
    has_order = any(len(readings) < len(ORDERS) or len(set(readings.values())) > 1 for _, readings in cells.values())
    if order is None and has_order:
        _refuse_half_converted(cells)
        notes.append(f"Dates were read as {ORDERS[orders[0]]}.")
    if any(map(_SERIAL.fullmatch, cells)):
        number = date(2020, 1, 1).toordinal() - columns[0].day_zero
        notes.append(f"Numbers among the dates were read as a spreadsheet's days, with {number} for 2020-01-01.")
    if any(not re.search(r"\d{4}", cell) for cell in cells):
        notes.append("Years of two digits were placed in the last hundred years.")
    return result


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is no date yet."""
    if cell[:1].isdigit() or cell[:1] == "#":
        return bool(re.fullmatch(r"0+[-./]0+[-./]0+|0{8}", cell))
    return is_missing(cell) or cell == "*" or "not yet" in meanings("cell", cell) or "running" in status(cell)


def rough_days(column: Column) -> list[Days]:
    """The column's dates under each order that explains most of them, with NaN for other cells."""
    if holds_years(column):
        middles = {cell: date(found, 7, 2).toordinal() for cell in column.distinct if (found := year(cell))}
        return [np.array([middles.get(cell, np.nan) for cell in column.cells])] * len(ORDERS)
    readings = {cell: _readings(cell, column.day_zero) for cell in column.distinct}
    votes = {order: sum(order in found for found in readings.values()) for order in ORDERS}
    return [
        np.array([readings[cell].get(order, np.nan) for cell in column.cells])
        if votes[order] == max(votes.values())
        else np.full(len(column.cells), np.nan)
        for order in ORDERS
    ]


def _refuse_half_converted(cells: dict[str, tuple[Column, dict[str, float]]]) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can, and leaves the rest as text."""
    converted = [cell for cell in cells if re.fullmatch(r"\d{4}-\d\d-(?:0\d|1[012])", cell)]
    text = [cell for cell, (_, readings) in cells.items() if len(readings) == 1]
    if text and len(converted) > 1 and len(converted) + len(text) == len(cells):
        raise cells[converted[0]][0].fault_at(
            converted[0],
            f"may have had its day and month swapped by a spreadsheet, which left {quote(text[0])} as text; "
            f"if the dates are right, give {option('date_order')}",
        )
