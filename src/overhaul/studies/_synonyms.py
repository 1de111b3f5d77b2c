"""Columns of a fleet table that name a setting in the trade's own words: "beta", "eta", "Breakdown cost"."""

import re
from collections.abc import Collection
from typing import NamedTuple

from overhaul._files import Header, header
from overhaul.studies._names import all_rules
from overhaul.studies._study import Study

_UNITS = ("unit", "scale", "money")
_FAILURE_COSTS = ("failure_cost", "repair_cost", "replacement_cost")


class Synonym(NamedTuple):
    settings: list[str]
    """Those that the column may give, the likeliest first."""
    is_sure: bool


def synonym(study: Study, title: str, names: Collection[str]) -> Synonym | None:
    """`names` are the settings that a column could give."""
    priced = re.search(r"[$€£₩¥]|\b(?:USD|EUR|GBP|CHF|KRW)\b", title) and not header(title, "setting").has("cost")
    name = header(title + " cost" * bool(priced), "setting", "status")
    if not name.terms:
        name = header(" ".join(name.asides), "setting", "status")
    found = _parameter(study, name) or _cost(name, names)
    if found is None and name.is_just("discount", beside=("property", "use", "calendar", "parameter", *_UNITS)):
        found = Synonym(["discount_rate"], False)
    settings = [setting for setting in found.settings if setting in names] if found else []
    return Synonym(settings, found.is_sure and settings[0] == found.settings[0]) if found and settings else None


def _parameter(study: Study, name: Header) -> Synonym | None:
    laws = [argument for argument, rule in all_rules(study.model).items() if rule.takes_law]
    beside = ("weibull", "parameter", "age", "fail", "thing", "part", *_UNITS)
    parts = [part for part in ("shape", "weibull scale") if name.has(part)]
    if len(laws) == 1 and name.is_just("family", beside=("age", "fail")):
        return Synonym([f"{laws[0]}.family"], True)
    is_known = name.is_just("shape", "weibull scale", "law", "weibull", beside=beside)
    if not laws or not (is_known or name.has("weibull", "greek")):
        return None
    if len(parts) != 1 or name.has("law") or not is_known:  # alpha is a scale to some and a shape to others
        return Synonym([f"{laws[0]}.{part}" for part in ("scale", "shape", "rate", "mu", "family")], False)
    weibull = [law for law in laws if study.settings.get(f"{law}.family") == "weibull"]
    part = parts[0].removeprefix("weibull ")
    is_sure = len(weibull) == 1 and (len(laws) == 1 or weibull == ["life"])
    return Synonym([f"{law}.{part}" for law in weibull or laws], is_sure)


def _cost(name: Header, names: Collection[str]) -> Synonym | None:
    if name.is_just("preventive cost", "failure cost", beside=_UNITS):
        return Synonym(["preventive_cost"] if name.has("preventive cost") else list(_FAILURE_COSTS), True)
    if not name.has("cost"):
        return None
    beside = ("cost", "money", "work", "remove", "thing", "status")
    kinds = {
        "preventive": ["preventive_cost"],
        "corrective": list(_FAILURE_COSTS),
        "fail": list(_FAILURE_COSTS),
        "inspect": ["visit_cost"],
    }
    if len(found := {settings[0]: settings for kind, settings in kinds.items() if name.has(kind)}) == 1:
        # "Failure repair cost" may be only a part of what a failure costs.
        is_sure = name.only(*kinds, *beside) and not name.has("repair")
        return Synonym(next(iter(found.values())), is_sure)
    if found or name.only(*beside, "overhaul"):
        return Synonym([setting for setting in names if "cost" in setting], False)
    return None
