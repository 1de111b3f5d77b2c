"""What the models return."""

from dataclasses import dataclass

from overhaul._core.checks import Numbers
from overhaul._core.paths import published_in


@published_in("overhaul.results")
@dataclass(frozen=True, init=False)
class Optimum:
    """The best policy of each asset. Each field is a scalar, or an array with the shape of the fleet."""

    policy: dict[str, Numbers]
    """The value of every policy variable, also those held fixed. Counts are floats, so that they can be inf."""
    value: Numbers
    """The objective under that policy."""
    baseline: Numbers
    """The objective of doing nothing."""
    error: Numbers
    """An estimate of the absolute error of `value`."""
    status: Numbers
    """"optimal", "never" (the policy is inf), "at_bound" (stopped by `bounds`) or "not_converged"."""

    def __init__(
        self, policy: dict[str, Numbers], value: Numbers, baseline: Numbers, error: Numbers, status: Numbers
    ) -> None:
        # A frozen dataclass would set these one at a time, which takes longer than finding many an optimum.
        fields = self.__dict__
        fields["policy"], fields["value"], fields["baseline"] = policy, value, baseline
        fields["error"], fields["status"] = error, status


@published_in("overhaul.results")
@dataclass(frozen=True)
class Estimate:
    """The outcome of a simulation."""

    value: Numbers
    standard_error: Numbers
