"""A fitted process of wear, with what can be asked of it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import KW_ONLY, dataclass
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from overhaul._core import Array, counted, describe, one_of, published_in
from overhaul.fitting._intervals import likelihood_ratio, wald
from overhaul.fitting._region import Region
from overhaul.fitting._result import CONFIDENCE, METHODS, Estimated, from_function
from overhaul.fitting._wear.increments import NAMES, as_process, surface
from overhaul.fitting._wear.paths import Paths
from overhaul.fitting._wear.states import Falls, as_rate
from overhaul.fitting._wear.surface import positive


@published_in("overhaul.fitting")
@dataclass(frozen=True, eq=False, repr=False)
class WearFit(Estimated):
    """A process fitted to readings of wear, as `fit_wear` returns it.

    It keeps a copy of the readings, which `interval` and the plot need.
    Its frame has the `estimate` and the `standard_error` of each of its `parameters`.

    Attributes
    ----------
    process : str
        It is "gamma", "shocks" or "state".
    wear : GammaWear or ShockWear or Piecewise
        The fitted process, or under "state" the `wear_rate` of `StateDependentWear`. Its rates are positive whichever
        way the levels move.
    log_likelihood : float
        The natural logarithm of the likelihood of the changes. Under "state", and where `scatter` is given, it is that
        of normal errors. Compare it only among fits of one kind to the same readings.
    covariance : ndarray
        The covariance of the estimated `parameters`, in their order.
    direction : str
        It is "rising" if wear raises the level, and "falling" if it lowers it.
    units : int
        The number of units, with those that have one reading.
    readings : int
        The number of readings.
    repeats : int
        The number of readings that equal the unit's reading before.
    steps_back : int
        The number of readings that show less wear than the unit's reading before.
    scatter : float or None
        The standard deviation of a reading's error, rounding included, in units of wear. It is None unless the fit
        allowed for the gauge.
    labels : tuple
        The label of each unit.
    last_time : ndarray
        The time of each unit's last reading, in the order of `labels`.
    last_level : ndarray
        The level at that reading, as it was given.
    """

    process: str
    wear: Any
    log_likelihood: float
    covariance: Array
    _: KW_ONLY
    direction: str
    units: int
    readings: int
    repeats: int
    steps_back: int
    scatter: float | None
    labels: tuple[Hashable, ...]
    last_time: Array
    last_level: Array
    _fitted_states: Array
    """Those of the `wear` whose rates were estimated."""
    _readings: dict[str, Any]
    """The fields of its `Paths`."""

    def __repr__(self) -> str:
        shown = (
            f"{name}={getattr(self, name)!r}" for name in ("wear", "direction", "log_likelihood", "units", "readings")
        )
        return f"WearFit({', '.join(shown)})"

    def _facts(self) -> dict[str, Any]:
        facts = {name: getattr(self, name) for name in ("process", "direction", "units", "readings")}
        if self.process == "state":
            facts["at the states"] = ", ".join(f"{state:g}" for state in self._fitted_states)
        return facts

    @property
    def _paths(self) -> Paths:
        return Paths(**self._readings)

    @property
    def _sign(self) -> int:
        return 1 if self.direction == "rising" else -1

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each estimated parameter by its name in `wear`: "mean_rate", "damage.rate" or "values.0"."""
        if self.process != "state":
            return {name: attrgetter(name)(self.wear) for name in NAMES[self.process]}
        places = np.searchsorted(self.wear.states, self._fitted_states)
        return {f"values.{place}": float(self.wear.values[place]) for place in places}

    @property
    def aic(self) -> float:
        """Akaike's information criterion: twice the number of estimated parameters, less twice `log_likelihood`.

        The variance of the errors counts as one under "state", and so does a `scatter` that steps back have set.
        """
        has_errors = self.process == "state" or self.steps_back > 0
        return 2 * (len(self.covariance) + has_errors) - 2 * self.log_likelihood

    @property
    def lone_units(self) -> tuple[Hashable, ...]:
        """The labels of the units that have only one reading, and so add nothing to the fit."""
        paths = self._paths
        return tuple(self.labels[unit] for unit in paths.unit[paths.is_first & paths.is_last])

    @property
    def treatment(self) -> str:
        """What was done about readings that repeat or step back, in sentences. It is empty if there are none."""
        counts = ((self.repeats, "the same as"), (self.steps_back, "a step back from"))
        found = [f"{count:,} {'is' if count == 1 else 'are'} {words}" for count, words in counts if count]
        if not found:
            return ""
        if self.scatter is not None:
            error = f"an error of about {self.scatter:.2g} in each reading" if self.scatter else "rounding"
            done = (
                f"That is put down to the gauge, with {error}. No reading was changed: the mean rate is all "
                "the change over all the time, and the gauge's share was taken out of the variance."
            )
        elif self.process == "shocks":
            done = "No change was taken to mean no shock."
        else:
            done = "Each counts as it stands, as an error of its prediction."
        return (
            f"Of {counted(self.readings, 'reading')}, {' and '.join(found)} the one before{self._largest_back}. {done}"
        )

    @property
    def _largest_back(self) -> str:
        if not self.steps_back:
            return ""
        paths = self._paths
        end = paths.ends[paths.changes.argmin()]
        where = f"for unit {describe(self.labels[paths.unit[end]])} at time {paths.time[end]:.12g}"
        return f" (by {'up to ' * (self.steps_back > 1)}{-paths.changes.min():.3g}, {where})"

    def _with(self, values: Mapping[str, float]) -> Any:
        if self.process == "state":
            return as_rate(self.wear.states, self._fitted_states, list(values.values()))
        return as_process(self.process, list(values.values()))

    def interval(
        self, of: str | Callable[[Any], Any], confidence: float = 0.95, *, method: str = "likelihood"
    ) -> tuple[float, float]:
        """A confidence interval for a parameter, or for any number that the `wear` gives.

        Parameters
        ----------
        of : str or callable
            The name of one of the `parameters`, such as "mean_rate". Or it is a function that takes a process like
            `wear` and returns one number, such as `lambda wear: wear.damage.mean()`.
        confidence : float, default 0.95
            The chance that the interval holds the true value. Half of the rest lies on each side.
        method : str, default "likelihood"
            With "likelihood", the interval holds the values that a likelihood-ratio test does not reject. With "wald",
            it is so many standard errors each side of the estimate, on the logarithm if the number is positive. A fit
            that has a `scatter` always uses "wald", since its likelihood does not allow for the skew of wear.

        Returns
        -------
        tuple of float
            The lower and the upper bound, in the unit of the number.

        Raises
        ------
        ValueError
            If an argument is out of its range, or the function does not return one number.

        Warns
        -----
        AccuracyWarning
            If the search for a bound did not converge, or the function failed for some wear that the readings allow.
        """
        confidence, values = CONFIDENCE.check_scalar("confidence", confidence), self.parameters
        one_of("method", method, METHODS)
        if callable(of):
            quantity = from_function(of, self._with, "a process")
        else:
            quantity = itemgetter(one_of("of, unless it is a function,", of, values))
        if method == "wald" or self.scatter is not None:
            free = {each.name: each for each in positive(list(values))}
            return wald(quantity, free, values, self.covariance, confidence, None)
        if self.process == "state":
            rates = Falls(self._paths).surface(self._fitted_states, list(values))
        else:
            rates = surface(self._paths, self.process)
        return likelihood_ratio(quantity, values, lambda: Region({"": rates}, values, confidence))
