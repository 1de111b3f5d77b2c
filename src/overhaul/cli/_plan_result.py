"""What `overhaul plan` found for one group of records: as advice in a sentence, and as data."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from overhaul._files import Doubt, figure
from overhaul._planning import Costs, Plan, units_a_year
from overhaul.cli._on_records import cautions_as_json, head, law_details, not_yet, tail
from overhaul.fitting import Records

_SMALL_SAVING = 0.01


@dataclasses.dataclass(frozen=True)
class Result:
    """The plan for one group of records, or the reason why there is none."""

    group: str | None
    records: Records
    costs: Costs
    plan: Plan | None
    cautions: Sequence[Doubt] = ()
    refusal: str = ""

    @property
    def message(self) -> str:
        """What went wrong, if anything."""
        if self.plan and self.plan.status == "not_converged":
            return "the search for the best age did not converge"
        return self.refusal

    def age(self, value: float) -> str:
        """An age with its unit."""
        return figure(value) + (f" {self.records.time_unit}" if self.records.time_unit and value < math.inf else "")

    @property
    def advice(self) -> str | None:
        if self.plan is None or self.message:
            return None
        plan = self.plan
        if self.costs.failure_cost <= self.costs.preventive_cost:
            return "Run to failure. Preventive replacement does not pay: a failure costs no more than planned work."
        if reasons := not_yet(self.cautions):
            best = "running to failure" if plan.age == math.inf else f"replacing at age {self.age(plan.age)}"
            return f"{reasons} Taken as it stands, it points to {best}."
        is_firm, advice = self._verdict(plan)
        if is_firm and any(caution.kind == "no_survivors" for caution in self.cautions):
            return f"If no unit that is still running is missing from the records: {advice[0].lower()}{advice[1:]}"
        return advice

    def _verdict(self, plan: Plan) -> tuple[bool, str]:
        unsure = "The data cannot tell whether preventive replacement pays"
        if plan.age_interval is None:
            return False, f"{unsure}: they allow laws too extreme to compute with."
        low, high = plan.age_interval
        if plan.age == math.inf and low < math.inf:
            return False, (
                f"{unsure}. Running to failure is best under the fitted law, but the records also allow a best age as "
                f"low as {self.age(low)}."
            )
        if plan.age == math.inf:
            why = ": these records show too little wear"
            if plan.fit.family == "exponential" and not plan.compared:
                why = " under an exponential law, which has no wear"
            elif plan.fitted.fixed:
                why = " with the values that were fixed"
            return True, f"Run to failure. Preventive replacement does not pay{why}."
        if high == math.inf:
            return False, (
                f"{unsure}. Replacing at age {self.age(plan.age)} is best under the fitted law, but the records also "
                "allow that running to failure is best."
            )
        little = " It hardly pays: running to failure costs nearly the same." if plan.saving < _SMALL_SAVING else ""
        return True, f"Replace at age {self.age(plan.age)}, or at failure if that comes first.{little}"

    def as_json(self) -> dict[str, Any]:
        plan, year = self.plan, units_a_year(self.records.time_unit)
        found: dict[str, Any] = {
            **head(self),
            "family": plan and plan.fit.family,
            "parameters": plan and plan.fitted.parameters,
            "log_likelihood": plan and plan.fit.log_likelihood,
            "age": plan and plan.age,
            "age_interval": plan and plan.age_interval,
            "cost_rate": plan and plan.cost_rate,
            "baseline": plan and plan.baseline,
            "status": plan.status if plan else "invalid",
            "time_unit": self.records.time_unit,
            "discount_rate": self.costs.discount_rate,
            "cost_per_year": plan and year and plan.cost_rate * year,
            "baseline_per_year": plan and year and plan.baseline * year,
            "advice": self.advice,
            "cautions": cautions_as_json(self),
            **(law_details(self.records, plan.fitted) if plan else {}),
        }
        if plan and plan.compared:
            found["families"] = [
                {"family": other.fit.family, "aic": other.fit.aic, "age": other.age, "age_interval": other.age_interval}
                for other in plan.compared
            ]
        return found | tail(self)
