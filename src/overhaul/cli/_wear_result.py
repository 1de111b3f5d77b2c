"""What `fit` and `plan` found for one group of wear readings: as advice in a sentence, and as data."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from overhaul._core import counted
from overhaul._files import Doubt, Readings, figure
from overhaul._planning import Outlook, WearCosts, Wearing, WearPlan, units_a_year
from overhaul.cli._on_records import PolicyResult, cautions_as_json, head, not_yet, tail

_SMALL_SAVING = 0.01


@dataclass(frozen=True)
class Result(PolicyResult):
    group: str | None
    records: Readings
    costs: WearCosts | None
    """None for `fit`."""
    wearing: Wearing | None
    plan: WearPlan | None
    cautions: Sequence[Doubt] = ()
    refusal: str = ""

    @cached_property
    def outlooks(self) -> list[Outlook]:
        return self.wearing.outlooks() if self.wearing else []

    def level(self, value: float, is_exact: bool = False) -> str:
        """One that was computed has enough digits to tell it from the levels of new and failed units."""
        scale, number = self.wearing and self.wearing.scale, f"{value:.10g}"
        if not is_exact:
            size = scale.reach if scale and scale.new is not None and scale.failure is not None else abs(value)
            more = len(str(int(abs(value) / size))) - 1 if size else 0
            number = f"{value:.{4 + more}g}" if more else figure(value)
        unit = self.records.level_unit
        return number + " " * (unit not in ("", "%")) + unit

    def day(self, row: int) -> str | None:
        return None if self.records.day is None else str(date.fromordinal(int(self.records.day[row])))

    def is_failed(self, row: int) -> bool:
        return bool(self.wearing and self.wearing.scale.left(self.records.level[row]) <= 0)

    def is_past_limit(self, row: int) -> bool | None:
        """If the first visit replaces every unit, the limit is its age."""
        plan, readings = self.plan, self.records
        if plan and plan.limit is not None:
            return bool(plan.wearing.scale.left(readings.level[row]) <= plan.margin)
        if plan and plan.replaces == "all" and not plan.is_random and readings.is_aged[readings.unit[row]]:
            return bool(readings.time[row] >= plan.best.policy["interval"]) or self.is_failed(row)
        return None

    def work(self, plan: WearPlan) -> str:
        """The policy in words, as an order."""
        if plan.replaces == "none":
            return "make no visits" + ", and replace each unit when it fails" * (plan.costs.down is None)
        if plan.replaces == "all" and not plan.is_random:
            return f"replace each unit at its first visit, at age {self.time(plan.best.policy['interval'])}"
        every = f"every {self.time(plan.best.policy['interval'])}"
        every = f"at random times, on average {every}" if plan.is_random else f"{every} from new"
        if plan.replaces == "all":
            return f"visit each unit {every}, and replace it at the first visit, whatever it reads"
        if plan.replaces == "failed" or plan.limit is None:
            return f"inspect each unit {every}, and replace it only once it has failed"
        limit = f"{self.level(plan.limit)} or {plan.wearing.scale.onward}"
        return f"inspect each unit {every}, and replace it if it reads {limit}"

    @property
    def advice(self) -> str | None:
        if (plan := self.plan) is None or self.message:
            return None
        work = self.work(plan)
        safer = f" Since units differ, it is safer to {self.work(plan.safer)}." if plan.safer else ""
        if reasons := not_yet(self.cautions):
            is_the_cure = safer and [x.kind for x in self.cautions if x.gravely] == ["more_failures"]
            return reasons + (safer if is_the_cure else f" Taken as they stand, the readings say to {work}.")
        text = f"{work[0].upper()}{work[1:]}"
        if plan.replaces == "none":
            return f"{text}: at these costs, inspection does not pay."
        text += "." + safer
        if due := sum(bool(self.is_past_limit(each.row)) for each in self.outlooks):
            mark = "that age" if plan.replaces == "all" else "the limit"
            text += f" By the last readings, {counted(due, 'unit')} {'is' if due == 1 else 'are'} past {mark}."
        if plan.best.value > (1 - _SMALL_SAVING) * plan.best.baseline:
            text += " It hardly pays: making no visits costs nearly the same."
        for rival in () if self.cautions else plan.rivals:
            if rival.kind == "age" and (less := 1 - rival.cost_rate / plan.best.value) > _SMALL_SAVING:
                text += (
                    f" But if units wear as evenly as the fit says, it costs {less:.0%} less to take no readings, and "
                    f"replace each at age {self.time(rival.interval)}."
                )
        return text

    def _wear_as_json(self) -> dict[str, Any]:
        keys = "process", "direction", "parameters", "intervals", "log_likelihood", "scatter"
        found: dict[str, Any] = dict.fromkeys((*keys, "new_level", "failure_level"))
        if wearing := self.wearing:
            fit, scale, parameters = wearing.fit, wearing.scale, wearing.parameters()
            found |= {
                "process": fit.process,
                "direction": "rising" if scale.sign > 0 else "falling",
                "parameters": {name: each.value for name, each in parameters.items()},
                "intervals": {name: each.interval for name, each in parameters.items()},
                "log_likelihood": fit.log_likelihood,
                "scatter": fit.scatter,
                "new_level": scale.new,
                "failure_level": scale.failure,
            }
            found |= {"at": {name: wearing.level_of(name) for name in parameters}} if fit.process == "state" else {}
        return found | {"time_unit": self.records.time_unit, "level_unit": self.records.level_unit or None}

    def _unit_as_json(self, outlook: Outlook) -> dict[str, Any]:
        readings, row = self.records, outlook.row
        return {
            "unit": readings.names[readings.unit[row]],
            "age": float(readings.time[row]) if readings.is_aged[readings.unit[row]] else None,
            "date": self.day(row),
            "level": float(readings.level[row]),
            "remaining_life": outlook.life,
            "remaining_life_range": (outlook.low, outlook.high),
            "past_limit": self.is_past_limit(row),
            "failed": self.is_failed(row),
        }

    def _plan_as_json(self, costs: WearCosts) -> dict[str, Any]:
        plan, year = self.plan, units_a_year(self.records.time_unit)
        others = {f"{x.kind}.{key}": getattr(x, key) for x in (plan.rivals if plan else ()) for key in x._fields[1:]}
        if safer := plan and plan.safer:
            found = {"interval": safer.best.policy["interval"], "limit": safer.limit, "cost_rate": safer.best.value}
            others |= {f"safer.{key}": value for key, value in found.items()}
        return {
            "model": plan and ("StateDependentWear" if plan.is_random else "MeasuredWear"),
            "failure": "evident" if costs.down is None else "hidden",
            "policy": plan and plan.best.policy,
            "limit": plan and plan.limit,
            "cost_rate": plan and plan.best.value,
            "baseline": plan and plan.best.baseline,
            "status": plan.best.status if plan else "invalid",
            "breakdown": plan and plan.breakdown,
            "compared_with": plan and others,
            "cost_per_year": plan and year and plan.best.value * year,
            "baseline_per_year": plan and year and plan.best.baseline * year,
            "advice": self.advice,
        }

    def as_json(self) -> dict[str, Any]:
        wearing = self.wearing
        of_fit = {"aic": wearing and wearing.fit.aic, "confidence": wearing and wearing.confidence}
        return {
            **head(self),
            **self._wear_as_json(),
            "status": "fitted" if wearing else "invalid",
            **(self._plan_as_json(self.costs) if self.costs else of_fit),
            "cautions": cautions_as_json(self),
            "fleet": list(map(self._unit_as_json, self.outlooks)),
            **tail(self),
        }
