"""Whether a column that a fit left unused explains the lives.

It is a likelihood-ratio test. The alternative multiplies the fitted hazard by a free factor for each label, or by
exp(a + b · rank) for a column of numbers, whose outliers then count for little. Under a wrong law the failures scatter
more widely than it says, whatever the column, so the statistic is divided by that excess.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from overhaul._core import Array
from overhaul.fitting._hazards import FEWEST_FAILURES, Hazards, gain, hazards
from overhaul.fitting._labels import coded
from overhaul.fitting._records import Records
from overhaul.fitting._result import Fit

_CHANCE = 0.01  # for a whole file, shared among its columns
_LEAST_RATIO = 1.5  # of hazards: between two labels, or between the first and the last tenth of the numbers


class Effect(NamedTuple):
    chance: float
    """Of so clear an effect, if the column had none."""
    statistic: float
    column: str
    values: NDArray[Any]
    sooner: str
    later: str
    """The labels of the units that fail soonest and latest. For numbers they are "higher" and "lower"."""

    @property
    def has_labels(self) -> bool:
        return bool(self.values.dtype == object)


def explaining_columns(records: Records, fit: Fit) -> list[Effect]:
    """The unused columns whose effect is both large and beyond doubt, the clearest first."""
    if records.failures < FEWEST_FAILURES or not (records._factors or records._measures):
        return []
    effects = list(_effects(records, hazards(records, fit)))
    clear = [effect for effect in effects if effect and effect.chance * len(effects) < _CHANCE]
    return sorted(clear, key=lambda effect: (effect.chance, -effect.statistic))


def _effects(records: Records, found: Hazards) -> Iterator[Effect | None]:
    """One for each column that is tested, which is None if the effect is small."""
    level = _trend(found, np.ones((len(found.units), 1)))
    residuals = _terms(found, np.full(len(found.units), level[1][0]))[1]
    scatter = max(float(found.units @ residuals**2) / found.failures, 1)
    used = records.covariates or {}
    measures = {name: values for name, values in records._measures if name not in used}
    for name, labels in records._factors:
        names, codes = coded(labels)
        if (codes < 0).any():
            names, codes = [*names, ""], np.where(codes < 0, len(names), codes)
        if name in used or not _are_kinds(records, codes):
            continue
        statistic, factors = _by_label(found, codes, len(names))
        statistic, seen = max(statistic - level[0], 0) / scatter, np.flatnonzero(np.bincount(codes, found.units))
        fast, slow = seen[factors[seen].argmax()], seen[factors[seen].argmin()]
        effect = Effect(float(chdtrc(len(seen) - 1, statistic)), statistic, name, labels, names[fast], names[slow])
        yield effect if factors[fast] > _LEAST_RATIO * factors[slow] else None
    for name, values in measures.items():
        ranks = _ranks(values, records.count)
        if not np.ptp(ranks[records.count > 0]):
            continue
        statistic, (_, slope) = _trend(found, np.column_stack([np.ones(len(ranks)), ranks]))
        statistic = max(statistic - level[0], 0) / scatter
        sooner, later = ("higher", "lower") if slope > 0 else ("lower", "higher")
        effect = Effect(float(chdtrc(1, statistic)), statistic, name, values, sooner, later)
        yield effect if abs(slope) * min(np.ptp(ranks), 0.9) > np.log(_LEAST_RATIO) else None


def _are_kinds(records: Records, codes: NDArray[np.intp]) -> bool:
    """A label that only failures have, or only survivors, says what happened and not what kind of unit it was."""
    failures, units = np.bincount(codes, records.count * records.failed), np.bincount(codes, records.count)
    failures, units = failures[units > 0], units[units > 0]
    return len(units) > 1 and not ((failures == 0).any() and ((failures == 0) | (failures == units)).all())


def _ranks(values: Array, units: Array) -> Array:
    """The share of the units below each value, with half of those at it, less a half."""
    where = np.unique(values, return_inverse=True)[1]
    at = np.bincount(where, units)
    return np.asarray(((np.cumsum(at) - at / 2) / units.sum() - 0.5)[where])


def _by_label(found: Hazards, codes: NDArray[np.intp], size: int) -> tuple[float, Array]:
    widths = (found.failure - found.alive)[found.interval, None] * (codes[found.interval, None] == np.arange(size))
    exact, survived = (np.bincount(codes, found.units * x, size) for x in (found.exact, found.alive - found.entry))
    return gain(exact.astype(float), survived.astype(float), widths, found.units[found.interval])


def _terms(found: Hazards, logs: Array) -> tuple[Array, Array, Array]:
    """Each unit's log-likelihood with its hazard multiplied by exp(logs), its slope, and minus its curvature."""
    factors = np.exp(logs)
    survived = factors * (found.alive - found.entry)
    value, slope, bend = found.exact * logs - survived, found.exact - survived, survived
    within = np.clip((factors * (found.failure - found.alive))[found.interval], 1e-300, 700)
    share = within / np.expm1(within)
    value[found.interval] += np.log(-np.expm1(-within))
    slope[found.interval] += share
    bend[found.interval] += share * (within + share - 1)
    return value, slope, bend


def _trend(found: Hazards, columns: Array) -> tuple[float, Array]:
    """Twice the greatest gain from a factor of exp(columns @ b), with that b. It takes short steps of Newton's."""
    point, values = np.zeros(columns.shape[1]), []
    for _ in range(30):
        value, slope, bend = _terms(found, columns @ point)
        values.append(float(found.units @ value))
        information = (columns.T * (found.units * bend)) @ columns + 1e-9 * np.eye(len(point))
        step = np.linalg.solve(information, (found.units * slope) @ columns)
        if not abs(step).max() > 1e-4:
            break
        point += step / max(abs(step).max(), 1)
    return 2 * (max(values) - values[0]), point
