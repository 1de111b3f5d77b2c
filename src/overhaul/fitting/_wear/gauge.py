"""The mean and the variance of wear, from a gauge that rounds and scatters.

Errors cancel between a unit's first and last readings, so all the change over all the time is an unbiased mean rate.
An error makes one change too large and the next too small, which wear does not. That tells the gauge's variance from
the wear's, in the normal likelihood of Whitmore, "Estimating degradation by a Wiener diffusion process subject to
measurement error". It needs only the moments to be right, so it serves skewed wear too, with a covariance that allows
for the skew. Half the logarithm of the variance rate is added, as in Chung and others, "A nondegenerate penalized
likelihood estimator for variance parameters in multilevel models": it pays for the fitted mean, and keeps clear of 0.

Rounding errors are independent only between readings whose change is uncertain by a good part of the gauge's step. So
the readings of a coarse gauge are thinned until they are.
"""

from math import exp, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from overhaul._core import Array
from overhaul._ext.fitting.gauge import precisions, whitened
from overhaul.fitting._wear.paths import Paths

_Chain = tuple[Array, Array, Array]

# The third and the fourth cumulant of wear per unit of time, over variance² / mean and variance³ / mean².
CUMULANTS = {"gamma": (2.0, 6.0), "shocks": (1.5, 3.0)}
_NEGLIGIBLE = 0.01  # the bias that linked rounding errors may leave in the variance rate


class Moments(NamedTuple):
    variance_rate: float
    noise: float
    """The variance of a reading."""
    log_likelihood: float
    covariance: Array
    """Of the logarithms of the mean rate and the variance rate."""


class _Split(NamedTuple):
    height: float
    variance_rate: float
    noise: float
    has_exact_start: bool


def moments(paths: Paths, process: str, *, is_gauge_unknown: bool = False) -> Moments:
    """Of paths in their own units. If the gauge is unknown, it may scatter even though no reading steps back."""
    limits, used, span = _noise_limits(paths), paths, float(np.median(paths.spans))
    if is_gauge_unknown:
        most = float(np.mean(paths.residuals**2))
        limits = 1e-4 * most, most
    found = _best_split(paths, limits)
    longest = float(np.median(paths.lengths)) / (1 if limits[0] == limits[1] else 3)
    while 1.5 * span <= longest and _are_errors_linked(paths, process, found, span):
        span = min(2 * span, longest)
        if len((fewer := paths.thinned(span)).spans) < 8:
            break
        used, found = fewer, _best_split(fewer, limits)
    _, variance, noise, has_exact_start = found
    logs, squares = whitened(_chain(paths, has_exact_start), paths.residuals, noise / variance)
    log_likelihood = -(len(paths.spans) * log(2 * pi * variance) + logs + squares / variance) / 2
    return Moments(variance, noise, log_likelihood, _covariance(used, process, found, limits))


def _noise_limits(paths: Paths) -> tuple[float, float]:
    """Rounding has a known variance. Scatter beyond it shows in the steps back, which it must be able to explain."""
    rounding, backs = paths.resolution**2 / 12, -paths.changes[paths.changes < 0]
    if not len(backs):
        return rounding, rounding
    least = max(rounding, max(sqrt(np.mean(backs**2)) - paths.resolution, 0) ** 2 / 4)
    return least, float(backs.max() * (2 + 20 / len(backs) ** 2)) ** 2


def _chain(paths: Paths, has_exact_start: bool) -> _Chain:
    links = (~paths.is_first[paths.ends - 1]).astype(float)
    return paths.spans, 1 + links if has_exact_start else np.full(len(links), 2.0), links


def _best_split(paths: Paths, limits: tuple[float, float]) -> _Split:
    """Units that all start at one level were either set there, or measured from their own first readings."""
    firsts = paths.level[paths.is_first & ~paths.is_last]
    if len(firsts) == 1 or np.ptp(firsts):
        return _split(paths, limits, False)
    exact = _split(paths, limits, True)
    return exact if limits[0] == limits[1] else max(exact, _split(paths, limits, False))


def _split(paths: Paths, limits: tuple[float, float], has_exact_start: bool) -> _Split:
    """A search in the ratio of the two variances, for each of which the best variance rate has a closed form."""
    chain, freedom = _chain(paths, has_exact_start), len(paths.spans) - 1
    plain = float(np.sum(paths.residuals**2 / paths.spans)) / freedom
    if not limits[1] > 1e-12 * plain * paths.spans.min():
        return _Split(0.0, plain, limits[0], has_exact_start)
    from scipy.optimize import minimize_scalar

    def at(log_ratio: float) -> _Split:
        logs, squares = whitened(chain, paths.residuals, ratio := exp(log_ratio))
        variance = min(max(squares / freedom, limits[0] / ratio), limits[1] / ratio)
        height = -(freedom * log(variance) + logs + squares / variance) / 2
        return _Split(height, variance, variance * ratio, has_exact_start)

    most = log(1e3 * float(paths.lengths.sum()))
    nodes = np.linspace(min(log(limits[0] / (2 * plain + limits[0])), most - 1), most, 12)
    best = int(np.argmax([at(node).height for node in nodes]))
    bounds = nodes[max(best - 1, 0)], nodes[min(best + 1, len(nodes) - 1)]
    return at(minimize_scalar(lambda x: -at(x).height, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x)


def _are_errors_linked(paths: Paths, process: str, found: _Split, span: float) -> bool:
    """Their covariance goes with the characteristic function of the change, at one turn for each step of the gauge."""
    if not (step := paths.resolution):
        return False
    turn, variance = 2 * pi / step, found.variance_rate
    square = (turn * variance / paths.pace) ** 2
    damping = np.log1p(square) / square if process == "gamma" else 1 / (1 + square / 4)
    decay = turn**2 * (variance * span * damping / 2 + max(found.noise - step**2 / 12, 0))
    return (step / pi) ** 2 * exp(-decay) > _NEGLIGIBLE * variance * span


def _covariance(paths: Paths, process: str, found: _Split, limits: tuple[float, float]) -> Array:
    """The estimate is nearly a quadratic form in the changes, whose diagonal meets their third and fourth cumulants."""
    _, variance, noise, has_exact_start = found
    chain, spans, mean = _chain(paths, has_exact_start), paths.spans, paths.pace
    # The diagonals of the scores in the logarithms of the two variances add up to that of the inverse.
    above, below = (precisions(chain, variance * factor, noise) for factor in (1 + 1e-4, 1 - 1e-4))
    of_wear = (below - above) / 2e-4
    of_noise = (above + below) / 2 - of_wear
    own, shared = (variance * float(spans @ x) / 2 for x in (of_wear, of_noise))
    other = max(len(spans) / 2 - own - 2 * shared, 0)
    lean = shared / (other + 12 * (noise / (limits[1] - limits[0])) ** 2) if limits[1] > limits[0] else 0.0
    information = max(own - lean * shared, 0.5)  # which the added logarithm has by itself
    weights = (of_wear - lean * of_noise) / (2 * information)
    third, fourth = CUMULANTS[process]
    total, errors = mean * spans.sum(), len(paths.lengths) * (2 - has_exact_start)
    first = (variance * spans.sum() + errors * noise) / total**2
    second = 1 / information + fourth * variance**3 / mean**2 * float(spans @ weights**2)
    both = third * variance**2 / mean * float(spans @ weights) / total
    return np.array([[first, both], [both, second]])
