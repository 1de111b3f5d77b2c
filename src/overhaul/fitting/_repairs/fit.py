"""Maximum-likelihood fits of repair logs."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import PROBABILITY, Array, counted, one_of
from overhaul._ext.fitting.spells import COLUMNS
from overhaul.fitting._fit import CANDIDATES
from overhaul.fitting._forms import FORMS
from overhaul.fitting._repairs.effects import EFFECTS, Effects
from overhaul.fitting._repairs.lives import fit_lives, geometric_estimate
from overhaul.fitting._repairs.log import Log
from overhaul.fitting._repairs.result import RepairFit
from overhaul.fitting._repairs.rows import Rows

PROCESSES = ("virtual_age", "geometric")
REPAIR_FAMILIES = (*(name for name, form in FORMS.items() if form.joining == "alone"), "best")


def fit_repairs(
    unit: Any,
    time: ArrayLike,
    event: ArrayLike | None = None,
    repair_effect: float | None = 0,
    overhaul_effect: float | None = 1,
    process: str = "virtual_age",
    *,
    count: ArrayLike | None = None,
    family: str = "weibull",
) -> RepairFit:
    """Fit a process of failures and repairs to a log of work on the same units, by maximum likelihood.

    Under the virtual-age process a unit fails at the hazard that `life` has at its virtual age, which grows as the unit
    runs. A repair takes back the share `repair_effect` of the age gained since the last event, an overhaul takes back
    the share `overhaul_effect` of the virtual age gained since the last overhaul, and a replacement takes back all. So
    an effect of 0 is as bad as old, and one of 1 as good as new. Under the geometric process each life is `life_ratio`
    times the one before, until an overhaul or a replacement renews the unit.

    The log has a row for each event, in any order. Events of a unit at one age are taken in the order failure,
    overhaul, replacement, end.

    Parameters
    ----------
    unit : array_like
        The label of each row's unit, such as a word or a number. One label serves for a log of one unit.
    time : array_like
        The unit's total age at each event, in any one unit of time. It runs on through overhauls and replacements.
    event : str or array_like, optional
        One of "failure", "overhaul", "replacement", "end" and "start" for each row. By default each is a failure. A
        unit is watched from 0, or from its "start", until its "end" or else its last event. A "start" may also follow
        an "end". Past age 0 it needs a `repair_effect` of 0, and the unit is taken to have had no overhaul or
        replacement before it but those that the log lists.
    repair_effect : float or None, default 0
        The share that a repair takes back, from 0 to 1, or None to estimate it.
    overhaul_effect : float or None, default 1
        The share that an overhaul takes back, from 0 to 1, or None to estimate it.
    process : str, default "virtual_age"
        Either "virtual_age", or "geometric", for which the two effects are left out.
    count : int or array_like, optional
        The number of such events that each row stands for, as for tied failures. By default it is 1. A failure with a
        count of 0 says only that the unit was still watched.
    family : str, default "weibull"
        One of "exponential", "weibull", "gamma", "lognormal", "gompertz" and "loglogistic". Or it is "best", for the
        lowest AIC among those of the first five that have an estimate.

    Returns
    -------
    RepairFit
        The fitted process, in the unit of `time`. It can stand for the law of the first life in any model.

    Raises
    ------
    ValueError
        If an argument is out of its range, or the log is too thin to estimate the law or an effect. For a faulty row,
        such as an event after a unit's end, the message names the unit and the index of the row.

    Examples
    --------
    >>> log = fit_repairs(
    ...     ["A", "A", "A", "A", "B", "B", "B"],
    ...     [410, 690, 880, 1000, 560, 820, 900],
    ...     ["failure", "failure", "failure", "end", "failure", "failure", "end"],
    ... )
    >>> print(f"{log.life.shape:.2f} {log.life.scale:.0f} {log.mean_cumulative(700)}")
    2.58 667 1.5
    """
    one_of("process", process, PROCESSES)
    names = CANDIDATES if one_of("family", family, REPAIR_FAMILIES) == "best" else (family,)
    given = zip(EFFECTS, (repair_effect, overhaul_effect), strict=True)
    fixed = {each.name: PROBABILITY.check_scalar(each.name, value) for each, value in given if value is not None}
    if process == "geometric" and fixed != {"repair_effect": 0, "overhaul_effect": 1}:
        raise ValueError(
            "repair_effect and overhaul_effect must be left out for the geometric process, in which a repair starts a "
            "new life and an overhaul renews the unit"
        )
    rows = Rows(unit, time, event, count)
    log, late = rows.walked()
    if late >= 0 and (process == "geometric" or fixed.get("repair_effect") != 0):
        needs = "the virtual-age process with repair_effect=0" if process == "geometric" else "repair_effect=0"
        reason = f"the start at age {rows.time[late]:.12g} needs {needs}, since the repairs before it are unknown"
        raise rows.error(late, reason)
    _require_evidence(log, process, fixed, rows.tallies["overhauls"])
    fits, errors = [], []
    for name in names:
        try:
            fits.append(_fit_family(rows, log, name, process, fixed))
        except ValueError as error:
            errors.append(error)
    if not fits:
        raise errors[names.index("weibull") if family == "best" else 0]
    return min(fits, key=lambda result: result.aic)


def _require_evidence(log: Log, process: str, fixed: dict[str, float], overhauls: int) -> None:
    if not log.failures.any():
        raise ValueError("this log is too thin to estimate the law: there are no failures")
    failed = (log.failures > 0) & (log.end > log.start)
    repaired = log.recent + log.repaired * (fixed.get("overhaul_effect") != 1)
    if (process == "geometric" or "repair_effect" not in fixed) and not repaired[failed].any():
        name = "life_ratio" if process == "geometric" else "repair_effect"
        raise ValueError(
            f"this log is too thin to estimate {name}: no unit fails again after a repair, before it is renewed"
        )
    overhauled = log.overhauled + log.repaired * (fixed.get("repair_effect") != 1)
    if "overhaul_effect" not in fixed and not overhauled[log.failures > 0].any():
        reason = "no unit fails after an overhaul that had age to take back" if overhauls else "it has no overhaul"
        raise ValueError(f"this log is too thin to estimate overhaul_effect: {reason}")


def _require_ages(rows: Rows, log: Log, family: str, process: str, fixed: dict[str, float]) -> None:
    """A tied failure must not come at a virtual age of 0."""
    if process == "geometric" or (fixed.get("repair_effect") == 1 and family != "exponential"):
        ages = log.virtual_ages(1, fixed.get("overhaul_effect", 1)) + log.length
        if len(tied := log.row[(ages == 0) & (log.failures > 0)]):
            cause = "under the geometric process" if process == "geometric" else "with a repair_effect of 1"
            row = int(tied.min())
            raise rows.error(
                row, f"the failure at age {rows.time[row]:.12g} is tied with another, which {cause} is a life of 0"
            )


def _fit_family(rows: Rows, log: Log, family: str, process: str, fixed: dict[str, float]) -> RepairFit:
    _require_ages(rows, log, family, process, fixed)
    form, estimated = FORMS[family], tuple(each.name for each in EFFECTS if each.name not in fixed)
    estimated = ("life_ratio",) if process == "geometric" else estimated
    if estimated and (failures := int(log.failures.sum())) < (size := len(form.parameters) + len(estimated)):
        raise ValueError(
            f"this log is too thin to estimate {' and '.join(estimated)}: it has {counted(failures, 'failure')} for "
            f"{size} parameters"
        )
    repair_effect, life_ratio = None, None
    covariance: Array
    if process == "geometric":
        lives, overhaul_effect = fit_lives(log, family, None, 1.0), 1.0
        (*values, life_ratio), covariance = geometric_estimate(lives)
        log_likelihood = lives.log_likelihood
    elif not estimated:
        repair_effect, overhaul_effect = fixed["repair_effect"], fixed["overhaul_effect"]
        lives = fit_lives(log, family, repair_effect, overhaul_effect)
        values, covariance, log_likelihood = form.values(lives.distribution), lives.covariance, lives.log_likelihood
    elif family == "exponential":
        raise ValueError(f"{estimated[0]} cannot be estimated with the exponential law, whose hazard knows no age")
    else:
        effects = Effects(family, log, fixed)
        log_likelihood, found = effects.estimate()
        (*values, repair_effect, overhaul_effect), covariance = found, effects.spread(found)
    return RepairFit(
        process,
        family,
        form.law(values),
        repair_effect,
        overhaul_effect,
        life_ratio,
        log_likelihood,
        np.asarray(covariance),
        **rows.tallies,
        _estimated=estimated,
        _spells={name: getattr(log, name) for name in COLUMNS},
    )
