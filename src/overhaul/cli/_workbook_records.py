"""The workbook of `fit` and `plan`: the report, a row of results for each group, and any list of units."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from overhaul._files import per_unit
from overhaul.cli._report import Line
from overhaul.cli._workbook import Workbook, workbook
from overhaul.cli._workbook_cells import Cell, Column, with_unit

_TITLES = {
    "age": "best age",
    "aic": "AIC",
    "b10": "B10 life",
    "baseline": "baseline cost rate",
    "baseline_per_year": "baseline cost",
    "cost_per_year": "cost",
    "interval": "best interval",
    "limit": "best limit",
    "log_likelihood": "log-likelihood",
    "policy": "best interval",
    "threshold": "model's threshold",
    "trend_p_value": "trend's p-value",
}
_TIMES = {"age", "interval", "policy", "b10", "mean_life", "scale", "location", "cycle"}
_LEVELS = {"new_level", "failure_level", "limit", "threshold", "scatter"}
_SHARES = {"confidence", "repairs_take_back", "repair_effect", "overhaul_effect", "down"}
_PLANNED = {"age", "interval", "policy"}  # these are "never" if infinite
_IN_HEADERS = ("time_unit", "level_unit")
_USERS = ("at", "coefficient")  # a covariate's name follows these


def write_results(
    output: str,
    report: Iterable[Line],
    found: Sequence[Mapping[str, Any]],
    rows: Sequence[Mapping[str, Any]],
    currency: str,
) -> None:
    """`found` has each group's JSON, and `rows` the same with no nesting."""
    keys = dict.fromkeys(key for row in rows for key in row if key not in _IN_HEADERS)
    kept = [key for key in keys if any(row.get(key) not in (None, "") for row in rows)]
    columns = [
        _column(key, key.rpartition("_")[0] in keys or key.startswith("policy_"), found[0], currency) for key in kept
    ]
    with workbook(output) as book:
        title = "Maintenance plan" if "advice" in found[0] else "Fit to the records"
        book.summary(title, map(_in_a_workbook, report))
        book.table("Results", columns, ([row.get(key) for key in kept] for row in rows))
        if any(group.get("fleet") for group in found):
            _write_units(book, found)


def _in_a_workbook(line: Line) -> Line:
    return line._replace(text=re.sub("^--json lists", "The sheet Units lists these and", line.text))


def _column(key: str, may_be_end: bool, found: Mapping[str, Any], currency: str) -> Column:
    stem, _, end = key.rpartition("_")
    if may_be_end and end in ("low", "high"):
        end = f", {100 * (found.get('confidence') or 0.95):g}% {end}"
    else:
        stem, end = key, ""
    if "process" in found:
        stem = _of_wear(stem)
    first, _, rest = stem.partition(".")
    if first in _USERS and rest:
        return Column(f"{first.capitalize()} {rest}{end}", infinite="no limit")
    owner, _, name = stem.rpartition(".")
    if first == "breakdown":
        title = {"cycle": "mean cycle", "down": "share of time down"}.get(name, f"{name} in a cycle")
    elif first == "compared_with":
        title = f"{owner.replace('.', ' ')}: {name}".replace("_", " ")
    else:
        title = stem if owner else _TITLES.get(name, name.replace("_", " "))
    if not owner or first in ("breakdown", "compared_with"):  # any other may be a failure mode's name
        title = title[0].upper() + title[1:]
    return Column(
        with_unit(title + end, _unit(name, found, currency)),
        "0.0%" if name in _SHARES else "#,##0.00" if name in ("aic", "log_likelihood") else "",
        "never" if name in _PLANNED else "no limit",
    )


def _of_wear(key: str) -> str:
    """Clearer names for the parameters of wear. Rates that depend on the level are numbered."""
    key = re.sub(r"^values\.", "wear_rate_", re.sub(r"^at\.values\.", "level_of_rate_", key))
    return {"rate": "shocks", "damage.rate": "shocks_for_a_unit_of_wear"}.get(key, key)


def _unit(name: str, found: Mapping[str, Any], currency: str) -> str | None:
    time, level = found["time_unit"], found.get("level_unit")
    if name in ("cost_rate", "baseline"):
        return f"{currency} {per_unit(time)}".lstrip()
    if name.endswith("_per_year"):
        return f"{currency} per year".lstrip()
    if name in ("rate", "shocks", "discount_rate"):
        return per_unit(time)
    if name == "variance_rate":
        return f"{level}² {per_unit(time)}" if level else per_unit(time)
    if name.startswith(("mean_rate", "wear_rate")):
        return f"{level or ''} {per_unit(time)}".lstrip()
    return time if name in _TIMES else level if name in _LEVELS or name.startswith("level_of") else None


def _write_units(book: Workbook, found: Sequence[Mapping[str, Any]]) -> None:
    time, level = found[0]["time_unit"], found[0]["level_unit"]
    columns = [
        Column("Group"),
        Column("Unit"),
        Column("Last read on"),
        Column(with_unit("Age when last read", time)),
        Column(with_unit("Last reading", level), "General"),
        *(Column(with_unit(f"Life left{end}", time), infinite="no limit") for end in ("", ", 90% low", ", 90% high")),
        Column("Past the limit"),
        Column("Failed"),
    ]
    rows = [[group["group"], *_unit_cells(unit)] for group in found for unit in group["fleet"]]
    kept = [place for place in range(len(columns)) if any(row[place] is not None for row in rows)]
    book.table("Units", [columns[place] for place in kept], ([row[place] for place in kept] for row in rows))


def _unit_cells(unit: Mapping[str, Any]) -> list[Cell]:
    read = unit["date"] and date.fromisoformat(unit["date"]), unit["age"], unit["level"]
    left = unit["remaining_life"], *unit["remaining_life_range"]
    return [unit["unit"], *read, *left, unit["past_limit"], unit["failed"]]
