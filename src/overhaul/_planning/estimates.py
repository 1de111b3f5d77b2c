"""What records say of the life, with bounds: the parameters, B10 and the mean."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from overhaul._core import collected_misses
from overhaul._files import Doubt
from overhaul._planning.cautions import ROUGH, beyond_covariates, fit_cautions, reading_cautions
from overhaul._planning.fits import FittedLaw, Ranking, fits, ranking
from overhaul._planning.groups import differing_groups
from overhaul.fitting import Records, weibayes


class Estimate(NamedTuple):
    value: float | None
    """None where the records give only a bound."""
    interval: tuple[float, float] | None
    """None where the value was fixed, or the interval could not be computed."""


@dataclass(frozen=True)
class Life:
    parameters: dict[str, Estimate]
    b10: Estimate
    mean: Estimate
    fitted: FittedLaw | None = None
    """None for Weibayes bounds."""
    ranking: Ranking | None = None
    is_rough: bool = False


def life(records: Records, family: str, fixed: Mapping[str, float], at: Mapping[str, Any], confidence: float) -> Life:
    if not records.failures and family == "weibull" and list(fixed) == ["shape"] and not records.covariates:
        return _bounds(records, fixed["shape"], confidence)
    fitted = FittedLaw(fits(records, family, fixed)[0], at)

    def interval(of: str | Callable[[Any], Any]) -> tuple[float, float] | None:
        try:
            return fitted.fit.interval(of, confidence, at=at)
        except ValueError:  # the records allow laws too extreme to compute with
            return None

    with collected_misses() as misses:
        parameters = {
            name: Estimate(value, None if name in fitted.fixed else interval(name))
            for name, value in fitted.parameters.items()
        }
        b10, mean = (Estimate(float(of(fitted.law)), interval(of)) for of in (_b10, _mean))
    is_rough = any(miss.startswith("interval") for miss in misses)
    return Life(parameters, b10, mean, fitted, ranking(records, fitted.fit), is_rough)


def life_cautions(records: Records, found: Life, file_has_survivors: bool) -> list[Doubt]:
    if found.fitted is None:
        return reading_cautions(records)
    groups = differing_groups(records, found.fitted.fit)
    return [
        *fit_cautions(records, found.fitted.fit, file_has_survivors, found.ranking),
        *([groups.doubt] if groups else []),
        *beyond_covariates(records, found.fitted),
        *[ROUGH] * found.is_rough,
    ]


def _b10(law: Any) -> Any:
    return law.ppf(0.1)


def _mean(law: Any) -> Any:
    return law.mean()


def _bounds(records: Records, shape: float, confidence: float) -> Life:
    law: Any = weibayes(
        records.time,
        failed=records.failed,
        entry=records.entry,
        count=records.count,
        shape=shape,
        confidence=confidence,
    )
    scale, b10, mean = (Estimate(None, (float(low), math.inf)) for low in (law.scale, _b10(law), _mean(law)))
    return Life({"shape": Estimate(shape, None), "scale": scale}, b10, mean)
