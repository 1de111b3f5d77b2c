"""Solving a batch of table rows, of which any may be bad.

A model refuses a whole call for one bad asset, and names only the first. So rows are screened here with array
operations, against the models' own ranges. What slips through is found by splitting the calls that fail: first those
that only build the model, which are cheap, and then those that solve it.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from overhaul._core import TIME, Array, collected_misses
from overhaul.studies._building import check_complete, make_bounds, make_model, solve
from overhaul.studies._names import domains
from overhaul.studies._settings import ENDS, Settings, override, parts
from overhaul.studies._spelling import unknown
from overhaul.studies._study import Study
from overhaul.studies._texts import Texts

Rows: TypeAlias = NDArray[np.intp]

NOT_CONVERGED = "the result did not reach its accuracy"
NIL_UTILITY = (
    "the costs are so large beside 1 / cost_aversion that their utility is nil, so a dearer strategy wins as if it "
    "cost no more; set cost_aversion to 0.69 over the cost that is to lose half of cost_weight"
)
_INDEX = re.compile(r",? at (?:flat )?index \(?(\d+)[\d, ]*\)?$")


@dataclass(frozen=True)
class Batch:
    """The cells of some rows that override a study."""

    size: int
    cells: dict[str, Array]
    """By setting: numbers, or places in its list of words. An empty cell is NaN."""
    faults: dict[int, str]
    """By row: why a cell could not be read."""


@dataclass(frozen=True)
class Results:
    numbers: dict[str, Array]
    """The policy variables, `value` and `baseline`."""
    status: Texts
    message: Texts


def read_words(name: str, words: tuple[str, ...], cells: Any) -> tuple[Array, dict[int, str]]:
    """The place of each text among the words, and a message for each that is none of them."""
    places = {word.casefold(): float(place) for place, word in enumerate(words)} | {"": np.nan}
    known = {text: places.get(text.strip().casefold(), -1.0) for text in set(cells)}
    values = np.fromiter(map(known.__getitem__, cells), float, len(cells))
    complaint = cache(lambda text: str(unknown(name, text, words)))
    return values, {row: complaint(cells[row]) for row in np.flatnonzero(values < 0).tolist()}


def solve_batch(study: Study, batch: Batch, workers: int) -> Results:
    """The policy variables, value, baseline, status and message of each row."""
    solver = _Solver(study, batch, workers)
    with collected_misses() as solver.warnings:
        for rows, changes in solver.groups():
            solver.solve_group(rows, changes)
    return Results(solver.numbers, solver.statuses, solver.messages)


class _Inaccurate(ValueError):
    """Some asset of a call is inaccurate, and the result does not say which."""


class _Solver:
    def __init__(self, study: Study, batch: Batch, workers: int) -> None:
        self.study, self.model, self.batch, self.workers = study, study.model, batch, workers
        self.warnings: list[str] = []
        self.numbers = {name: np.full(batch.size, np.nan) for name in (*self.model._policy, "value", "baseline")}
        self.statuses, self.messages = Texts(batch.size, "invalid"), Texts(batch.size, "")
        self.good = np.ones(batch.size, dtype=bool)
        self._reject(np.fromiter(batch.faults, np.intp), list(batch.faults.values()))

    def _reject(self, rows: Rows, messages: list[str], places: Any = None) -> None:
        self.good[rows] = False
        self.messages.put_each(rows, messages, places)

    def _index(self, rows: Rows) -> Rows | slice:
        """A group of all the rows has them in order, and needs no gathering."""
        return slice(None) if rows.size == self.batch.size else rows

    def _select(self, settings: Settings, rows: Rows) -> dict[str, Any]:
        index = self._index(rows)
        return {name: value[index] if isinstance(value, np.ndarray) else value for name, value in settings.items()}

    def groups(self) -> Iterator[tuple[Rows, dict[str, Any]]]:
        """Rows that one call can solve, having the same words and the same cells empty, and what they override."""
        rows = np.flatnonzero(self.good)
        if not rows.size:
            return
        words = self.study.columns
        kinds = {}
        for name, cells in self.batch.cells.items():
            if words[name]:
                kinds[name] = np.where(np.isnan(cells), -1, cells).astype(np.int8)
            else:
                unbounded = cells == np.inf if name.startswith("bounds.") else False
                kinds[name] = np.subtract(unbounded, np.isnan(cells), dtype=np.int8)
        starts = np.zeros(rows.size - 1, dtype=bool)
        if varied := [kind for kind in kinds.values() if np.ptp(kind[self._index(rows)])]:
            rows = rows[np.lexsort([kind[rows] for kind in varied])]
            starts = np.any([np.diff(kind[rows]) for kind in varied], axis=0)
        for group in np.split(rows, np.flatnonzero(starts) + 1):
            filled = {name: kind[group[0]] for name, kind in kinds.items() if kind[group[0]] >= 0}
            yield (
                group,
                {
                    name: words[name][kind] if words[name] else np.inf if kind else self.batch.cells[name]
                    for name, kind in filled.items()
                },
            )

    def solve_group(self, rows: Rows, changes: Settings) -> None:
        settings = override(self.study.settings, changes)
        covariates = self.study.covariates
        try:
            check_complete(self.model, {name: value for name, value in settings.items() if name not in covariates})
        except ValueError as error:
            self._reject(rows, [str(error)], 0)
            return
        given = {*settings, *covariates}
        if inherited := [name for name in self.batch.cells if name in given and name not in changes]:
            self.messages.put(rows, f"empty, so taken from the study: {', '.join(inherited)}")
        for name in filter(changes.__contains__, covariates):
            if not covariates[name].levels:
                values = changes[name][self._index(rows)]
                self._require(rows, np.isfinite(values), f"{name} must be finite", values)
                outside = rows[covariates[name].is_outside(values)]
                self._warn(outside, f"{name} is outside the records, which run {covariates[name].span}")
        self._screen(rows, settings)
        for step in (self._check, self._solve):
            self._isolate(step, rows.compress(self.good[self._index(rows)]), settings)

    def _warn(self, rows: Rows, text: str) -> None:
        """Add to the message of rows that are solved all the same."""
        rows = rows[self.good[rows]]
        known, places = np.unique(self.messages.places[rows], return_inverse=True)
        self.messages.put_each(rows, [f"{self.messages.texts[x]}; {text}".removeprefix("; ") for x in known], places)

    def _require(self, rows: Rows, holds: Any, claim: str, values: Any) -> None:
        if np.all(holds):
            return
        bad = np.flatnonzero(self.good[self._index(rows)] & ~np.broadcast_to(holds, rows.shape))
        # Each number is spelled once. Its bits tell it apart, since -0.0 equals 0.0.
        found = np.broadcast_to(values, rows.shape)[bad]
        _, firsts, places = np.unique(found.astype(float).view(np.int64), return_index=True, return_inverse=True)
        self._reject(rows[bad], [f"{claim}, got {x!r}" for x in found[firsts].tolist()], places)

    def _screen(self, rows: Rows, settings: Settings) -> None:
        """Reject the numbers that are out of range, and the pairs that are out of order."""
        values = self._select(settings, rows)
        bounds = {name: TIME for name in values if name.startswith("bounds.")}
        for name, domain in (domains(self.model, settings) | bounds).items():
            if isinstance(x := values.get(name), np.ndarray):
                self._require(rows, domain.admits(x), f"{name} must be {domain.rule}", x)
        for name in (key.removesuffix(".high") for key in values if key.endswith(".high")):
            low, high = (values.get(f"{name}.{end}", 0.0) for end in ENDS)
            holds, relation = (low <= high, "at least") if f"{name}.high" in bounds else (low < high, "above")
            self._require(rows, holds, f"{name}.high must be {relation} {name}.low", high)

    def _isolate(self, step: Callable[[Rows, Settings], None], rows: Rows, settings: Settings) -> None:
        """Apply a step to all the rows that it accepts, and reject the others."""
        alike = not any(isinstance(value, np.ndarray) for value in settings.values())
        pending = [rows]
        while pending:
            if not (rows := pending.pop()).size:
                continue
            try:
                step(rows, self.study.placed(self._select(settings, rows)))
            except ValueError as error:
                if rows.size > 1 and not alike:
                    # The index that an error gives is taken as a hint only: that row is tried alone.
                    hint = _INDEX.search(str(error))
                    first = int(hint[1]) % rows.size if hint else 0
                    middle = (first + 1 + rows.size) // 2
                    pending += [rows[middle:], rows[first + 1 : middle], rows[first : first + 1], rows[:first]]
                elif isinstance(error, _Inaccurate):
                    self.statuses.put(rows, "not_converged")
                    self.messages.put(rows, NOT_CONVERGED)
                else:
                    self._reject(rows, [_INDEX.sub("", str(error))], 0)
                    self._store(rows, dict.fromkeys(self.numbers, np.nan), "invalid")

    def _check(self, rows: Rows, values: Settings) -> None:
        """Build the model and check the policy against it, without solving."""
        model = make_model(self.model, values)
        if self.model._chooses:
            return
        for name, fixed in parts(values, "policy").items():
            try:
                model._check_variable(name, fixed, f"policy.{name}")
            except ValueError as error:
                low, high = model._whole_range(name)
                if np.all(holds := (low <= fixed) & (fixed <= high)):
                    raise
                self._require(rows, holds, str(error).rpartition(", got ")[0], fixed)
        for name, pair in make_bounds(self.model, values).items():
            model._ends(name, pair)

    def _solve(self, rows: Rows, values: Settings) -> None:
        model = make_model(self.model, values)
        if self.model._chooses:
            self._choose(model, rows, values)
            return
        best = solve(model, values, self.workers)
        self._store(rows, {**best.policy, "value": best.value, "baseline": best.baseline}, "optimal")
        statuses = np.broadcast_to(best.status, rows.shape)
        if statuses.tolist().count("optimal") < rows.size:
            for status in set(statuses.tolist()) - {"optimal"}:
                self.statuses.put(found := rows[statuses == status], status)
                if status == "not_converged":
                    self.messages.put(found, NOT_CONVERGED)

    def _choose(self, model: Any, rows: Rows, values: Settings) -> None:
        # Strategies lie along the last axis, so a column of the table must lie along the first.
        policy = {
            key: value[:, None] if isinstance(value, np.ndarray) else value
            for key, value in values.items()
            if key.startswith("policy.")
        }
        self.warnings.clear()
        decision = solve(model, policy, self.workers)
        shape = rows.size, decision.mean.shape[-1]
        chosen = np.arange(rows.size), np.broadcast_to(decision.best, rows.shape)
        listed = {name: policy[f"policy.{name}"] for name in self.model._policy} | {"value": decision.mean}
        self._store(rows, {name: np.broadcast_to(x, shape)[chosen] for name, x in listed.items()}, "optimal")
        self.messages.put(rows[np.broadcast_to(decision.ignores_cost, rows.shape)], NIL_UTILITY)
        if self.warnings:
            raise _Inaccurate

    def _store(self, rows: Rows, numbers: Mapping[str, Any], status: str) -> None:
        index = self._index(rows)
        for name, values in numbers.items():
            self.numbers[name][index] = values
        self.statuses.put(index, status)
