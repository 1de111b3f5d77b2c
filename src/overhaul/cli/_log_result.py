"""What `fit` and `plan` found for one group of a repair log: as advice in a sentence, and as data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from overhaul._core import counted
from overhaul._files import Doubt, RepairLog
from overhaul._planning import Process, RepairCosts, RepairPlan, no_trend, units_a_year
from overhaul.cli._on_records import PolicyResult, cautions_as_json, head, not_yet, tail

_SMALL_SAVING = 0.01


def _process_as_json(log: RepairLog, process: Process | None) -> dict[str, Any]:
    repairs = process and process.repairs
    return {
        "overhauls_done": log.count("overhaul"),
        "replacements_done": log.count("replacement"),
        "family": process and process.fit.family,
        "parameters": process and {name: each.value for name, each in process.parameters.items()},
        "intervals": process and {name: each.interval for name, each in process.parameters.items()},
        "log_likelihood": process and process.fit.log_likelihood,
        "repairs_take_back": repairs and repairs.value,
        "repairs_take_back_interval": repairs and repairs.interval,
        "trend": process and process.trend.direction,
        "trend_p_value": process and process.trend.p_value,
        "time_unit": log.time_unit,
    }


@dataclass(frozen=True)
class FitResult:
    group: str | None
    records: RepairLog
    confidence: float
    process: Process | None
    cautions: Sequence[Doubt] = ()
    message: str = ""

    def as_json(self) -> dict[str, Any]:
        return {
            **head(self),
            **_process_as_json(self.records, self.process),
            "aic": self.process and self.process.fit.aic,
            "confidence": self.confidence,
            "status": "fitted" if self.process else "invalid",
            "cautions": cautions_as_json(self),
            **tail(self),
        }


@dataclass(frozen=True)
class PlanResult(PolicyResult):
    group: str | None
    records: RepairLog
    costs: RepairCosts
    plan: RepairPlan | None
    cautions: Sequence[Doubt] = ()
    refusal: str = ""

    def work(self, policy: Mapping[str, Any]) -> str:
        """A policy in words, as an order."""
        interval, overhauls = policy["interval"], policy.get("overhauls", 0)
        if interval == math.inf:
            return "make no planned overhaul or replacement"
        if not overhauls:
            return f"replace each unit at age {self.time(interval)}" + " with no overhaul" * ("overhauls" in policy)
        start = f"overhaul each unit at intervals of {self.time(interval)}"
        if overhauls == math.inf:
            return f"{start}, and never replace it"
        after = counted(int(overhauls), "overhaul")
        return f"{start}, and replace it at age {self.time(interval * (overhauls + 1))}, after {after}"

    @property
    def advice(self) -> str | None:
        if (plan := self.plan) is None or self.message:
            return None
        best, work = plan.best, self.work(plan.best.policy)
        if reasons := not_yet(self.cautions):
            return f"{reasons} Taken as it stands, the log says to {work}."
        if not plan.process.shows_wear:
            return f"Repair each failure, and {work}: {no_trend(plan.process)}."
        if best.policy["interval"] == math.inf:
            return f"Repair each failure, and {work}: at these costs, the wear is too slight for that to pay."
        advice = f"{work[0].upper()}{work[1:]}. Repair any failure in between."
        if plan.interval and plan.interval[1] == math.inf:
            return (
                f"The data cannot tell whether planned work pays. The fitted process says to {work}, but the log also "
                "allows that only repairing is best."
            )
        is_slight = bool(best.value > (1 - _SMALL_SAVING) * best.baseline)
        return advice + " It hardly pays: only repairing costs nearly the same." * is_slight

    def as_json(self) -> dict[str, Any]:
        plan, year = self.plan, units_a_year(self.records.time_unit)
        rival = plan and plan.rival
        return {
            **head(self),
            "model": plan and type(plan.model).__name__,
            **_process_as_json(self.records, plan.process if plan else None),
            "policy": plan and plan.best.policy,
            "policy_interval": plan and plan.interval,
            "cost_rate": plan and plan.best.value,
            "baseline": plan and plan.best.baseline,
            "status": plan.best.status if plan else "invalid",
            "breakdown": plan and plan.breakdown,
            "compared_with": rival and {"kind": rival.kind, **rival.policy, "cost_rate": rival.cost_rate},
            "cost_per_year": plan and year and plan.best.value * year,
            "baseline_per_year": plan and year and plan.best.baseline * year,
            "advice": self.advice,
            "cautions": cautions_as_json(self),
            **tail(self),
        }
