"""Choose replacement ages for 10,000 simulated assets when the crew has too few hours for all the planned work.

A price on each crew hour adds to `preventive_cost` and leaves the assets independent, so the library solves them
all at once. SciPy then finds the price at which the planned work just fits. That price is the Lagrange multiplier
of the cap. Times are in years.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

import overhaul as oh

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class Group:
    """Assets whose lives are of one family, and the crew hours that a planned replacement of each takes."""

    model: oh.AgeReplacement
    hours: Array

    def at_price(self, price: float) -> oh.AgeReplacement:
        """The same assets, when each planned hour costs `price` more."""
        return replace(self.model, preventive_cost=self.model.preventive_cost + price * self.hours)

    def workload(self) -> oh.AgeReplacement:
        """A model whose cost rate is the planned hours per year: it counts hours, and nothing for a failure."""
        return replace(self.model, preventive_cost=self.hours, failure_cost=0)


@dataclass(frozen=True)
class Plan:
    """The ages of each group, with their total cost and planned hours per year."""

    ages: list[Array]
    cost: float
    hours: float
    price: float


def simulated_fleet(size: int, seed: int = 1) -> list[Group]:
    """Five equal groups: four built-in families and one from SciPy."""
    rng, n = np.random.default_rng(seed), size // 5
    lives = [
        oh.Weibull(shape=rng.uniform(2, 4, n), scale=rng.uniform(5, 30, n)),
        oh.Gamma(shape=rng.uniform(4, 8, n), scale=rng.uniform(1, 4, n)),
        oh.Lognormal(mu=rng.uniform(2, 3, n), sigma=rng.uniform(0.2, 0.4, n)),
        oh.Gompertz(shape=rng.uniform(0.01, 0.1, n), scale=rng.uniform(2, 8, n)),
        stats.fisk(6, scale=rng.uniform(5, 30, n)),
    ]
    groups = []
    for life in lives:
        cost = rng.uniform(500, 2000, n)
        model = oh.AgeReplacement(life=life, preventive_cost=cost, failure_cost=cost * rng.uniform(4, 12, n))
        groups.append(Group(model, hours=rng.uniform(4, 24, n)))
    return groups


def plan_within(groups: Sequence[Group], cap: float) -> Plan:
    """The cheapest plan with at most `cap` planned hours per year."""
    if not cap > 0:
        raise ValueError(f"cap must be positive, got {cap}")
    workloads = [group.workload() for group in groups]
    fitting: dict[float, tuple[list[Array], float]] = {}

    @cache
    def excess(price: float) -> float:
        ages = [group.at_price(price).optimize().policy["age"] for group in groups]
        hours = sum(float(work.cost_rate(age).sum()) for work, age in zip(workloads, ages, strict=True))
        if hours <= cap:
            fitting[price] = ages, hours
        return hours - cap

    if excess(0.0) > 0:
        # This ends, because nothing is planned once a planned replacement costs more than a failure.
        low, high = 0.0, float(np.mean(groups[0].model.failure_cost / groups[0].hours)) / 10
        while excess(high) > 0:
            low, high = high, 2 * high + 1
        optimize.brentq(excess, low, high, rtol=1e-10)
    # The root may lie on either side of the cap, so take the lowest price tried that fits.
    price = min(fitting)
    ages, hours = fitting[price]
    cost = sum(float(group.model.cost_rate(age).sum()) for group, age in zip(groups, ages, strict=True))
    return Plan(ages, cost, hours, price)


def main() -> None:
    groups = simulated_fleet(10_000)
    for label, cap in (("No cap", np.inf), ("Capped", 14_000)):
        plan = plan_within(groups, cap)
        print(f"{label}: {plan.hours:,.0f} hours and {plan.cost:,.0f} a year; one more hour saves {plan.price:.2f}")


if __name__ == "__main__":
    main()
