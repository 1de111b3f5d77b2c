"""The families of built-in laws."""

from __future__ import annotations

from typing import Annotated, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import POSITIVE, Domain, Fleet, NonNegative, Numbers, Positive, common_shape, require, shapes_of
from overhaul._ext.laws import gamma, gompertz, loglogistic, lognormal, uniform, weibull
from overhaul._ext.runtime.domains import check_each
from overhaul.laws._law import SURVIVABLE, Law, law_class

# A narrower law would have all its mass within a few floats.
_GammaShape: TypeAlias = Annotated[ArrayLike, Domain("between 1e-8 and 1e10", 1e-8, 1e10)]
_Shape: TypeAlias = Annotated[ArrayLike, Domain("positive and at most 1e10", 1e-300, 1e10)]
_Sigma: TypeAlias = Annotated[ArrayLike, Domain("finite and at least 1e-10", 1e-10, POSITIVE.high)]
_LogScale: TypeAlias = Annotated[ArrayLike, Domain("between -700 and 700", -700.0, 700.0)]


class Parametric(Law):
    """A law of one family. `_kind` names its entry in the compiled core, from which all else follows."""

    _kind: ClassVar[float]
    _paper: ClassVar[tuple[str, tuple[float, ...]]] = "weibull", (1.0, 1.0)
    """The family and the parameters of a law whose log-quantiles rule its probability paper."""
    _low_boundary: ClassVar[str] = "the likelihood keeps rising as the shape falls toward 0"
    """What it means if a fit runs off toward the widest law of the family."""
    _fitted: ClassVar[dict[str, tuple[int, int]]] = {"shape": (0, 1), "scale": (1, 1)}
    """For each parameter that a fit finds: whether it is a power of the standard form's shape (0) or of its scale (1),
    and which power. The power 0 stands for the logarithm."""

    def __post_init__(self) -> None:
        if check_each(self.__dict__, self._rules) > 1:
            common_shape(shapes_of(self.__dict__))

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        """The kind, shape, scale and shift: this law is shift + scale * Z, with Z in its family's standard form."""
        return self._kind, self.__dict__["shape"], self.__dict__["scale"], 0.0

    def _join(self, fleet: Fleet) -> tuple[Numbers, ...]:
        return self._columns()


@law_class
class Exponential(Parametric):
    """Failures at a constant rate, whatever the age: S(t) = exp(-rate t).

    Parameters
    ----------
    rate : float or array_like
        Failures per unit of time. The mean life is 1 / rate.

    Raises
    ------
    ValueError
        If `rate` is not positive and finite.
    """

    rate: Positive
    _kind = weibull.EXPONENTIAL_KIND
    _fitted: ClassVar = {"rate": (1, -1)}

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        return self._kind, 1.0, 1 / self.__dict__["rate"], 0.0

    def _remaining(self, age: Numbers) -> Law:
        return Exponential(self.rate + 0 * age)


@law_class
class Weibull(Parametric):
    """The usual law of lives: S(t) = exp(-((t - location) / scale) ** shape), and 1 before the location.

    Parameters
    ----------
    shape : float or array_like
        A pure number, often called β. The hazard rises with age if it is above 1, and falls if it is below.
    scale : float or array_like
        In units of time, often called η. By this long past the location, 63.2% have failed.
    location : float or array_like, default 0
        The age before which nothing fails, in units of time.

    Raises
    ------
    ValueError
        If `shape` or `scale` is not positive, `location` is negative, or they do not broadcast together.
    """

    shape: _Shape
    scale: Positive
    location: NonNegative = 0.0
    _kind = weibull.KIND
    _optional = ("location",)

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        return self._kind, self.shape, self.scale, self.location


@law_class
class Gamma(Parametric):
    """A life that passes through stages: the density is in proportion to t ** (shape - 1) * exp(-t / scale).

    Parameters
    ----------
    shape : float or array_like
        A pure number, from 1e-8 to 1e10. If it is whole, the law is the sum of so many exponential stages.
    scale : float or array_like
        In units of time. The mean is shape * scale.

    Raises
    ------
    ValueError
        If a parameter is out of its range, or they do not broadcast together.
    """

    shape: _GammaShape
    scale: Positive
    _kind = gamma.KIND


@law_class
class Lognormal(Parametric):
    """A time whose logarithm is normal, as repair times and fatigue lives often are. Its hazard rises, then falls.

    Parameters
    ----------
    mu : float or array_like
        The mean of the natural logarithm of the time. The median is exp(mu) units of time.
    sigma : float or array_like
        The standard deviation of that logarithm, a pure number.

    Raises
    ------
    ValueError
        If `mu` is not between -700 and 700, `sigma` is below 1e-10, or they do not broadcast together.
    """

    mu: _LogScale
    sigma: _Sigma
    _kind = lognormal.KIND
    _fitted: ClassVar = {"mu": (1, 0), "sigma": (0, 1)}
    _paper = "lognormal", (0.0, 1.0)
    _low_boundary = "the likelihood keeps rising as sigma grows"

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        scale = np.exp(self.mu)
        return self._kind, self.sigma, scale if scale.ndim else float(scale), 0.0


@law_class
class Loglogistic(Parametric):
    """A law with a heavy tail: S(t) = 1 / (1 + (t / scale) ** shape). SciPy calls it `fisk`.

    Parameters
    ----------
    shape : float or array_like
        A pure number. Above 1 the hazard rises and then falls. At 1 or below it only falls, and the mean is infinite.
    scale : float or array_like
        The median, in units of time.

    Raises
    ------
    ValueError
        If a parameter is not positive, or they do not broadcast together.
    """

    shape: _Shape
    scale: Positive
    _kind = loglogistic.KIND
    _paper = "loglogistic", (1.0, 1.0)


@law_class
class Gompertz(Parametric):
    """A hazard that grows exponentially with age: S(t) = exp(-shape (exp(t / scale) - 1)), as in SciPy.

    Parameters
    ----------
    shape : float or array_like
        A pure number. The hazard of a new unit is shape / scale.
    scale : float or array_like
        The time in which the hazard grows by a factor of e.

    Raises
    ------
    ValueError
        If a parameter is not positive, or they do not broadcast together.
    """

    shape: Positive
    scale: Positive
    _kind = gompertz.KIND
    _low_boundary = "they show no rising hazard, so the likelihood is greatest in the exponential limit"


@law_class
class Uniform(Parametric):
    """Every time between two limits is as likely as any other.

    Parameters
    ----------
    low : float or array_like
        The least value, in units of time.
    high : float or array_like
        The greatest value, in the same unit.

    Raises
    ------
    ValueError
        If `low` is negative, `high` is not above it, or they do not broadcast together.
    """

    low: NonNegative
    high: Positive
    _kind = uniform.KIND

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self._columns()[2] > 0, "high", "above low", self.high)

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        return self._kind, 1.0, self.__dict__["high"] - self.low, self.low

    def _remaining(self, age: Numbers) -> Law:
        require(age < self.high, "age", SURVIVABLE, age)
        return Uniform(np.maximum(self.low - age, 0), self.high - age)


FAMILIES: dict[str, type[Parametric]] = {
    law.__name__.lower(): law for law in (Exponential, Weibull, Gamma, Lognormal, Gompertz, Uniform, Loglogistic)
}
"""The families of built-in laws by their lower-case names."""
