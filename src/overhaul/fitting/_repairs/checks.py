"""A fitted process beside the log that it came from."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri, pdtr

from overhaul._core import Array
from overhaul.fitting._goodness import Misfit, poor_fit
from overhaul.fitting._hazards import FEWEST_FAILURES, MOST_HAZARD
from overhaul.fitting._records import Records
from overhaul.fitting._repairs.cumulative import expected, nelson, nelson_variance
from overhaul.fitting._repairs.lives import fit_lives
from overhaul.fitting._repairs.log import lasts
from overhaul.fitting._repairs.result import RepairFit
from overhaul.fitting._result import Fit

_QUIETER = 1.3  # times the first failures that were seen


class Band(NamedTuple):
    """Nelson's estimate at each age with a failure, its bounds, and the number of units at risk there."""

    ages: Array
    mean: Array
    low: Array
    high: Array
    at_risk: Array


def observed_failures(fit: RepairFit, confidence: float = 0.95) -> Band:
    """The bounds hold for each age by itself, and are on the logarithm. With one unit they are the estimate."""
    steps = nelson(fit._log)
    reach = np.exp(ndtri((1 + confidence) / 2) * np.sqrt(nelson_variance(fit._log, steps)) / steps.mean)
    return Band(steps.ages, steps.mean, steps.mean / reach, steps.mean * reach, steps.at_risk)


def _hazard(fit: RepairFit) -> Any:
    """The function that gives the fitted cumulative hazard of some spells, until they have run for so long."""
    log, law = fit._log, fit.life
    entry = log.virtual_ages(1.0 if fit.repair_effect is None else fit.repair_effect, fit.overhaul_effect)
    pace, before = (fit.life_ratio or 1.0) ** -log.repairs, np.asarray(law.cumulative_hazard(entry))

    def hazard(spells: NDArray[np.intp], run: Array) -> Array:
        return np.asarray(law.cumulative_hazard(entry[spells] + run * pace[spells]) - before[spells])

    return hazard


def expected_failures(fit: RepairFit) -> tuple[Array, Array]:
    """Ages, and what the fitted process expects of Nelson's estimate there, given each unit's own history."""
    return expected(fit._log, _hazard(fit))


def misfit_is_at_ends(fit: RepairFit) -> bool:
    """Whether the law fits once the failure that closes each record is taken only as its end.

    A record that was cut back to its last failure loses the quiet time after it, which bends the hazard upward.
    """
    log = fit._log
    failures = np.where(lasts(log.follows("unit")), 0, log.failures)
    try:
        lives = fit_lives(replace(log, failures=failures), fit.family, fit.repair_effect, fit.overhaul_effect)
    except ValueError:
        return False
    return failures.sum() >= FEWEST_FAILURES and _misfit(lives) is None


def _misfit(lives: Fit) -> Misfit | None:
    given = lives._basis.lifetimes
    assert given is not None
    columns: dict[str, Any] = given | {"failed": given["failed"] == 1}
    return poor_fit(Records(**columns), lives)


def poor_repair_fit(fit: RepairFit) -> Misfit | None:
    """As `poor_fit`, in virtual ages. Under the geometric process they are those of the first life."""
    lives = fit._lives()
    given = lives._basis.lifetimes
    assert given is not None
    if fit.life_ratio is None and fit.life.cumulative_hazard(float(given["time"].max())) >= MOST_HAZARD:
        return None
    if (misfit := _misfit(lives)) and fit.life_ratio:
        stretch = fit.life_ratio ** -lives._basis.terms[0].mean
        return misfit._replace(start=misfit.start * stretch, end=misfit.end * stretch)
    return misfit


def quiet_youth(fit: RepairFit) -> float:
    """The chance that the first failures would come so late, if all units followed the process from new.

    It is the clearer of two tests: of the first failure in the whole log, and of each unit's first. It errs
    high, since the fit bends to the same failures, and it is 1 for a thin log.
    """
    log = fit._log
    if fit.failures < FEWEST_FAILURES:
        return 1.0
    before = np.cumsum(log.failures) - log.failures
    spells = np.flatnonzero(before == np.maximum.accumulate(np.where(log.follows("unit"), before, 0)))
    hazard, failed = _hazard(fit), log.failures[spells] > 0
    until_first = (log.end[spells][failed].min() - log.start[spells]).clip(0, log.length[spells])
    of_all, of_each = (float(hazard(spells, run).sum()) for run in (until_first, log.length[spells]))
    is_large = of_each > _QUIETER * failed.sum()
    return min(2 * math.exp(-of_all), 2 * float(pdtr(failed.sum() - 1, of_each)) if is_large else 1.0, 1.0)


def units_differ(fit: RepairFit) -> float:
    """The chance that the units' failures would scatter so widely around the process, if they all followed it.

    It is the score test for a random factor on each unit's rate, as in Commenges and Andersen, "Score test of
    homogeneity for survival data". It is 1 for a thin log.
    """
    log = fit._log
    unit = np.cumsum(log.follows("unit")) - 1
    if fit.failures < FEWEST_FAILURES or unit[-1] < 4:
        return 1.0
    means = np.bincount(unit, _hazard(fit)(np.arange(len(unit)), log.length))
    counts = np.bincount(unit, log.failures)
    scores = (counts - means) ** 2 - counts
    return float(ndtr(-scores.sum() / np.sqrt(max(2 * float(means @ means), 1e-300))))
