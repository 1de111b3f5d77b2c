"""What the models return."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from overhaul._core.checks import Numbers, counted
from overhaul._core.paths import published_in
from overhaul._core.tabular import Table, Tabular


@published_in("overhaul.results")
@dataclass(frozen=True, init=False)
class Optimum(Tabular):
    """The best policy of each asset, as a model's `optimize` returns it.

    Each value is a scalar for one asset, and otherwise an array with the shape of the fleet. The objective is the cost
    rate, or for `ImperfectRepair` the profit rate. Printed, or as a frame, it has a column for each policy variable.

    Attributes
    ----------
    policy : dict
        The value of every policy variable by its name, also of those held fixed. Each is in its own unit, such as time
        for "age". Counts are floats, so that they can be `inf`.
    value : float or ndarray
        The objective under that policy, in money per unit of time.
    baseline : float or ndarray
        The objective with no planned action, in money per unit of time. The gap between it and `value` is what the
        policy gains.
    error : float or ndarray
        An estimate of how far the arithmetic may have put `value` off, in the same unit. It does not cover any doubt
        about the law or the costs.
    status : str or ndarray
        How the search ended. It is "optimal" for the best of all policies, "never" if it is best never to act, so that
        the policy is `inf`, "at_bound" if `bounds` stopped the search, and "not_converged" if the search missed its
        accuracy or met a limit.
    """

    policy: dict[str, Numbers]
    value: Numbers
    baseline: Numbers
    error: Numbers
    status: Numbers

    def __init__(
        self, policy: dict[str, Numbers], value: Numbers, baseline: Numbers, error: Numbers, status: Numbers
    ) -> None:
        # A frozen dataclass would set these one at a time, which takes longer than finding many an optimum.
        fields = self.__dict__
        fields["policy"], fields["value"], fields["baseline"] = policy, value, baseline
        fields["error"], fields["status"] = error, status

    def _table(self) -> Table:
        values = self._values()
        return Table.of(values.pop("policy") | values, "asset")

    def __str__(self) -> str:
        if not np.ndim(self.status):
            return super().__str__()
        counts = (f"{n:,} {status}" for status, n in Counter(np.ravel(self.status).tolist()).most_common())
        return f"{super().__str__()}\n{', '.join([counted(np.size(self.status), 'asset'), *counts])}"


@published_in("overhaul.results")
@dataclass(frozen=True)
class Estimate(Tabular):
    """The outcome of a simulation, as a model's `simulate` returns it.

    Attributes
    ----------
    value : float or ndarray
        The simulated cost rate or profit rate, in money per unit of time, or the mean utility, in points.
    standard_error : float or ndarray
        The standard error of `value`, in the same unit. With many cycles, the true value lies within two of these about
        95 times in 100. Four times as many cycles halve it.
    """

    value: Numbers
    standard_error: Numbers
