"""A fitted process of failures and repairs, with what can be asked of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import TIME, Array, Numbers, one_of, published_in
from overhaul.fitting._basis import Basis
from overhaul.fitting._forms import Parameter
from overhaul.fitting._intervals import Quantity, likelihood_ratio, wald
from overhaul.fitting._repairs.cumulative import nelson
from overhaul.fitting._repairs.effects import EFFECTS, Effects
from overhaul.fitting._repairs.intervals import EffectsRegion, effect_interval
from overhaul.fitting._repairs.lives import COVARIATE, FIRST_LIFE, fit_lives
from overhaul.fitting._repairs.log import Log
from overhaul.fitting._repairs.trend import Trend, trend
from overhaul.fitting._result import CONFIDENCE, METHODS, Estimated, Fit, as_quantity
from overhaul.laws import Law


@published_in("overhaul.fitting")
@dataclass(frozen=True, eq=False, repr=False)
class RepairFit(Estimated):
    """A process fitted to a repair log, as `fit_repairs` returns it. It can stand for its `life` in any model.

    It keeps a copy of the log, which `interval`, `mean_cumulative` and `trend` need.
    Its frame has the `estimate` and the `standard_error` of each of its `parameters`.

    Attributes
    ----------
    process : str
        It is "virtual_age" or "geometric".
    family : str
        The name of the law's family, such as "weibull".
    life : Law
        The law of the time to a new unit's first failure, in the log's unit of time.
    repair_effect : float or None
        The share of the age gained since the last event that a repair takes back, as it was given or estimated. It is
        None under the geometric process.
    overhaul_effect : float
        The share of the virtual age gained since the last overhaul that an overhaul takes back, likewise.
    life_ratio : float or None
        Under the geometric process, each life is this pure number times the one before. Otherwise it is None.
    log_likelihood : float
        The natural logarithm of the likelihood of the log. Higher is better. It changes with the unit of time, so
        compare it only among fits to the same log.
    covariance : ndarray
        The covariance of the estimated `parameters`, in their order: the inverse of the observed information. An
        effect that is estimated at 1 has NaN in its row and its column, and so may one at 0. The rest is then for that
        effect held where it is.
    units : int
        The number of units in the log.
    failures : int
        The number of failures, with each of a tie.
    overhauls : int
        The number of overhauls.
    replacements : int
        The number of replacements.
    """

    process: str
    family: str
    life: Law
    repair_effect: float | None
    overhaul_effect: float
    life_ratio: float | None
    log_likelihood: float
    covariance: Array
    _: KW_ONLY
    units: int
    failures: int
    overhauls: int
    replacements: int
    _estimated: tuple[str, ...]
    """The names of the effects or of the ratio."""
    _spells: dict[str, Array] = field(repr=False)
    """The fields of its `Log`."""

    def __repr__(self) -> str:
        names = ("life_ratio",) if self.life_ratio else ("repair_effect", "overhaul_effect")
        shown = (f"{name}={getattr(self, name)!r}" for name in ("life", *names, "log_likelihood", "units", "failures"))
        return f"RepairFit({', '.join(shown)})"

    def _facts(self) -> dict[str, Any]:
        held = {} if self.life_ratio else {each.name: getattr(self, each.name) for each in EFFECTS}
        facts = {name: getattr(self, name) for name in ("process", "family", "units", "failures")}
        return facts | {name: f"{value:g}, held" for name, value in held.items() if name not in self._estimated}

    @property
    def _log(self) -> Log:
        return Log(**self._spells)

    def _lives(self) -> Fit:
        """Of the lives that the log stands for, with the effects held."""
        return fit_lives(self._log, self.family, self.repair_effect, self.overhaul_effect)

    @property
    def distribution(self) -> Law:
        """The same as `life`. It is by this name that a fit stands for its law."""
        return self.life

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each estimated parameter by its name: those of the law, and then the effects or the ratio."""
        return Basis((self.family,)).values(self.life) | {name: getattr(self, name) for name in self._estimated}

    @property
    def aic(self) -> float:
        """Akaike's information criterion: twice the number of estimated parameters, less twice `log_likelihood`.

        It is a pure number. Among fits to the same log, lower is better.
        """
        return 2 * len(self.covariance) - 2 * self.log_likelihood

    @property
    def trend(self) -> Trend:
        """The test of whether failures come more often as a unit ages. It rests on the log alone, and on no law."""
        return trend(self._log)

    def mean_cumulative(self, t: ArrayLike) -> Numbers:
        """Nelson's estimate of the mean number of failures of a unit by an age. It rests on the log alone.

        Each failure adds 1 over the number of units that were watched at its age. Ages at which none was add nothing.

        Parameters
        ----------
        t : float or array_like
            The total age, in the log's unit of time. Failures at this very age are counted.

        Returns
        -------
        float or ndarray
            The mean number of failures, with the shape of `t`.

        Raises
        ------
        ValueError
            If an age is negative or NaN.
        """
        ages = TIME.check("t", t)
        mean = nelson(self._log)(ages)
        return float(mean) if isinstance(ages, float) else np.asarray(mean)

    def interval(
        self, of: str | Callable[[Any], Any], confidence: float = 0.95, *, method: str = "likelihood"
    ) -> tuple[float, float]:
        """A confidence interval for a parameter, or for any number that the law of `life` gives.

        Parameters
        ----------
        of : str or callable
            The name of one of the `parameters`, such as "shape", "repair_effect" or "life_ratio". Or it is a function
            that takes a law and returns one number, such as `lambda law: law.mean()`.
        confidence : float, default 0.95
            The chance that the interval holds the true value. Half of the rest lies on each side.
        method : str, default "likelihood"
            With "likelihood", the interval holds the values that a likelihood-ratio test does not reject. With "wald",
            it is so many standard errors each side of the estimate: on the logarithm if the number is positive, but
            for an effect on the effect itself, and cut off at 0 and 1.

        Returns
        -------
        tuple of float
            The lower and the upper bound, in the unit of the number. One that the log does not set is the end of the
            number's range. An effect that was given has its value as both.

        Raises
        ------
        ValueError
            If an argument is out of its range, the function does not return one number, or the method is "wald" and
            `covariance` has NaN in it.

        Warns
        -----
        AccuracyWarning
            If the search for a bound did not converge, or the function failed for some laws that the log allows.
        """
        confidence = CONFIDENCE.check_scalar("confidence", confidence)
        one_of("method", method, METHODS)
        others = ("life_ratio",) if self.life_ratio else [each.name for each in EFFECTS]
        basis = Basis((self.family,))
        if not callable(of) and one_of("of, unless it is a function,", of, [*basis.parameters, *others]) in others:
            return self._of_process(of, confidence, method)
        if self.life_ratio or not self._estimated:
            return self._lives().interval(of, confidence, method=method, at=FIRST_LIFE if self.life_ratio else None)
        own = basis.parameters[of] if isinstance(of, str) else None
        return self._of_quantity(as_quantity(of, basis, {}), confidence, method, own)

    def _of_process(self, name: str, confidence: float, method: str) -> tuple[float, float]:
        if name not in self._estimated:
            return getattr(self, name), getattr(self, name)
        if self.life_ratio:
            with np.errstate(over="ignore"):
                low, high = np.exp(self._lives().interval(COVARIATE, confidence, method=method)).tolist()
        elif method == "wald":
            low, high = self._of_quantity(lambda values: values[name], confidence, method, Parameter(name, -1, "plain"))
            low, high = max(low, 0.0), min(high, 1.0)
        else:
            effects, values = self._effects()
            low, high = effect_interval(effects, name, values, confidence)
        return low, high

    def _effects(self) -> tuple[Effects, Mapping[str, float]]:
        given = {each.name: getattr(self, each.name) for each in EFFECTS}
        fixed = {name: value for name, value in given.items() if name not in self._estimated}
        return Effects(self.family, self._log, fixed), Basis((self.family,)).values(self.life) | given

    def _of_quantity(
        self, quantity: Quantity, confidence: float, method: str, own: Parameter | None
    ) -> tuple[float, float]:
        if method == "likelihood":
            effects, values = self._effects()
            return likelihood_ratio(quantity, values, lambda: EffectsRegion(effects, values, confidence))
        for name, variance in zip(self.parameters, np.diag(self.covariance), strict=True):
            if name in self._estimated and np.isnan(variance):
                raise ValueError(
                    f"Wald's method needs a standard error, and {name} has none at {getattr(self, name):g}, the end of "
                    'its range; use method="likelihood"'
                )
        free = Basis((self.family,)).parameters | {name: Parameter(name, -1, "plain") for name in self._estimated}
        return wald(quantity, free, self.parameters, self.covariance, confidence, own)
