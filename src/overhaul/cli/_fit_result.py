"""What `overhaul fit` found for one group of records, as data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from overhaul._files import Doubt
from overhaul._planning import Life
from overhaul.cli._on_records import cautions_as_json, head, law_details, tail
from overhaul.fitting import Records


@dataclass(frozen=True)
class Result:
    """The life of one group of records, or the reason why it is not known."""

    group: str | None
    records: Records
    confidence: float
    life: Life | None
    cautions: Sequence[Doubt] = ()
    message: str = ""

    def as_json(self) -> dict[str, Any]:
        life = self.life
        fitted = life.fitted if life else None
        ranked = life.ranking.fits if life and life.ranking else []
        return {
            **head(self),
            "family": fitted.fit.family if fitted else life and "weibull",
            "parameters": life and {name: each.value for name, each in life.parameters.items()},
            "log_likelihood": fitted and fitted.fit.log_likelihood,
            "aic": fitted and fitted.fit.aic,
            "confidence": self.confidence,
            "intervals": life and {name: each.interval for name, each in life.parameters.items()},
            "b10": life and life.b10.value,
            "b10_interval": life and life.b10.interval,
            "mean_life": life and life.mean.value,
            "mean_life_interval": life and life.mean.interval,
            "status": "fitted" if fitted else "bound" if life else "invalid",
            "time_unit": self.records.time_unit,
            "families": [{"family": x.family, "aic": x.aic, "log_likelihood": x.log_likelihood} for x in ranked],
            "cautions": cautions_as_json(self),
            **(law_details(self.records, fitted) if fitted else {"fixed": ["shape"]} if life else {}),
            **tail(self),
        }
