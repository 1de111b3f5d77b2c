"""A fitted law, put into words: its parts or failure modes, and what its covariates do."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from overhaul._core import counted
from overhaul._files import figure, option, quote
from overhaul._planning import Coefficient, FittedLaw, failures_by_mode, family_name
from overhaul.cli._report import Line
from overhaul.fitting import Records
from overhaul.fitting._internal import FORMS


class Part(NamedTuple):
    """A piece of a law that has a shape of its own. A plain law is one, with no title."""

    title: str
    family: str
    names: dict[str, str]
    """The full name of each of its parameters, by the short one."""


def parts(fitted: FittedLaw) -> list[Part]:
    def part(title: str, family: str, prefix: str) -> Part:
        return Part(title, family, {each.name: prefix + each.name for each in FORMS[family].parameters})

    if modes := fitted.fit.modes:
        return [part(mode, family, f"{mode}.") for mode, family in zip(modes, fitted.families, strict=True)]
    if FORMS[fitted.fit.family].has_parts:
        return [part(f"Part {place + 1}", "weibull", f"laws.{place}.") for place in range(2)]
    return [part("", fitted.fit.family, "")]


def law_lines(records: Records, fitted: FittedLaw, is_brief: bool = False) -> Iterator[Line]:
    """`is_brief` leaves out the values, for a report that has a table of them."""
    fit, pieces = fitted.fit, parts(fitted)
    likelihood = f"(log-likelihood {fit.log_likelihood:,.2f})"

    def values(part: Part) -> str:
        return "".join(
            f", {short} {figure(fitted.parameters[name])}{' (fixed)' * (name in fitted.fixed)}"
            for short, name in part.names.items()
            if not is_brief
        )

    if fit.modes:
        first = "and whichever comes first ends a life" if len(pieces) > 1 else "which ends every life"
        yield Line("Fitted law", f"{counted(len(pieces), 'failure mode')}, {first} {likelihood}")
        for part, failures in zip(pieces, failures_by_mode(records, fit).values(), strict=True):
            share = f"{counted(failures, 'failure')} ({failures / max(records.failures, 1):.0%})"
            yield Line("", f"{part.title}, {share}: {family_name(part.family)}{values(part)}")
    elif len(pieces) > 1:
        weight = fitted.parameters.get("weights.0")
        how = "two ways to fail, and whichever comes first ends a life" if weight is None else "two kinds of unit"
        yield Line("Fitted law", f"{family_name(fit.family)}: {how} {likelihood}")
        shares = ["", ""] if weight is None else [f", {100 * x:.3g}% of units" for x in (weight, 1 - weight)]
        for part, share in zip(pieces, shares, strict=True) if not is_brief else ():
            yield Line("", f"{part.title}{share}: Weibull{values(part)}")
    else:
        yield Line("Fitted law", f"{family_name(fit.family)}{values(pieces[0])} {likelihood}")
    if fit.coefficients:
        yield Line("For units with", _place(records, fitted))
    for place, each in enumerate(fitted.coefficients if not is_brief else ()):
        yield Line("" if place else "Effects", effect(each, fit.coefficients[each.name]))


def _place(records: Records, fitted: FittedLaw) -> str:
    """The values of the covariates, and how to ask for others."""
    words, examples = [], []
    for name, value in fitted.covariates.items():
        if name in fitted.at:
            words.append(f"{name} {value if isinstance(value, str) else f'{value:g}'}")
        elif isinstance(value, float):
            words.append(f"{name} {figure(value)} (its mean)")
            examples.append(f"{name}={float(f'{value:.2g}'):g}")
        else:
            words.append(f"{name} at the mean of its labels")
            examples.append(f"{name}={(records.covariates or {})[name][0]}")
    hint = f". For other units, give values as in {' '.join(option('at', x) for x in examples)}" if examples else ""
    return ", ".join(words) + hint


def effect(coefficient: Coefficient, value: float, interval: tuple[float, float] | None = None) -> str:
    """What a covariate does to the life. A number moves by a round step, about as large as its spread."""
    life = f"the life against {coefficient.mode}" if coefficient.mode else "the life"
    if coefficient.label is None:
        step = 10.0 ** math.floor(math.log10(coefficient.spread) + 0.3)
        subject, against = f"Each {step:,g} more of {coefficient.column}", ""
    else:
        step, subject = 1, f"{coefficient.column} {quote(coefficient.label)}"
        against = f", compared with {quote(coefficient.first or '')}"

    def change(value: float) -> str:
        if value * step > math.log(1000):
            return "over 1,000 times as long"
        share = 100 * math.expm1(value * step)
        return f"{abs(share):,.1f}% {'shorter' if share < 0 else 'longer'}"

    span = f" (from {change(interval[0])} to {change(interval[1])})" if interval else ""
    doubt = " The records cannot tell whether it matters." if interval and interval[0] <= 0 <= interval[1] else ""
    return f"{subject} makes {life} {change(value)}{span}{against}.{doubt}"
