"""The caution that unused columns explain the lives, with the options that would use them."""

from dataclasses import replace
from typing import NamedTuple

from overhaul._files import Doubt, figure, option, quote
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import FORMS, Effect, explaining_columns

_MOST_COLUMNS = 5


class Groups(NamedTuple):
    doubt: Doubt
    fit: Fit | None
    """With the columns as covariates, if there is an estimate."""


def differing_groups(records: Records, fit: Fit) -> Groups | None:
    """Columns are taken one at a time, so that one is not named if it only echoes another, and the hint works."""
    left = explaining_columns(records, fit)
    if not left:
        return None
    first, apart, named = left[0], None, list[Effect]()
    # Two parts, or a location, may only have stood in for the groups.
    family = fit.family if fit.family in FORMS and FORMS[fit.family].joining == "alone" else "weibull"
    while left and len(named) < _MOST_COLUMNS:
        effect = left.pop(0)
        values = dict(records._measures).get(effect.column, effect.values)
        wider = replace(records, covariates={**(records.covariates or {}), effect.column: values})
        try:
            apart = wider.fit(family, fixed=fit._basis.fixed if family == fit.family else None)
        except ValueError:
            if not named:
                break
            continue
        records, left = wider, explaining_columns(wider, apart)
        named.append(effect)
    text = [f"Units differ by column {quote(first.column)}: {_who(first)}, so one law does not suit them all."]
    if others := [quote(effect.column) for effect in named[1:]]:
        text.append(f"They also differ by {' and '.join(others)}.")
    text.append(f"Pooling them can hide wear-out{_shapes(fit, apart)}.")
    can_split = first.column in dict(records._factors) and records.group is None
    ways = [f"{option('by', first.column)} for a law each"] * can_split
    if (named and not _are_codes(records, first)) or not ways:
        flags = " ".join(option("covariate", effect.column) for effect in named or [first])
        ways.append(flags + " for one law whose scale differs" * bool(ways))
    return Groups(Doubt("groups_differ", " ".join([*text, f"Give {', or '.join(ways)}."])), apart)


def _are_codes(records: Records, effect: Effect) -> bool:
    """Whether labels are numbers that measure nothing, such as those of sites. As a covariate they would."""
    labels = set(effect.values.tolist()) if effect.column not in dict(records._measures) else set()
    return len(labels) > 2 and all(label.isdecimal() for label in labels)


def _who(effect: Effect) -> str:
    if effect.has_labels:
        return f"those in {quote(effect.sooner)} fail clearly sooner than those in {quote(effect.later)}"
    return f"those with {effect.sooner} values fail clearly sooner"


def _shapes(pooled: Fit, apart: Fit | None) -> str:
    if apart is None or pooled.family != "weibull" or pooled.modes:
        return ""
    before, after = pooled.parameters["shape"], apart.parameters["shape"]
    return f": the shape is {figure(before)} pooled, and {figure(after)} apart" * (after > 1.1 * before)
