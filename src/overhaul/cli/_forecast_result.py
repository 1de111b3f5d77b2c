"""What `overhaul forecast` found, as rows and as data."""

import argparse
import dataclasses
import math
from datetime import date
from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul._files import HOURS_A_YEAR, Money, follows_calendar, option, unit_days
from overhaul._planning import Plan, WorkList
from overhaul.cli._plan_result import Result

_DAYS_A_MONTH, _MONTHS_AHEAD = HOURS_A_YEAR / 24 / 12, 96_000
AMOUNTS = ("failures", "planned", "cost")
_OF_THE_PLAN = ("family", "parameters", "log_likelihood", "age", "age_interval", "time_unit", "discount_rate")
_IF_ANY = ("fixed", "coefficients", "at", "modes", "skipped")


@dataclasses.dataclass(frozen=True)
class Forecast:
    result: Result
    plan: Plan
    work: WorkList
    money: Money
    arguments: argparse.Namespace

    @property
    def unit_notes(self) -> list[str]:
        """What was assumed of the units and of their calendar."""
        records, notes = self.result.records, list(self.work.units.notes)
        if self.work.units.start is not None:
            return notes
        if follows_calendar(records):
            return [*notes, f"For dates in the list, give the date of these ages with {option('start')}."]
        lengths = self.arguments.horizon, self.arguments.period
        if unit_days(records) and any(x.unit and str(x.unit) != records.time_unit for x in lengths):
            notes.append(
                f"The units are taken to run all the time, {HOURS_A_YEAR:,.0f} hours a year. If they run less, give "
                f"the horizon and the period in the {records.time_unit} that they run."
            )
        return notes

    @property
    def larger(self) -> str:
        """The greater source of doubt about the number of failures."""
        chance, fit = self.work.spreads
        return "fit" if fit > chance else "chance"

    def dates(self, times: Array) -> list[date | None]:
        """Where a period is a whole number of months, each starts on the same day of its month."""
        start, days = self.work.units.start, unit_days(self.result.records)
        if start is None or days is None:
            return [None] * len(times)
        ahead, months = times * days, self.work.edges[1] * days / _DAYS_A_MONTH
        if abs(months - round(months)) < 1e-9 * months:
            first = date.fromordinal(int(start))
            firsts = (np.datetime64(first, "M") + np.arange(_MONTHS_AHEAD + 1).astype("m8[M]")).astype("M8[D]")
            days = (firsts - np.datetime64(first)).astype(float)
            marks = np.minimum(days[:-1] + (first.day - 1), days[1:] - 1)
            ahead = np.interp(ahead / _DAYS_A_MONTH, np.arange(_MONTHS_AHEAD), marks, right=np.inf)
        last = date.max.toordinal()
        return [date.fromordinal(int(x)) if x <= last else None for x in (int(start) + ahead + 1e-6).tolist()]

    def unit_columns(self, most: int | None = None) -> dict[str, list[Any]]:
        """The most urgent first."""
        work, order = self.work, self.work.order[:most]
        wait, best = work.course.wait[order], work.best_wait[order]
        periods = np.searchsorted(work.edges, wait, "right").tolist()
        is_dated = work.units.start is not None
        found: dict[str, list[Any]] = {
            "unit": [work.units.names[row] for row in order.tolist()],
            "current_age": work.course.current_age[order].tolist(),
            "wait": wait.tolist(),
            **({"date": self.dates(wait)} if is_dated else {}),
            "period": [number if number < len(work.edges) else None for number in periods],
            "delay_cost": work.delay_cost[order].tolist(),
        }
        if work.capped:
            found |= {"best_wait": best.tolist(), **({"best_date": self.dates(best)} if is_dated else {})}
            found["timing_cost"] = work.capped.timing_cost[order].tolist()
        if work.units.covariates:
            found["best_age"] = work.course.age[order].tolist()
        return found

    def unit_rows(self) -> list[dict[str, Any]]:
        columns = self.unit_columns()
        columns |= {key: [x and x.isoformat() for x in columns[key]] for key in columns.keys() & {"date", "best_date"}}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def period_rows(self) -> list[dict[str, Any]]:
        """One for each period, and a last for them all."""
        work, costs = self.work, self.result.costs
        starts, ends = np.append(work.edges[:-1], 0), np.append(work.edges[1:], work.edges[-1])
        columns: dict[str, list[Any]] = {"start": starts.tolist(), "end": ends.tolist()}
        if work.units.start is not None:
            columns |= {"start_date": self.dates(starts), "end_date": self.dates(ends)}
        for name in AMOUNTS:
            mean, low, high = (x.tolist() for x in getattr(work, name))
            columns |= {name: mean, f"{name}_range": list(zip(low, high, strict=True))}
        outlay = costs.preventive_cost * work.planned.mean + costs.failure_cost * work.failures.mean
        columns |= {"outlay": outlay.tolist(), "spares": [round(x) for x in work.spares.tolist()]}
        if work.capped:
            for name, values in ("budget", work.capped.budget), ("used", work.capped.used):
                columns[name] = [*values.tolist(), math.fsum(values)]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def as_json(self) -> dict[str, Any]:
        work, plan = self.work, self.result.as_json()
        *periods, total = (
            {key: x.isoformat() if isinstance(x, date) else x for key, x in row.items()} for row in self.period_rows()
        )
        found = {key: plan[key] for key in (*_OF_THE_PLAN, *_IF_ANY, "cautions") if key in plan}
        chance, fit = work.spreads
        found["uncertainty"] = {"larger": self.larger, "chance": chance, "fit": fit, "futures": work.futures}
        if capped := work.capped:
            found["schedule"] = {
                "cap_cost": capped.cost,
                "timing_cost": float(capped.timing_cost.sum()),
                "gap": capped.gap,
                "put_off": work.put_off,
            }
        return found | {"total": total, "periods": periods, "units": self.unit_rows()}
