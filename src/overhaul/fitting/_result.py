"""A fitted law, with what can be asked of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from math import isnan
from typing import Any

import numpy as np

from overhaul._core import Array, Domain, Table, Tabular, as_numbers, describe, listed, noted, one_of, published_in
from overhaul.fitting._basis import Basis
from overhaul.fitting._intervals import Quantity, likelihood_ratio, wald
from overhaul.fitting._region import Region
from overhaul.laws import Law

CONFIDENCE = Domain("between 0.01 and 0.999999", 0.01, 0.999999)
METHODS = ("likelihood", "wald")


class Estimated(Tabular):
    """What the fits share: a table with a row for each parameter."""

    def _free(self: Any) -> list[str]:
        """The parameters that `covariance` is of."""
        return list(self.parameters)

    def _facts(self) -> dict[str, Any]:
        """What is printed above the table."""
        raise NotImplementedError

    def _table(self: Any) -> Table:
        values, errors = self.parameters, dict(zip(self._free(), np.sqrt(np.diag(self.covariance)), strict=True))
        columns = {"estimate": list(values.values()), "standard_error": [errors.get(name, np.nan) for name in values]}
        return Table({"parameter": list(values)}, columns)

    def __str__(self: Any) -> str:
        facts = self._facts() | {"log_likelihood": self.log_likelihood, "aic": self.aic}
        return "\n".join([*listed(facts), "", *self._table().lines()])


@published_in("overhaul.fitting")
@dataclass(frozen=True, eq=False)
class Fit(Estimated):
    """A law fitted by maximum likelihood, as `fit` returns it. It can stand for that law in any model.

    It keeps a copy of the records, which `interval` needs. To store or send only the law, take `distribution`.
    Its frame has the `estimate` and the `standard_error` of each of its `parameters`. A fixed one has no error: NaN.

    Attributes
    ----------
    family : str
        The name of the law's family, such as "weibull". It is "best" if failure modes were given different families.
    distribution : Law
        The fitted law, in the records' unit of time. With covariates it is the law at their means, and with failure
        modes it is the `Competing` law of all of them.
    log_likelihood : float
        The natural logarithm of the likelihood of the records under that law. Higher is better. It changes with the
        unit of time, so compare it only among fits to the same records.
    covariance : ndarray
        The covariance of the `parameters` that were not fixed, in their order: the inverse of the observed
        information. The square roots of its diagonal are their standard errors, each in its parameter's unit.
    """

    family: str
    distribution: Law
    log_likelihood: float
    covariance: Array = field(repr=False)
    _: KW_ONLY
    _coefficients: tuple[float, ...] = field(default=(), repr=False)
    _fields: dict[str, Any] | None = field(default=None, repr=False)
    """Of its `Basis`. Earlier releases stored none."""

    def _free(self) -> list[str]:
        return [name for name in self.parameters if name not in self._basis.fixed]

    def _facts(self) -> dict[str, Any]:
        return {"family": self.family}

    @property
    def _basis(self) -> Basis:
        return Basis(**self._fields) if self._fields else Basis((self.family,))

    @property
    def aic(self) -> float:
        """Akaike's information criterion: twice the number of fitted parameters, less twice `log_likelihood`.

        It is a pure number. Among fits to the same records, lower is better.
        """
        return 2 * len(self.covariance) - 2 * self.log_likelihood

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each parameter by its name: those of the law, fixed ones too, and then the `coefficients`.

        The parts of a law are named as in "laws.0.shape" and "weights.0", and a failure mode's as in "seal.shape".
        """
        return self._basis.values(self.distribution) | self.coefficients

    @property
    def coefficients(self) -> dict[str, float]:
        """What one unit more of each covariate adds to the logarithm of the time scale.

        So 0.1 makes lives about a tenth longer. A column of labels has one for each label but the first in
        alphabetical order, named as in "site=north", which compares that label with the first.
        """
        return dict(zip(self._basis.coefficients, self._coefficients, strict=True))

    @property
    def modes(self) -> tuple[str, ...]:
        """The failure modes, in the order of `distribution.laws`, which is alphabetical. It is empty without them."""
        return self._basis.modes

    def at(self, /, **covariates: Any) -> Law:
        """The law of units that have given values of the covariates.

        Parameters
        ----------
        **covariates : float or str or array_like
            A value for any of the covariates, by name, in that covariate's own unit. Arrays broadcast. One that is left
            out is at its mean in the records.

        Returns
        -------
        Law
            One law, or a fleet of them if a value is an array. It serves in any model.

        Raises
        ------
        ValueError
            If a name is not a covariate of the fit, a label was not in the records, or a number is not finite.
        """
        basis = self._basis
        return basis.law(self.parameters, basis.offsets(covariates))

    def interval(
        self,
        of: str | Callable[[Any], Any],
        confidence: float = 0.95,
        *,
        method: str = "likelihood",
        at: Mapping[str, Any] | None = None,
    ) -> tuple[float, float]:
        """A confidence interval for a parameter, or for any number that the law gives.

        Parameters
        ----------
        of : str or callable
            The name of one of the `parameters`. Or it is a function that takes a law and returns one number, such as
            `lambda law: law.ppf(0.1)` for the B10 life.
        confidence : float, default 0.95
            The chance that the interval holds the true value. Half of the rest lies on each side.
        method : str, default "likelihood"
            With "likelihood", the interval holds the values that a likelihood-ratio test does not reject. With "wald",
            it is so many standard errors each side of the estimate, on the logarithm if the number is positive. That
            is quicker, and too narrow on one side if there are few failures.
        at : dict, optional
            Values of the covariates for the law, as `at` takes them. By default they are at their means.

        Returns
        -------
        tuple of float
            The lower and the upper bound, in the unit of the number. One that the records do not set is the end of the
            number's range: 0 or infinite, 1 for a weight, and the first failure for a location.

        Raises
        ------
        ValueError
            If an argument is out of its range, the function does not return one number, or the method needs the
            records and this fit was stored by a release that did not keep them.

        Warns
        -----
        AccuracyWarning
            If the search for a bound did not converge, or the function failed for some laws that the records allow.

        Examples
        --------
        >>> import overhaul as oh
        >>> fit = oh.fit([16, 34, 53, 75, 93, 120])
        >>> [round(bound, 2) for bound in fit.interval("shape")]
        [0.9, 3.46]
        """
        confidence = CONFIDENCE.check_scalar("confidence", confidence)
        basis, values = self._basis, self.parameters
        quantity = as_quantity(of, basis, {} if at is None else at)
        if one_of("method", method, METHODS) == "wald":
            own = basis.parameters[of] if isinstance(of, str) else None
            free = {name: each for name, each in basis.parameters.items() if name not in basis.fixed}
            return wald(quantity, free, values, self.covariance, confidence, own)
        if basis.lifetimes is None:
            raise ValueError(
                "a likelihood-ratio interval needs the records, which this fit was stored without; fit them again, or "
                'give method="wald"'
            )
        return likelihood_ratio(quantity, values, lambda: Region(dict(basis.problems()), values, confidence))


def as_quantity(of: Any, basis: Basis, at: Any) -> Quantity:
    if not isinstance(at, Mapping):
        raise ValueError(f"at must be a dict of values of the covariates, got {describe(at)}")
    away = basis.offsets(at)
    if any(getattr(offset, "ndim", 0) for offset in away.values()):
        raise ValueError("at must have one value for each covariate, and not an array")
    if not callable(of):
        name = one_of("of, unless it is a function,", of, basis.parameters)
        if name in basis.coefficients or not away:
            return lambda values: values[name]
        return lambda values: basis.values(basis.law(values, away))[name]
    return from_function(of, lambda values: basis.law(values, away))


def from_function(of: Any, make: Callable[[Mapping[str, float]], Any], noun: str = "a law") -> Quantity:
    """The number that a user's function returns for what the values make."""
    function = noted("of", of)

    def quantity(values: Mapping[str, float]) -> float:
        number = as_numbers("what `of` returns", function(make(values)))
        if not isinstance(number, float) or isnan(number):
            raise ValueError(f"of must return one number for {noun}, got {describe(number)}")
        return number

    return quantity
