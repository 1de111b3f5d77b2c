"""The points that a probability plot sets against a fitted law, and against that of each failure mode."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, Numbers
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import coded, estimate, for_one_mode
from overhaul.laws import Law
from overhaul.plots._curves import age_at

MOST_MODES = 6
_AGES = ("time", "entry", "after")


@dataclass(frozen=True)
class Series:
    """Its shares are of the units that reach the age `start`."""

    mode: str | None
    family: str
    law: Law
    start: float
    ages: Array
    shares: Array
    is_exact: bool = True
    left_out: float = 0.0


def all_series(lifetimes: dict[str, Array], records: Records | None, fit: Fit, at: Mapping[str, Any]) -> list[Series]:
    """The whole law's, and then those of the modes that have the most failures, in the fit's order."""
    law: Any = fit.at(**at)
    basis, away = fit._basis, _offsets(lifetimes, records, fit)
    target, coefficients = basis.offsets(at), fit.coefficients

    def moved(prefix: str) -> dict[str, Array]:
        factor = np.exp(sum(coefficients[prefix + name] * (target.get(name, 0.0) - away[name]) for name in away))
        return lifetimes | {name: lifetimes[name] * factor for name in _AGES}

    if not fit.modes:
        return [_series(None, fit.family, law, moved(""))]
    pooled = _at_equal_hazard(lifetimes, basis.law(fit.parameters, away), law) if away else lifetimes
    found = [_series(None, fit.family, law, pooled)]
    places = _modes(lifetimes, records, fit)
    totals = np.array([lifetimes["failed"] * (places == place) @ lifetimes["count"] for place in range(len(fit.modes))])
    for place in sorted(np.argsort(-totals, kind="stable")[:MOST_MODES]):
        names = fit.modes[place], basis.families[place], law.laws[place]
        own = for_one_mode(moved(basis.prefixes[place]), places == place)
        start, nothing = found[0].start, np.empty(0)
        found.append(_series(*names, own, start) if totals[place] else Series(*names, start, nothing, nothing))
    return found


def _series(mode: str | None, family: str, law: Law, lifetimes: dict[str, Array], since: float = 0.0) -> Series:
    found = estimate(**lifetimes, since=since)
    # A jump at a known age is drawn at its middle. Within an interval the estimate is not defined, so the point
    # goes to the middle of the level stretch that follows.
    shares = np.where(found.exact, (np.append(0.0, found.share[:-1]) + found.share) / 2, found.share)
    ages = np.where(found.exact, found.time, (found.time + np.append(found.after[1:], found.time[-1:])) / 2)
    kept = shares < 1
    return Series(mode, family, law, found.start, ages[kept], shares[kept], bool(found.exact.all()), found.left_out)


def _at_equal_hazard(lifetimes: dict[str, Array], own: Law, law: Law) -> dict[str, Array]:
    """Each mode has its own time scale, so an age moves to that at which `law` has the same share failed as `own`."""
    moved = {}
    for name in _AGES:
        given = lifetimes[name]
        moved[name], positive = given.copy(), given > 0
        if positive.any():
            hazards = np.asarray(own.cumulative_hazard(np.nan_to_num(given)))[positive]
            moved[name][positive] = age_at(law, 0.0, hazards.clip(1e-300, 700))
    return lifetimes | moved


def _were_fitted(lifetimes: dict[str, Array], fit: Fit) -> bool:
    own = fit._basis.lifetimes
    return own is not None and all(np.array_equal(own[name], lifetimes[name]) for name in ("time", "failed"))


def _offsets(lifetimes: dict[str, Array], records: Records | None, fit: Fit) -> dict[str, Numbers]:
    """How far each record lies from the means, in each term that has a coefficient."""
    basis, given = fit._basis, {str(name): values for name, values in ((records and records.covariates) or {}).items()}
    columns = dict.fromkeys(term.column for term in basis.terms)
    if basis.matrix is not None and _were_fitted(lifetimes, fit):
        terms = [term for term in basis.terms if term.spread]
        return {term.name: term.spread * column for term, column in zip(terms, basis.matrix.T, strict=True)}
    if missing := [name for name in columns if name not in given]:
        raise ValueError(f"records must be those that were fitted, or Records that have the covariate {missing[0]!r}")
    return basis.offsets({name: given[name] for name in columns})


def _modes(lifetimes: dict[str, Array], records: Records | None, fit: Fit) -> NDArray[np.intp]:
    """The place of each record's mode in `fit.modes`, or -1."""
    if records is not None and records.mode is not None:
        labels, codes = coded(records.mode)
        return np.array([*(fit.modes.index(label) if label in fit.modes else -1 for label in labels), -1])[codes]
    if fit._basis.mode is not None and _were_fitted(lifetimes, fit):
        return fit._basis.mode
    return np.full(len(lifetimes["time"]), -1)
