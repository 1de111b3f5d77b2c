"""Confidence intervals for the virtual-age process, where an effect was estimated."""

from collections.abc import Iterator, Mapping
from math import inf, isfinite, sqrt

import numpy as np
from scipy.special import ndtri

from overhaul._core import Array
from overhaul.fitting._region import Region
from overhaul.fitting._repairs.effects import EFFECTS, Effects

_MOST_ISLANDS = 4


class EffectsRegion(Region):
    """A region that may be long in the effects, since a hazard that hardly changes says little about them."""

    def __init__(self, effects: Effects, values: Mapping[str, float], confidence: float) -> None:
        self.effects = effects
        super().__init__({"": effects}, values, confidence)

    def _axes(self, information: Array, gradient: Array) -> Array:
        """No angle's standard error is taken to be above 1. At an end its curvature may have any sign."""
        sizes = np.diag(information)
        is_slack = (np.arange(len(sizes)) >= 2) & (sizes < 0)
        information = information + np.diag((np.arange(len(sizes)) >= 2) - sizes * is_slack)
        return super()._axes(information, np.zeros_like(gradient))

    def islands(self) -> Iterator[Array]:
        """Of the maxima and the nodes that lie in the region, those furthest from the estimate and from each other.

        A search that starts at an end of an effect sees no slope there, so one more starts a little way in.
        """
        effects, (centre,) = self.effects, self.centres
        if (is_at_end := np.isin(effects.values(centre), (0, 1))[effects.is_free] & (effects.free >= 2)).any():
            yield self.edge(self._place(is_at_end.astype(float))) / 2
        known = [values for _, values in effects.summits] + [x for row in effects.survey[1] for x in row if x]
        moves = [(effects.point(values) - centre)[effects.free] for values in known]
        inside = [x for x in moves if (x >= self.limits[0]).all() and self.holds(self._place(x))]
        chosen = [np.zeros(self.size)]
        while inside and len(chosen) <= _MOST_ISLANDS:
            gaps = [min(np.linalg.norm((move - other)[2:]) for other in chosen) for move in inside]
            if max(gaps) < 0.25:
                break
            chosen.append(inside[int(np.argmax(gaps))])
            yield self._place(chosen[-1])


def effect_interval(effects: Effects, name: str, values: Mapping[str, float], confidence: float) -> tuple[float, float]:
    """The least and the greatest value of an effect whose profile is within χ²₁(confidence) / 2 of the maximum."""
    from scipy.optimize import brentq

    place = [each.name for each in EFFECTS].index(name)
    centre = effects.point(list(values.values()))
    peak, radius = effects.likelihood(centre)[0], float(ndtri((1 + confidence) / 2))
    trough = effects.trough(centre) if effects.has_ties else 1.0

    def room(effect: float) -> float:
        if effect == values[name]:
            return radius
        height = _height(effects, {**effects.fixed, name: effect}, trough)
        return radius - sqrt(2 * max(peak - height, 0)) if height > -inf else -1e3

    top = trough if place == 0 else 1.0
    peaks = [found[2 + place] for _, found in effects.summits]
    nodes = sorted({values[name], *(x for x in (*effects.grid[place], *peaks) if x <= top)})
    bounds = []
    for walk, end in ((nodes, 0.0), (nodes[::-1], 1.0)):
        first = next(i for i, node in enumerate(walk) if room(node) >= 0)
        bounds.append(brentq(room, walk[first - 1], walk[first], xtol=1e-11) if first else end)
    return bounds[0], bounds[1]


def _height(effects: Effects, fixed: dict[str, float], trough: float) -> float:
    """Of the profile, with these effects held, and short of the slope that ties make."""
    if len(fixed) == len(EFFECTS):
        return effects.profile(*(fixed[each.name] for each in EFFECTS))[0]
    rest = Effects(effects.family, effects.log, fixed)
    nodes = rest.survey[0][np.array(rest.grid[0]) <= trough]
    return max((x for x in (*(x for x, _ in rest.summits), *nodes.flat) if isfinite(x)), default=-inf)
