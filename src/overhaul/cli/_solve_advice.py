"""The answer to a study as advice, in a sentence."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from overhaul import models

Policy = Mapping[str, float]
Spell = Callable[[float], str]
"""Puts a time in words, with its unit if that is known."""


def _age(policy: Policy, time: Spell) -> str:
    if policy["age"] == math.inf:
        return "Run to failure, with no planned replacement."
    return f"Replace at age {time(policy['age'])}, or at failure if that comes first."


def _block(policy: Policy, time: Spell) -> str:
    if policy["interval"] == math.inf:
        return "Replace units only as they fail, and never all together."
    return f"Replace all the units together at intervals of {time(policy['interval'])}, and any that fail in between."


def _minimal(policy: Policy, time: Spell) -> str:
    if policy["interval"] == math.inf:
        return "Repair each failure, and never overhaul."
    return f"Overhaul at intervals of {time(policy['interval'])}, and repair any failure in between."


def _partial(policy: Policy, time: Spell) -> str:
    if policy["interval"] == math.inf:
        return "Repair each failure, and never replace."
    return f"Replace at intervals of {time(policy['interval'])}, and repair any failure in between."


def _overhauls(policy: Policy, time: Spell) -> str:
    interval, overhauls = policy["interval"], policy["overhauls"]
    if interval == math.inf:
        return "Repair each failure, and never overhaul or replace."
    if overhauls == 0:
        return f"Replace at intervals of {time(interval)}, with no overhauls, and repair any failure in between."
    end = "never replace"
    if overhauls < math.inf:
        end = f"replace in place of overhaul number {overhauls + 1:,.0f}, at age {time((overhauls + 1) * interval)}"
    return f"Overhaul at intervals of {time(interval)}, and {end}. Repair any failure in between."


def _minor(policy: Policy, time: Spell) -> str:
    age, updates = policy["age"], policy["updates"]
    limits = [f"at age {time(age)}"] * (age < math.inf) + [f"at update number {updates:,.0f}"] * (updates < math.inf)
    if not limits:
        return "Replace only at a major failure, whatever the age and the number of updates."
    ignored = " Updates never call for it." if updates == math.inf else " Age never calls for it." * (age == math.inf)
    return f"Replace {', '.join(limits)}, or at a major failure, whichever comes first.{ignored}"


def _visits(policy: Policy, time: Spell, then: str, is_random: bool = False) -> str:
    if policy["interval"] == math.inf:
        return "Never inspect."
    when = "all the time" if policy["interval"] == 0 else f"at intervals of {time(policy['interval'])}"
    return f"Inspect {when}{' on average' * is_random}, and {then}."


def _inspection(policy: Policy, time: Spell, is_random: bool) -> str:
    then = f"repair a unit whose state is {policy['threshold']:.6g} or less"
    return _visits(policy, time, then, is_random)


def _readings(policy: Policy, time: Spell) -> str:
    if policy["interval"] == math.inf:
        return "Never read the wear."
    when = "all the time" if policy["interval"] == 0 else f"at intervals of {time(policy['interval'])}"
    if policy["threshold"] == 0 < policy["interval"]:
        return f"Replace {when}, whatever the wear reads."
    return f"Read the wear {when}, and replace a unit whose wear is {policy['threshold']:.6g} or more."


def _repairs(policy: Policy, time: Spell) -> str:
    repairs = policy["repairs"]
    if repairs in (0, math.inf):
        return "Repair every failure, and never replace." if repairs else "Replace at every failure, with no repairs."
    count = "failure" if repairs == 1 else f"{repairs:,.0f} failures"
    return f"Repair the first {count}, and replace the unit at the next."


def _standby(policy: Policy, time: Spell) -> str:
    costs = (
        f"the strategy with fixed cost {policy['fixed_cost']:,.6g} and repair cost {policy['repair_cost_rate']:,.6g}"
    )
    if policy["delay"] in (0, math.inf):
        return f"Take {costs}: start the repair {'only when the standby unit fails' if policy['delay'] else 'at once'}."
    return f"Take {costs}: start the repair after a delay of {time(policy['delay'])}, or when the standby unit fails."


def advice(model: object, policy: Policy, time: Spell) -> str:
    sentences: dict[type, Callable[[Policy, Spell], str]] = {
        models.AgeReplacement: _age,
        models.BlockReplacement: _block,
        models.MinimalRepair: _minimal,
        models.PartialRepair: _partial,
        models.PeriodicOverhaul: _overhauls,
        models.MinorFailureReplacement: _minor,
        models.HiddenFailure: partial(_visits, then="replace a unit that is found failed"),
        models.DelayTime: partial(_visits, then="put right any defect that is found"),
        models.MeasuredWear: _readings,
        models.ImperfectRepair: _repairs,
        models.StandbySystem: _standby,
    }
    if isinstance(model, models.ShockInspection | models.StateDependentWear):
        return _inspection(policy, time, isinstance(model, models.StateDependentWear) or model.schedule == "random")
    if sentence := sentences.get(type(model)):
        return sentence(policy, time)
    values = (f"{name} {'without limit' if value == math.inf else f'{value:,.6g}'}" for name, value in policy.items())
    return f"Use the policy with {' and '.join(values)}."
