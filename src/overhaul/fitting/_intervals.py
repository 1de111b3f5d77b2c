"""Confidence intervals for a number that the parameters of a fit give."""

from collections.abc import Callable, Mapping
from math import inf, isfinite

import numpy as np
from scipy.special import ndtri

from overhaul._core import Array, collected_misses, warn
from overhaul.fitting._extremes import extremes
from overhaul.fitting._forms import Parameter
from overhaul.fitting._region import Region

Quantity = Callable[[Mapping[str, float]], float]
"""A number, from the value of each parameter by its name."""

_STEP = 1e-3  # of a difference, in standard errors


def wald(
    quantity: Quantity,
    free: Mapping[str, Parameter],
    values: dict[str, float],
    covariance: Array,
    confidence: float,
    own: Parameter | None,
) -> tuple[float, float]:
    """On the logarithm of a positive number, and for a parameter on its `own` link."""
    estimate, slopes = quantity(values), []
    if not isfinite(estimate):
        raise ValueError(f'Wald\'s method needs a finite estimate, got {estimate}; use method="likelihood"')
    for (name, each), variance in zip(free.items(), np.diag(covariance), strict=True):
        if not 1e-305 < variance < inf:
            raise ValueError(
                f"the variance of {name} is beyond the range of floating-point numbers; change its unit, or use "
                'method="likelihood"'
            )
        slope = each.slope(values[name])
        step = _STEP * float(np.sqrt(variance)) / slope
        step = step if each.link == "plain" else min(step, _STEP / 10)
        above, below = (values | {name: each.unlinked(each.linked(values[name]) + move)} for move in (step, -step))
        slopes.append((quantity(above) - quantity(below)) / (2 * step * slope))
    scale = own or Parameter("", 0, "log" if estimate > 0 else "plain")
    with np.errstate(all="ignore"):  # the square of a tiny number, such as a chance, would underflow
        size = float(np.max(np.abs(slopes) * np.sqrt(np.diag(covariance)), initial=0)) or 1.0
        error = size * float(np.sqrt(np.divide(slopes, size) @ covariance @ np.divide(slopes, size)))
    if not isfinite(error):
        raise ValueError('Wald\'s method needs a number that is finite near the estimate; use method="likelihood"')
    if error == 0:
        return estimate, estimate
    reach = float(ndtri((1 + confidence) / 2)) * error / scale.slope(estimate)
    return scale.unlinked(scale.linked(estimate) - reach), scale.unlinked(scale.linked(estimate) + reach)


def likelihood_ratio(
    quantity: Quantity, values: Mapping[str, float], make_region: Callable[[], Region]
) -> tuple[float, float]:
    """The range of the number where the log-likelihood is within χ²₁(confidence) / 2 of its maximum."""
    quantity(values)  # a function that fails or warns at the estimate does so plainly
    with collected_misses() as misses, np.errstate(all="ignore"):
        region = make_region()
        found = extremes(lambda place: quantity(region.values(place)), region)
    if misses:
        warn(misses[-1])
    return found
