"""Fits of readings of wear."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import one_of
from overhaul.fitting._wear import increments
from overhaul.fitting._wear import states as by_state
from overhaul.fitting._wear.result import WearFit
from overhaul.fitting._wear.rows import Readings

WEAR_PROCESSES = (*increments.NAMES, "state")


def fit_wear(
    unit: Any, time: ArrayLike, level: ArrayLike, process: str = "gamma", states: ArrayLike | None = None
) -> WearFit:
    """Fit a process of wear to readings of the same units, such as thicknesses or lengths of cracks.

    Only the changes between a unit's readings are used, so units may start at any time and level. There is a row for
    each reading, in any order. The sign of the total change says whether wear raises the level or lowers it.

    Gamma wear and shocks are fitted by maximum likelihood. If readings step back a little, or repeat because the gauge
    is coarse, the fit allows for errors in them: the mean rate is still all the change over all the time, and the
    gauge's share is taken out of the variance rate. The result's `treatment` says what was done.

    Parameters
    ----------
    unit : array_like
        The label of each row's unit, such as a word or a number. One label serves for readings of one unit. A unit with
        only one reading adds nothing to the fit, and is listed in the result's `lone_units`.
    time : array_like
        The time of each reading, in any one unit of time.
    level : array_like
        Each reading, in any one unit of wear.
    process : str, default "gamma"
        With "gamma", wear never pauses. With "shocks", it comes in exponential steps at random times, and no change
        means no shock. With "state", `level` is the state, which falls at a rate that depends on it. That rate
        minimises the squared error of each reading against the one predicted from the reading before.
    states : array_like, optional
        Under "state", the rising states between which the rate is linear. It is constant beyond them. By default AIC
        chooses them, and they reach from 0, or the lowest reading if that is less, to the highest reading.

    Returns
    -------
    WearFit
        The fitted process, in the units of `time` and `level`.

    Raises
    ------
    ValueError
        If an argument is out of its range, no unit has two readings, the levels do not change or have no spread, or
        they rise under "state". For a faulty row, such as a second reading at one time or a step back that is too large
        for a gauge's scatter, the message names the unit and the index of the row.

    Warns
    -----
    AccuracyWarning
        If the readings set no positive rate at one of the given `states`. It is then taken from the states beside it.

    Examples
    --------
    >>> fit = fit_wear(
    ...     ["A", "A", "A", "A", "B", "B", "B"],
    ...     [0, 2, 5, 6, 0, 3, 6],
    ...     [12.0, 11.6, 10.7, 10.6, 12.1, 11.7, 11.1],
    ... )
    >>> print(f"{fit.direction} {fit.wear.mean_rate:.2f} {fit.wear.variance_rate:.4f}")
    falling 0.20 0.0108
    """
    one_of("process", process, WEAR_PROCESSES)
    if states is not None and process != "state":
        raise ValueError(f'states must be left out unless process is "state", got process={process!r}')
    given = None if states is None else by_state.checked_states(states)
    readings = Readings(unit, time, level)
    paths, fitted = readings.paths, np.empty(0)
    if process != "state":
        found = increments.estimate(paths, process)
    elif readings.sign > 0:
        raise ValueError(
            'level must fall under process="state", but it rises; give the distance that is left to the failure level'
        )
    else:
        found, fitted = by_state.estimate(paths, given)
    return WearFit(
        process,
        found.wear,
        found.log_likelihood,
        found.covariance,
        direction="rising" if readings.sign > 0 else "falling",
        units=len(readings.labels),
        readings=len(paths.time),
        repeats=int(np.count_nonzero(paths.changes == 0)),
        steps_back=int(np.count_nonzero(paths.changes < 0)),
        scatter=found.scatter,
        labels=tuple(label.item() if isinstance(label, np.generic) else label for label in readings.labels),
        last_time=paths.time[paths.is_last],
        last_level=readings.sign * paths.level[paths.is_last],
        _fitted_states=fitted,
        _readings={"unit": paths.unit, "time": paths.time, "level": paths.level},
    )
