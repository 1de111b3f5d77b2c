"""Fits to records as a command asks for them: one family or all, at chosen values of the covariates."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import FORMS, checked_lifetimes, fit_each
from overhaul.laws import Law

_NAMES = {
    "weibull3": "Three-parameter Weibull",
    "weibull_mixture": "Weibull mixture",
    "weibull_competing": "Competing Weibull",
    "best": "Best for each mode",
}


def family_name(family: str) -> str:
    return _NAMES.get(family, family.capitalize())


def fits(records: Records, family: str, fixed: Mapping[str, float] | None = None) -> list[Fit]:
    """The lowest AIC first. There is one, unless the family is "best"."""
    arrays = {name: getattr(records, name) for name in ("time", "failed", "entry", "count", "after")}
    return fit_each(checked_lifetimes(**arrays), family, fixed or None, records.covariates, records.mode)


class Coefficient(NamedTuple):
    """What a coefficient stands for. That of a label compares it with the `first` label of its column."""

    name: str
    mode: str
    column: str
    label: str | None
    first: str | None
    spread: float


@dataclass(frozen=True)
class FittedLaw:
    """A fit, and the values of those of its covariates that are not to be at their means."""

    fit: Fit
    at: Mapping[str, Any]

    @cached_property
    def law(self) -> Law:
        return self.fit.at(**self.at) if self.at else self.fit.distribution

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Those of `law`, and then the coefficients."""
        return self.fit._basis.values(self.law) | self.fit.coefficients

    @property
    def families(self) -> tuple[str, ...]:
        """One for each failure mode, or one."""
        return self.fit._basis.families

    @property
    def fixed(self) -> Mapping[str, float]:
        return self.fit._basis.fixed

    @property
    def covariates(self) -> dict[str, float | str | None]:
        """The value of each for `law`. That of a column of labels is None if it is at the records' own mix."""
        return {x.column: self.at.get(x.column, x.mean if x.level is None else None) for x in self.fit._basis.terms}

    @property
    def coefficients(self) -> list[Coefficient]:
        terms = self.fit._basis.terms
        first = {term.column: term.level for term in reversed(terms)}
        return [
            Coefficient(prefix + term.name, prefix[:-1], term.column, term.level, first[term.column], term.spread)
            for prefix in self.fit._basis.prefixes
            for term in terms
            if term.spread
        ]


class Ranking(NamedTuple):
    fits: list[Fit]
    """The lowest AIC first."""
    missing: list[str]
    """The families that have no estimate."""


def ranking(records: Records, fit: Fit) -> Ranking:
    """A fit among those of all other families. Nothing is fixed in those, where a name would mean something else."""
    found, missing = [fit], []
    for family in FORMS:
        try:
            found += fits(records, family) if family != fit.family else []
        except ValueError:
            missing.append(family)
    return Ranking(sorted(found, key=lambda each: each.aic), missing)


def failures_by_mode(records: Records, fit: Fit) -> dict[str, int]:
    places = fit._basis.mode
    return {mode: round(float(np.sum(records.count[places == place]))) for place, mode in enumerate(fit.modes)}
