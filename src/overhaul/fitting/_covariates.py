"""Covariates: from a user's columns to the matrix that the likelihood takes, and from values to a change of scale."""

from collections.abc import Container, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._core import FINITE, Array, Numbers, common_shape, describe, shapes_of
from overhaul.fitting._labels import as_objects, coded

MOST_COEFFICIENTS = 100
_COLLINEAR = 1e-9  # the share of a column's variance that those before it leave unexplained


class Term(NamedTuple):
    """A numeric column, or one level of a column of labels. The first level has no coefficient, and no spread."""

    column: str
    level: str | None
    mean: float
    spread: float

    @property
    def name(self) -> str:
        return self.column if self.level is None else f"{self.column}={self.level}"


def design(covariates: Any, weight: Array) -> tuple[list[Term], Array]:
    """The terms, and a standardised column for each that has a coefficient. Records of no weight count for nothing."""
    if not callable(getattr(covariates, "items", None)):
        raise ValueError(f"covariates must be a data frame or a dict of columns, got {describe(covariates)}")
    terms: list[Term] = []
    columns, share, seen, counts = [], weight / weight.sum(), set(), weight > 0
    for key, given in covariates.items():
        if (name := str(key)) in seen:
            raise ValueError(f"covariates has two columns named {name!r}")
        seen.add(name)
        if (shape := (given if hasattr(given, "shape") else as_objects(given)).shape) != weight.shape:
            raise ValueError(f"covariate {name!r} must have the shape of time, {weight.shape}, got {shape}")
        for level, column in _expanded(name, given, counts):
            mean = float(share @ column)
            values = column if counts.all() else np.where(counts, column, mean)
            size, away = float(max(values.max(), -values.min())), values - mean
            away /= size or 1  # so that the squares neither overflow nor vanish
            spread = size * float(np.sqrt(share @ away**2))
            if not spread > 1e-12 * size:
                raise ValueError(f"covariate {name!r} is the same for every record, so its effect cannot be told")
            is_first_level = level is not None and not (terms and terms[-1].column == name)
            terms.append(Term(name, level, mean, 0.0 if is_first_level else spread))
            columns += [] if is_first_level else [np.multiply(away, size / spread, out=away)]
            if len(columns) > MOST_COEFFICIENTS:
                raise ValueError(f"with covariate {name!r} there would be over {MOST_COEFFICIENTS} coefficients")
    correlation = np.array([[weighted @ each for each in columns] for weighted in (share * x for x in columns)])
    _require_independent([term for term in terms if term.spread], correlation)
    return terms, np.stack(columns, axis=1) if columns else np.empty((len(weight), 0))


def _numbers(name: str, given: Any) -> Any:
    """The column if it holds numbers, with NaN in its gaps, or None if it holds labels."""
    if str(getattr(given, "dtype", "")) == "category":
        return None
    kind = np.asarray(given).dtype.kind
    if kind not in "OUS":
        return given
    if kind != "O" and hasattr(given, "dtype"):
        return None
    items = as_objects(given)
    kinds = {kind: issubclass(kind, Real | Decimal | np.bool_) for kind in set(map(type, items))}
    if not any(kinds.values()):
        return None
    is_number, is_gap = np.array([kinds[type(item)] for item in items]), coded(items)[1] < 0
    if not (is_word := ~is_number & ~is_gap).any():
        return np.where(is_gap, np.nan, items).astype(float)
    if (is_number & ~is_gap).any():  # a stray word must not turn a measurement into labels
        raise ValueError(
            f"covariate {name!r} has both numbers and words, such as {describe(items[is_word][0])} at index "
            f"{int(is_word.argmax())}; if they are all labels, convert them to text"
        )
    return None


def _expanded(name: str, given: Any, counts: NDArray[np.bool_]) -> list[tuple[str | None, Array]]:
    if (numbers := _numbers(name, given)) is not None:
        return [(None, np.asarray(FINITE.check(f"covariate {name!r}", numbers)))]
    labels, codes = coded(given)
    if (codes < 0).any():
        raise ValueError(f"covariate {name!r} has no value at index {int(np.argmin(codes))}")
    present = np.unique(codes[counts])
    if len(present) > MOST_COEFFICIENTS + 1:
        raise ValueError(f"covariate {name!r} has {len(present):,} different labels; if they are numbers, convert them")
    return [(labels[code], (codes == code).astype(float)) for code in present]


def _require_independent(terms: list[Term], correlation: Array) -> None:
    for i, term in enumerate(terms[1:], 1):
        weights = np.linalg.solve(correlation[:i, :i], correlation[:i, i])
        if 1 - weights @ correlation[:i, i] < _COLLINEAR:
            others = dict.fromkeys(repr(terms[j].column) for j in np.flatnonzero(abs(weights) > 1e-4))
            raise ValueError(
                f"covariate {term.column!r} follows from {' and '.join(others)}, so their effects cannot be told "
                "apart; leave one out"
            )


def require_failures(terms: Sequence[Term], matrix: Array, failures: Array, fixed: Container[str]) -> None:
    """A level with no failures would have an endless life, unless a fixed coefficient ties it to another."""
    fitted = [term for term in terms if term.spread]
    left = {term.column: float(np.count_nonzero(failures)) for term in terms}
    for term, column in zip(fitted, matrix.T, strict=True):
        if term.level is not None and term.name not in fixed:
            found = np.count_nonzero(failures[column > 0])
            left[term.column] -= found
            if not found:
                raise _no_failures(term)
    for term in terms:
        if not term.spread and not left[term.column]:
            raise _no_failures(term)


def _no_failures(term: Term) -> ValueError:
    return ValueError(
        f"covariate {term.column!r} has no failures at its level {term.level!r}, so that level has no finite "
        "estimate; join it to another level, or leave its records out"
    )


def offsets(terms: list[Term], values: Mapping[str, Any]) -> dict[str, Numbers]:
    """How far each term that has a coefficient lies from its mean, for those of the columns that are given."""
    found: dict[str, Numbers] = {}
    shapes = {}
    for name, given in values.items():
        own = [term for term in terms if term.column == name]
        if not own:
            known = ", ".join(dict.fromkeys(repr(term.column) for term in terms))
            raise ValueError(f"{name!r} is not a covariate of this fit, which has {known or 'none'}")
        if own[0].level is None:
            found[name] = shapes[name] = FINITE.check(name, given) - own[0].mean
            continue
        labels, codes = coded(given)
        levels = [term.level for term in own]
        if unknown := [label for label in labels if label not in levels] or [""] * bool((codes < 0).any()):
            raise ValueError(f"{name} must be one of {', '.join(map(repr, levels))}, got {unknown[0]!r}")
        shapes[name] = codes.astype(float) if codes.ndim else 0.0
        for term in own[1:]:
            found[term.name] = (codes == (labels.index(term.level) if term.level in labels else -1)) - term.mean
    common_shape(shapes_of(shapes))
    return found
