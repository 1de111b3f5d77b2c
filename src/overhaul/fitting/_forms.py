"""The forms of law that can be fitted: their parameters by name, and the law that given values make."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import asin, sin, sqrt
from typing import Any, Literal

import numpy as np
from scipy.special import expit, logit

from overhaul._core import FINITE, NON_NEGATIVE, POSITIVE, Domain, Numbers
from overhaul._ext.fitting.maximum import can_fit
from overhaul.laws import FAMILIES, Competing, Law, Mixture

_SHARE = Domain("above 0 and below 1", 1e-300, 1 - 2.0**-53)


@dataclass(frozen=True)
class Parameter:
    """Its link takes it to the whole line. The kernel holds `sign` times that, at `place`: see forms.pxd."""

    name: str
    place: int
    link: Literal["log", "logit", "plain", "angle"]  # the last is for an effect: see virtual_age.pyx
    sign: int = 1
    is_time: bool = False  # it moves with the logarithm of the time scale

    @property
    def domain(self) -> Domain:
        return NON_NEGATIVE if self.name == "location" else {"log": POSITIVE, "logit": _SHARE}.get(self.link, FINITE)

    def linked(self, value: float) -> float:
        if self.link == "log":
            return float(np.log(value)) if value > 0 else -np.inf
        if self.link == "angle":
            return asin(sqrt(1 - value))
        return float(logit(value)) if self.link == "logit" else value

    def unlinked(self, z: float) -> float:
        if self.link == "log":
            return float(np.exp(z)) if z < 709 else np.inf
        if self.link == "angle":
            return 1 - sin(z) ** 2
        return float(expit(z)) if self.link == "logit" else float(z)

    def slope(self, value: float) -> float:
        """Of the parameter in its linked value."""
        return {"log": value, "logit": value * (1 - value), "plain": 1.0}[self.link]

    def stretched(self, value: float, log_factor: Numbers) -> Numbers:
        if not self.is_time:
            return value
        return value + log_factor if self.link == "plain" else value * np.exp(self.sign * log_factor)


@dataclass(frozen=True)
class Form:
    family: Any  # the class of the law, or of its parts
    joining: Literal["alone", "located", "mixed", "competing"]
    parameters: tuple[Parameter, ...]

    @property
    def has_parts(self) -> bool:
        return self.joining in ("mixed", "competing")

    def values(self, law: Any) -> list[float]:
        if not self.has_parts:
            return [getattr(law, parameter.name) for parameter in self.parameters]
        own = [value for part in law.laws for value in (part.shape, part.scale)]
        return [*own, float(law.weights[0])] if self.joining == "mixed" else own

    def law(self, values: Sequence[float], log_factor: Numbers = 0.0) -> Law:
        """With its times stretched by a factor, which may be an array."""
        moved = [each.stretched(value, log_factor) for each, value in zip(self.parameters, values, strict=True)]
        if not self.has_parts:
            return self.family(*moved)  # type: ignore[no-any-return]
        parts = [self.family(*moved[:2]), self.family(*moved[2:4])]
        return Mixture(parts, weights=[values[4], 1 - values[4]]) if self.joining == "mixed" else Competing(parts)


def _alone(family: Any) -> Form:
    parameters = (
        Parameter(name, place, "log" if power else "plain", power or 1, place == 1)
        for name, (place, power) in family._fitted.items()
    )
    return Form(family, "alone", tuple(parameters))


_WEIBULL = _alone(FAMILIES["weibull"])
_TWO_PARTS = tuple(
    replace(each, name=f"laws.{part}.{each.name}", place=each.place + 2 * part)
    for part in range(2)
    for each in _WEIBULL.parameters
)
FORMS = {name: _alone(family) for name, family in FAMILIES.items() if can_fit(family._kind)} | {
    "weibull3": Form(_WEIBULL.family, "located", (*_WEIBULL.parameters, Parameter("location", 2, "log", 1, True))),
    "weibull_mixture": Form(_WEIBULL.family, "mixed", (*_TWO_PARTS, Parameter("weights.0", 4, "logit"))),
    "weibull_competing": Form(_WEIBULL.family, "competing", _TWO_PARTS),
}
