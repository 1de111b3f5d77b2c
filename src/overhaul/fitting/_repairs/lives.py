"""With no effect to estimate, a log's likelihood is that of a list of lives, and `fit` does the work.

Under the geometric process each life starts at 0, and the number of repairs before it is a covariate.
"""

from math import exp

import numpy as np

from overhaul._core import Array
from overhaul.fitting._fit import fit_each
from overhaul.fitting._forms import FORMS
from overhaul.fitting._repairs.log import Log
from overhaul.fitting._result import Fit

COVARIATE = "repairs"
FIRST_LIFE = {COVARIATE: 0.0}


def fit_lives(log: Log, family: str, repair_effect: float | None, overhaul_effect: float) -> Fit:
    """A `repair_effect` of None stands for the geometric process."""
    covariates = {COVARIATE: log.repairs} if repair_effect is None else None
    lifetimes = log.lifetimes(1.0 if repair_effect is None else repair_effect, overhaul_effect)
    if family == "exponential" and covariates is None:  # which knows no age, and so takes ties at any effect
        lifetimes = log.lifetimes(0.0, 0.0)
    try:
        return fit_each(lifetimes, family, covariates=covariates)[0]
    except ValueError as error:
        reason = str(error).rpartition(": ")[2]
    if covariates:
        reason = "the likelihood has no maximum at a finite ratio and law" if "covariate" in reason else reason
        raise ValueError(f"this log is too thin to estimate life_ratio with the {family} law: {reason}")
    raise ValueError(f"this log has no finite estimate of the {family} law: {reason}")


def geometric_estimate(lives: Fit) -> tuple[list[float], Array]:
    """The parameters of the first life and then the ratio, with their covariance."""
    (term,), coefficient = lives._basis.terms, lives.coefficients[COVARIATE]
    values, change = [], np.eye(len(lives.covariance))
    for i, each in enumerate(FORMS[lives.family].parameters):
        at_mean = lives.parameters[each.name]
        values.append(float(each.stretched(at_mean, -coefficient * term.mean)))
        change[i, i] = each.slope(values[i]) / each.slope(at_mean)
        change[i, -1] = -term.mean * each.sign * each.slope(values[i]) * each.is_time
    change[-1, -1] = exp(coefficient)
    with np.errstate(over="ignore", invalid="ignore"):
        return [*values, exp(coefficient)], change @ lives.covariance @ change.T
