"""The built-in probability laws. Every parameter may be an array, which makes a fleet of laws."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    NUMBER,
    POSITIVE,
    PROBABILITY,
    Domain,
    Fleet,
    Frozen,
    NonNegative,
    Numbers,
    Positive,
    as_generator,
    common_shape,
    require,
    shapes_of,
)
from overhaul._ext.laws.laws import KINDS, METHODS, apply_blocks, apply_each
from overhaul._ext.runtime.domains import check_each

# A narrower law would have all its mass within a few floats.
_GammaShape: TypeAlias = Annotated[ArrayLike, Domain("between 1e-8 and 1e10", 1e-8, 1e10)]
_WeibullShape: TypeAlias = Annotated[ArrayLike, Domain("positive and at most 1e10", 1e-300, 1e10)]
_Sigma: TypeAlias = Annotated[ArrayLike, Domain("finite and at least 1e-10", 1e-10, POSITIVE.high)]
_LogScale: TypeAlias = Annotated[ArrayLike, Domain("between -700 and 700", -700.0, 700.0)]


class Law(Frozen):
    """What the built-in laws share. Arguments broadcast against the parameters, and scalars in give scalars out."""

    _kind: ClassVar[float]

    def __post_init__(self) -> None:
        if check_each(self.__dict__, self._rules) > 1:
            common_shape(shapes_of(self.__dict__))

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        """The kind, shape, scale and shift: this law is shift + scale * Z, with Z in its family's standard form."""
        return self._kind, self.__dict__["shape"], self.__dict__["scale"], 0.0

    def sf(self, t: ArrayLike) -> Numbers:
        """The probability of surviving past t."""
        return self._apply("sf", "t", NUMBER.check("t", t))

    def cdf(self, t: ArrayLike) -> Numbers:
        """The probability of failing by t."""
        return self._apply("cdf", "t", NUMBER.check("t", t))

    def pdf(self, t: ArrayLike) -> Numbers:
        """The density at t."""
        return self._apply("pdf", "t", NUMBER.check("t", t))

    def hazard(self, t: ArrayLike) -> Numbers:
        """The failure rate at age t, pdf / sf, also where both underflow."""
        return self._apply("hazard", "t", NUMBER.check("t", t))

    def ppf(self, q: ArrayLike) -> Numbers:
        """The time by which a share q has failed."""
        return self._apply("ppf", "q", PROBABILITY.check("q", q))

    def mean(self) -> Numbers:
        """The expected value."""
        return self._apply("mean", "", 0.0)

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Any = None) -> Numbers:
        """Random draws: one for each law in the fleet, or an array of shape `size`. `rng` is a seed or a Generator."""
        shape = common_shape(shapes_of(self.__dict__)) if size is None else size
        return self._apply("ppf", "size", NUMBER.check("size", as_generator(rng).random(shape)))

    def _apply(self, method: str, name: str, x: Numbers) -> Numbers:
        fleet = Fleet()
        fleet.add("the law", *self._columns())
        if fleet.shapes or isinstance(x, float):
            return fleet.run(apply_each, ("method", METHODS[method]), (name, x))[0]
        y = np.empty(x.shape)
        apply_blocks(*self._columns(), METHODS[method], x, y)
        return y


@dataclass(frozen=True, eq=False)
class Exponential(Law):
    """S(t) = exp(-rate t)."""

    rate: Positive
    _kind = KINDS["exponential"]

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        return self._kind, 1.0, 1 / self.__dict__["rate"], 0.0


@dataclass(frozen=True, eq=False)
class Weibull(Law):
    """S(t) = exp(-(t / scale) ** shape)."""

    shape: _WeibullShape
    scale: Positive
    _kind = KINDS["weibull"]


@dataclass(frozen=True, eq=False)
class Gamma(Law):
    """The density is in proportion to t ** (shape - 1) * exp(-t / scale)."""

    shape: _GammaShape
    scale: Positive
    _kind = KINDS["gamma"]


@dataclass(frozen=True, eq=False)
class Lognormal(Law):
    """The logarithm is normal, with mean mu and standard deviation sigma."""

    mu: _LogScale
    sigma: _Sigma
    _kind = KINDS["lognormal"]

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        scale = np.exp(self.mu)
        return self._kind, self.sigma, scale if scale.ndim else float(scale), 0.0


@dataclass(frozen=True, eq=False)
class Gompertz(Law):
    """S(t) = exp(-shape (exp(t / scale) - 1)), as in SciPy."""

    shape: Positive
    scale: Positive
    _kind = KINDS["gompertz"]


@dataclass(frozen=True, eq=False)
class Uniform(Law):
    """Every time between low and high is as likely as any other."""

    low: NonNegative
    high: Positive
    _kind = KINDS["uniform"]

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self._columns()[2] > 0, "high", "above low", self.high)

    def _columns(self) -> tuple[float, Numbers, Numbers, Numbers]:
        return self._kind, 1.0, self.__dict__["high"] - self.low, self.low


FAMILIES: dict[str, type[Law]] = {
    law.__name__.lower(): law for law in (Exponential, Weibull, Gamma, Lognormal, Gompertz, Uniform)
}
"""The built-in laws by their lower-case names."""
