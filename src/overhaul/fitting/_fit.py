"""Maximum-likelihood fits of lifetime laws."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import Array, describe, one_of
from overhaul._ext.fitting.maximum import Maximum
from overhaul._ext.fitting.sample import Lifetimes
from overhaul.fitting._basis import Basis
from overhaul.fitting._covariates import design, require_failures
from overhaul.fitting._forms import FORMS
from overhaul.fitting._labels import as_objects, coded
from overhaul.fitting._lifetimes import checked_lifetimes
from overhaul.fitting._result import Fit
from overhaul.fitting._summits import NoSummitError, summit
from overhaul.laws import Competing

CHOICES = (*FORMS, "best")
CANDIDATES = ("exponential", "weibull", "gamma", "lognormal", "gompertz")
"""Those that "best" compares. Another would change the answers that programs already get."""

_MOST_MODES = 100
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


def fit(
    time: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    count: ArrayLike | None = None,
    after: ArrayLike | None = None,
    family: str = "weibull",
    fixed: Mapping[str, float] | None = None,
    covariates: Any = None,
    mode: ArrayLike | None = None,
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
        One of "exponential", "weibull", "gamma", "lognormal", "gompertz" and "loglogistic"; "weibull3", which has a
        location; and "weibull_mixture" and "weibull_competing", which have two parts. Or it is "best", for the lowest
        AIC among those of the first five that have a finite estimate.
    fixed : dict, optional
        The values of parameters that are known, by their names in `Fit.parameters`, as in `{"shape": 2}`. With failure
        modes, a name without a mode holds for all of them.
    covariates : DataFrame or dict, optional
        Columns of numbers or of labels, with a value for each record. Each stretches or shrinks the time scale.
    mode : array_like, optional
        The label of the way in which each unit failed; that of a suspension is ignored. Each mode gets a law of its
        own, for which the other failures are suspensions at their `time`, or halfway from `after` to it. The latter is
        an approximation, which needs visits that are frequent beside the life.

    Returns
    -------
    Fit
        The fitted law, in the unit of `time`, with its likelihood and covariance. It can stand for a law in any model.

    Raises
    ------
    ValueError
        If an argument is out of its range or has another length than `time`, or the likelihood has no maximum at finite
        parameters, as when there are no failures. The message names a covariate that is constant, that follows from
        others, or that has a label with no failures.

    Examples
    --------
    >>> result = fit([1, 2, 3, 4, 5, 6], failed=[1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100])
    >>> print(f"{result.distribution.shape:.4f} {result.distribution.scale:.2f}")
    1.2155 71.83
    """
    lifetimes = checked_lifetimes(time, failed=failed, entry=entry, count=count, after=after)
    return fit_each(lifetimes, family, fixed, covariates, mode)[0]


def fit_each(
    lifetimes: dict[str, Array], family: str, fixed: Any = None, covariates: Any = None, mode: Any = None
) -> list[Fit]:
    """The fit of every family that was asked for and has an estimate, the lowest AIC first.

    With modes there is one, in which each mode has its own best family.
    """
    names = CANDIDATES if one_of("family", family, CHOICES) == "best" else (family,)
    fields: dict[str, Any] = {"lifetimes": lifetimes}
    if covariates is not None:
        # A record that has seen no time, and no failure, says nothing.
        weight = lifetimes["count"] * ((lifetimes["failed"] == 1) | (lifetimes["time"] > lifetimes["entry"]))
        terms, matrix = design(covariates, weight) if weight.any() else ([], None)
        fields |= {"term_rows": tuple(map(tuple, terms)), "matrix": matrix} if terms else {}
    if mode is not None:
        if FORMS[names[0]].has_parts:
            raise ValueError(f"family must be one without parts if mode is given, got {family!r}")
        fields |= _modes(mode, lifetimes)
    if fixed is not None or len(fields) > 1:
        fields["fixed"] = _checked_fixed(
            fixed, [Basis((name,) * (len(fields.get("modes", ())) or 1), **fields) for name in names]
        )
    return _ranked(fields, names) if not fields.get("modes") else [_by_mode(fields, names)]


def _modes(mode: Any, lifetimes: dict[str, Array]) -> dict[str, Any]:
    counts = (lifetimes["failed"] == 1) & (lifetimes["count"] > 0)
    if (mode := as_objects(mode)).shape != counts.shape:
        raise ValueError(f"mode must have the shape of time, {counts.shape}, got {mode.shape}")
    labels, codes = coded(mode[counts])
    if (codes < 0).any():
        raise ValueError(
            f"mode must have a label for each failure, but has none at index {counts.nonzero()[0][codes.argmin()]}"
        )
    if len(labels) > _MOST_MODES:
        raise ValueError(f"mode must have at most {_MOST_MODES} different labels, got {len(labels):,}")
    places = np.full(len(counts), -1, np.intp)
    places[counts] = codes
    return {"modes": tuple(labels), "mode": places} if labels else {}


def _checked_fixed(fixed: Any, bases: list[Basis]) -> dict[str, float]:
    """By full name. Each must be a parameter under every family that is to be tried."""
    if not isinstance(fixed, Mapping | None):
        raise ValueError(f"fixed must be a dict such as {{'shape': 2}}, got {describe(fixed)}")
    found = {}
    for basis in bases:
        parameters = basis.parameters
        if len(parameters) < sum(len(FORMS[name].parameters) for name in basis.families) + len(basis.coefficients):
            raise ValueError(f"a covariate has the name of another or of a parameter, among {', '.join(parameters)}")
        # A mode's own value comes last, and wins.
        for key, value in sorted((fixed or {}).items(), key=lambda item: item[0] in parameters):
            shared = [f"{prefix}{key}" for prefix in basis.prefixes if f"{prefix}{key}" in parameters]
            for name in shared or [one_of(f"each key of fixed, for the {basis.families[0]} law,", key, parameters)]:
                found[name] = parameters[name].domain.check_scalar(f"fixed[{key!r}]", value)
    return found


def _ranked(fields: dict[str, Any], names: tuple[str, ...], subject: str = "these records have") -> list[Fit]:
    sample = Lifetimes(**fields["lifetimes"])
    results = [_fit_family(fields | {"families": (name,)}, sample) for name in names]
    if fits := [result for result in results if isinstance(result, Fit)]:
        return sorted(fits, key=lambda result: result.aic)
    raise ValueError(f"{subject} no finite estimate{f' of the {names[0]} law' * (len(names) == 1)}: {results[0]}")


def _fit_family(fields: dict[str, Any], sample: Lifetimes) -> Fit | str:
    """The fit of one family to one mode, or the reason why there is none."""
    (name,) = fields["families"]
    coefficients: tuple[float, ...] = ()
    covariance: Any
    form = FORMS[name]
    if form.joining == "alone" and not (fields.get("fixed") or fields.get("term_rows")):
        # Two parameters have a nested search of their own, which is quicker and can say more of why it fails.
        maximum = Maximum(sample, form.family._kind)
        if maximum.outcome != "found":
            return form.family._low_boundary if maximum.outcome == "low_boundary" else _REASONS[maximum.outcome]
        values, log_likelihood, covariance = maximum.estimate()
    elif sample.failures == 0:
        return _REASONS["no_failures"] + "; with a known shape, weibayes bounds the scale" * bool(fields.get("fixed"))
    elif not sample.in_range:
        return _REASONS["out_of_range"]
    else:
        _, problem = next(Basis(**fields).problems(sample))
        failures = problem.lifetimes["failed"] * problem.lifetimes["count"]
        require_failures(problem.terms, problem.matrix, failures, problem.fixed)
        try:
            point = summit(problem)
        except NoSummitError as reason:
            return str(reason)
        log_likelihood, information = problem.information(point)
        values, covariance = problem.values(point), problem.covariance(point, information)
        values, coefficients = values[: len(form.parameters)], tuple(values[len(form.parameters) :])
    try:
        law = form.law(values) if form.has_parts else form.family(*values)
    except ValueError:
        return _REASONS["out_of_range"]
    return Fit(name, law, log_likelihood, np.array(covariance), _coefficients=coefficients, _fields=fields)


def _by_mode(fields: dict[str, Any], names: tuple[str, ...]) -> Fit:
    """The likelihood is the product of those of the modes, so their estimates are independent."""
    basis, fits = Basis(names[:1] * len(fields["modes"]), **fields), []
    for place, label in enumerate(basis.modes):
        try:
            fits.append(_ranked(vars(basis.of_mode(place)), names, "it has")[0])
        except ValueError as error:
            raise ValueError(f"for the failure mode {label!r}, {error}") from None
    basis = replace(basis, families=tuple(each.family for each in fits))
    free = [name for name in basis.parameters if name not in basis.fixed]
    covariance = np.zeros((len(free), len(free)))
    for prefix, each in zip(basis.prefixes, fits, strict=True):
        rows = [free.index(prefix + name) for name in each.parameters if prefix + name in free]
        covariance[np.ix_(rows, rows)] = each.covariance
    return Fit(
        fits[0].family if len(set(basis.families)) == 1 else "best",
        Competing([each.distribution for each in fits]),
        sum(each.log_likelihood for each in fits),
        covariance,
        _coefficients=tuple(value for each in fits for value in each._coefficients),
        _fields=dict(vars(basis)),
    )
