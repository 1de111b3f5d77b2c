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
    """A law fitted by maximum likelihood."""

    family: str
    distribution: Law
    log_likelihood: float
    covariance: Array = field(repr=False)
    """The inverse of the observed information, for the law's own parameters in their order."""

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Lower is better."""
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

    Parameters
    ----------
    time
        The age at which each unit failed, or was last known to work.
    failed
        True or 1 for a failure, false or 0 for a suspension. By default every unit failed.
    entry
        The age at which each unit came under observation, where earlier failures would have gone unrecorded.
    count
        The number of units that each record stands for, or any weight that is not negative.
    after
        For a failure found at `time`, the last age at which the unit was known to work: 0 if there is none, and
        NaN where `time` is exact. It has no effect on a suspension.
    family
        "exponential", "weibull", "gamma", "lognormal", "gompertz" or "loglogistic"; or "best" for the lowest AIC
        among those of the first five that have a finite estimate.

    Raises
    ------
    ValueError
        If an argument is invalid, or the likelihood has no maximum at finite parameters.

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
