"""Maximum-likelihood fits of lifetime laws."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import Array, one_of, published_in
from overhaul._ext.fitting.maximum import Maximum, can_fit
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting._lifetimes import checked_lifetimes
from overhaul.laws import FAMILIES, Law

CHOICES = (*(name for name, law in FAMILIES.items() if can_fit(law._kind)), "best")
_CANDIDATES = ("exponential", "weibull", "gamma", "lognormal", "gompertz")
"""Those that "best" compares. Another would change the answers that programs already get."""

_REASONS = {
    "no_failures": "there are no failures",
    "no_exposure": "no unit is known to have survived any time after its entry",
    "one_age": (
        "no failure is known to come before the largest time that a unit survived, "
        "so a law with every failure at one age fits them best"
    ),
    "high_boundary": "the likelihood is still rising at the narrowest law that can be computed",
    "flat": "the likelihood is too flat to fix the parameters",
    "out_of_range": "the parameters, or the ratios of the times, lie beyond the range of floating-point numbers",
}


@published_in("overhaul.fitting")
@dataclass(frozen=True, eq=False)
class Fit:
    """A law fitted by maximum likelihood, as `fit` returns it. It can stand for that law in any model.

    Attributes
    ----------
    family : str
        The name of the law's family, such as "weibull".
    distribution : Law
        The fitted law, in the records' unit of time.
    log_likelihood : float
        The natural logarithm of the likelihood of the records under that law. Higher is better. It changes with the
        unit of time, so compare it only among fits to the same records.
    covariance : ndarray
        The covariance of the fitted parameters, in the order that the law takes them: the inverse of the observed
        information. The square roots of its diagonal are their standard errors, each in its parameter's unit. A
        location is not fitted, and has no row.
    """

    family: str
    distribution: Law
    log_likelihood: float
    covariance: Array = field(repr=False)

    @property
    def aic(self) -> float:
        """Akaike's information criterion: twice the number of fitted parameters, less twice `log_likelihood`.

        It is a pure number. Among fits to the same records, lower is better.
        """
        return 2 * len(self.covariance) - 2 * self.log_likelihood


def fit(
    time: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    after: ArrayLike | None = None,
    family: str = "weibull",
) -> Fit:
    """Fit a lifetime law to failure records by maximum likelihood.

    A record's likelihood is f(time) for a failure, S(time) for a suspension, or S(after) − S(time) for a failure
    between two ages, divided by S(entry) and raised to the power `count`.

    A suspension is a unit that was still working when last seen. Each of `failed`, `entry`, `count` and `after` is one
    value for all the records, or has a value for each.

    Parameters
    ----------
    time : array_like
        The age at which each unit failed, or was last known to work, in any one unit of time. It is positive for a
        failure, and 0 or more for a suspension.
    failed : bool or array_like, optional
        It is true or 1 for a failure, and false or 0 for a suspension. By default every unit failed.
    entry : float or array_like, optional
        The age at which each unit came under observation, where earlier failures would have gone unrecorded. It is in
        the unit of `time`, and at most `time`. By default it is 0.
    count : float or array_like, optional
        The number of units that each record stands for, or any weight that is not negative. By default it is 1.
    after : float or array_like, optional
        For a failure found at `time`, the last age at which the unit was known to work, in the unit of `time`. It is 0
        if there is none, and NaN where `time` is exact, as it is by default. It has no effect on a suspension.
    family : str, default "weibull"
        One of "exponential", "weibull", "gamma", "lognormal", "gompertz" and "loglogistic". Or it is "best", for the
        lowest AIC among those of the first five that have a finite estimate.

    Returns
    -------
    Fit
        The fitted law, in the unit of `time`, with its likelihood and covariance. It can stand for a law in any model.

    Raises
    ------
    ValueError
        If an argument is out of its range or has another length than `time`, or the likelihood has no maximum at finite
        parameters, as when there are no failures.

    Examples
    --------
    >>> result = fit([1, 2, 3, 4, 5, 6], failed=[1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100])
    >>> print(f"{result.distribution.shape:.4f} {result.distribution.scale:.2f}")
    1.2155 71.83
    """
    return search(checked_lifetimes(time, failed=failed, entry=entry, count=count, after=after), family)[0]


def search(lifetimes: dict[str, Array], family: str) -> tuple[Fit, Maximum]:
    """The fit, and the kernel's maximum, from which its likelihood region can be traced."""
    return search_each(lifetimes, family)[0]


def search_each(lifetimes: dict[str, Array], family: str) -> list[tuple[Fit, Maximum]]:
    """The same for every family that was asked for and has an estimate, the lowest AIC first."""
    family = one_of("family", family, CHOICES)
    sample = Lifetimes(**lifetimes)
    maxima = {name: Maximum(sample, FAMILIES[name]._kind) for name in (_CANDIDATES if family == "best" else [family])}
    results = [_describe(maximum, name) for name, maximum in maxima.items()]
    if fits := [result for result in results if isinstance(result, Fit)]:
        return [(result, maxima[result.family]) for result in sorted(fits, key=lambda result: result.aic)]
    subject = "" if family == "best" else f" of the {family} law"
    raise ValueError(f"these records have no finite estimate{subject}: {results[0]}")


def _describe(maximum: Maximum, family: str) -> Fit | str:
    """The fit of one family, or the reason why there is none."""
    if maximum.outcome == "low_boundary":
        return FAMILIES[family]._low_boundary
    if maximum.outcome != "found":
        return _REASONS[maximum.outcome]
    parameters, log_likelihood, covariance = maximum.estimate()
    try:
        law = FAMILIES[family](*parameters)
    except ValueError:
        return _REASONS["out_of_range"]
    return Fit(family, law, log_likelihood, np.array(covariance))
