"""Laws drawn at random from those that the records allow, for carrying a fit's uncertainty into a simulation.

A draw starts as a standard normal vector z, in the axes of the `Region`. It is then moved along its ray to where the
log-likelihood has fallen by |z|²/2. So each likelihood-ratio region holds the share of the draws that its confidence
says, however skewed the likelihood is.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from overhaul._core import Array, Numbers
from overhaul.fitting._basis import Basis
from overhaul.fitting._region import Region
from overhaul.fitting._result import Fit
from overhaul.laws import Law

_MANY = 1000  # failures for each parameter, beyond which the likelihood is normal


@dataclass(frozen=True)
class Draws:
    basis: Basis
    values: dict[str, Array]
    away: dict[str, Numbers]
    """How far each unit's covariates lie from their means."""

    def law(self, draws: NDArray[np.intp], units: NDArray[np.intp]) -> Law:
        """A fleet, with an element for each pair of a draw and a unit."""
        values: dict[str, Any] = {name: each[draws] for name, each in self.values.items()}
        return self.basis.law(values, {name: np.asarray(each)[units] for name, each in self.away.items()})


def draw_laws(fit: Fit, covariates: Mapping[str, Any], number: int, rng: np.random.Generator) -> Draws:
    """The normal vectors are a Latin hypercube. `covariates` has an array over the units for each."""
    basis, size = fit._basis, len(fit.covariance)
    found = [fit.parameters] * number
    if size and basis.lifetimes:
        region = Region(dict(basis.problems()), fit.parameters, 0.95)
        is_normal = basis.lifetimes["failed"] @ basis.lifetimes["count"] > _MANY * size and size < 3
        normals = ndtri((np.array([rng.permutation(number) for _ in range(size)]).T + 0.5) / number)
        with np.errstate(all="ignore"):
            found = [region.values(z if is_normal else _moved(region, z)) for z in normals]
    values = {name: np.array([each[name] for each in found]) for name in fit.parameters}
    return Draws(basis, values, basis.offsets(covariates))


def _moved(region: Region, normal: Array) -> Array:
    other = region.narrowed(1)
    other.radius, other.noise = float(np.linalg.norm(normal)), max(region.noise, 1e-3)
    return other.edge(normal) if other.radius else normal
