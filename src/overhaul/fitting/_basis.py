"""What a fit rests on: its forms, covariates and records. It names the parameters, and turns values into laws."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, Numbers
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting._covariates import Term, offsets
from overhaul.fitting._forms import FORMS, Parameter
from overhaul.fitting._lifetimes import for_one_mode
from overhaul.fitting._problem import Problem
from overhaul.laws import Competing, Law


@dataclass(frozen=True)
class Basis:
    """A `Fit` keeps these fields in a plain dict, so that its pickle names no private class."""

    families: tuple[str, ...]  # one for each mode, or one
    lifetimes: dict[str, Array] | None = None
    fixed: dict[str, float] = field(default_factory=dict)
    modes: tuple[str, ...] = ()
    mode: NDArray[np.intp] | None = None  # of each record, by its place in `modes`
    term_rows: tuple[tuple[Any, ...], ...] = ()
    matrix: Array | None = None

    @property
    def terms(self) -> list[Term]:
        return [Term(*row) for row in self.term_rows]

    @property
    def prefixes(self) -> list[str]:
        return [f"{mode}." for mode in self.modes] or [""]

    @property
    def coefficients(self) -> list[str]:
        return [prefix + term.name for prefix in self.prefixes for term in self.terms if term.spread]

    @property
    def parameters(self) -> dict[str, Parameter]:
        """By name: those of the laws, and then the coefficients."""
        own = {
            prefix + each.name: each
            for prefix, family in zip(self.prefixes, self.families, strict=True)
            for each in FORMS[family].parameters
        }
        return own | {name: Parameter(name, -1, "plain") for name in self.coefficients}

    def values(self, law: Any) -> dict[str, float]:
        """Of the law's own parameters."""
        parts = zip(self.families, law.laws if self.modes else [law], strict=True)
        found = [float(value) for family, part in parts for value in FORMS[family].values(part)]
        return dict(zip(self.parameters, found, strict=False))

    def offsets(self, covariates: Mapping[str, Any]) -> dict[str, Numbers]:
        return offsets(self.terms, covariates)

    def law(self, values: Mapping[str, float], away: Mapping[str, Numbers]) -> Law:
        """Where the terms lie so far `away` from their means."""
        laws = []
        for prefix, family in zip(self.prefixes, self.families, strict=True):
            log_factor = sum((values[prefix + name] * offset for name, offset in away.items()), 0.0)
            with np.errstate(over="ignore"):
                laws.append(FORMS[family].law([values[prefix + x.name] for x in FORMS[family].parameters], log_factor))
        return Competing(laws) if self.modes else laws[0]

    def of_mode(self, place: int) -> "Basis":
        """The basis of one mode by itself, for which a failure of any other is a suspension."""
        if not self.modes:
            return self
        assert self.lifetimes is not None
        prefix = self.prefixes[place]
        fixed = {name.removeprefix(prefix): value for name, value in self.fixed.items() if name.startswith(prefix)}
        lifetimes = for_one_mode(self.lifetimes, self.mode == place)
        return replace(self, families=(self.families[place],), lifetimes=lifetimes, fixed=fixed, modes=(), mode=None)

    def problems(self, sample: Lifetimes | None = None) -> Iterator[tuple[str, Problem]]:
        """The likelihood of each mode, with the prefix of its names. Without modes, their `sample` may be given."""
        for place, prefix in enumerate(self.prefixes):
            own = self.of_mode(place)
            assert own.lifetimes is not None
            matrix = np.empty((len(own.lifetimes["time"]), 0)) if own.matrix is None else own.matrix
            arrays = {name: np.require(column, float, ["C", "A"]) for name, column in own.lifetimes.items()}
            matrix = np.require(matrix, float, ["C", "A"])
            yield prefix, Problem(FORMS[own.families[0]], own.terms, arrays, matrix, own.fixed, sample)
