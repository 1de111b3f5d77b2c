"""How far a gauge's scatter can set a reading back.

Wear only widens the law of the changes, so any measure of their width bounds the scatter. Two are taken that repairs
hardly sway: one about the middle, which is tight for steady wear, and one among the smallest changes, for erratic wear.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from overhaul.fitting._wear.paths import Paths

_REACH = 6  # in standard deviations of a change; a few changes get more
_CHANCE = 1e-4  # that normal errors go further, anywhere in the readings
_FEWEST_GAPS = 3


def furthest_back(paths: Paths) -> float:
    """It is never less than the mean step forward, or than two steps of the gauge."""
    forward = float(paths.changes[paths.changes > 0].mean())
    return max(min(_by_the_middle(paths), _by_the_smallest(paths)), 1.01 * forward, 2.01 * paths.resolution)


def _by_the_middle(paths: Paths) -> float:
    changes, spans = paths.changes, paths.spans
    rate = max(float(np.median(changes / spans)), 0)
    misses = abs(changes - rate * spans)
    usual = misses[misses <= 4.5 * np.median(misses) + 1.5 * paths.resolution]
    spread = float(usual.max() and usual.max() * np.sqrt(np.mean((usual / usual.max()) ** 2)))
    return (_REACH + 20 / len(changes)) * spread - rate * float(np.median(spans))


def _by_the_smallest(paths: Paths) -> float:
    """Adding anything to a normal error brings no two of its quantiles closer."""
    size = len(paths.changes)
    if (gaps := int(0.3 * size)) < _FEWEST_GAPS:
        return np.inf
    lows = np.array([1, 1 + size // 25, 1 + size // 8, 1 + size // 4])
    ranks = np.array([lows, lows + gaps])
    widths = np.diff(np.partition(paths.changes, ranks.ravel())[ranks], axis=0) + paths.resolution
    spread = (widths / np.diff(ndtri((ranks + 0.6) / (size + 0.2)), axis=0)).min()
    return float(-stdtrit(min(1.5 * gaps, 30), _CHANCE / size) * spread)
