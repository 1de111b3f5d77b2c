"""Past each limit in docs/accuracy.md comes an error or a warning, soon and within a cap on memory."""

import threading

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import AGE, BLOCK, MINIMAL, MINOR, REPAIR, SHOCK, WEAR
from overhaul import numerics

pytestmark = pytest.mark.memory

SPARE = 400 * 2**20
UNIT = oh.Exponential(1)

ERRORS = {
    "repairs by t": (lambda: REPAIR.model(life=UNIT, life_ratio=1).availability(1e5, 3000), "more than 2,000 repairs"),
    "listed stages": (lambda: REPAIR.model(life=[UNIT] * 2002, life_ratio=1), "from 1 to 2,001 stages"),
    "stages of an expansion": (lambda: REPAIR.model(life=oh.Gamma(1e9, 1)).expansion(1), "at most 2,000 exponential"),
    "repairs of an expansion": (lambda: REPAIR.model(life=UNIT).expansion(10**15), "at most 2,000 exponential"),
    "simulated repairs": (lambda: REPAIR.model().simulate(1e6 + 1), "at most 1,000,000"),
    "updates": (lambda: MINOR.model().cost_rate(20, 1e6 + 1), "from 1 to 1,000,000"),
    "mean shocks": (lambda: SHOCK.model(1e-7).cost_rate(2, 4), "the limit is 1,000,000"),
    "visits": (lambda: WEAR.model().cost_rate(2.4e-4, 4), "at most 20,000 visits"),
    "pieces of a wear rate": (lambda: WEAR.model(wear_rate=lambda x: 2 + np.sin(1e7 * x)), "more than 20,000"),
    "cycles": (lambda: AGE.model().simulate(4, cycles=10**12 + 1), "from 2 to 1e12"),
    "events": (lambda: BLOCK.model(life=oh.Uniform(0, 1)).simulate(1e12, cycles=2), "more than 100,000,000 events"),
    "repairs in a cycle": (lambda: MINIMAL.model().simulate(1e6), "more than 100,000,000 events"),
    "visits in a cycle": (lambda: SHOCK.model().simulate(1e-9, 4), "more than 100,000,000 events"),
    "terms": (lambda: numerics.convolution_cdf(UNIT, 1e6 + 1, 1), "from 0 to 1,000,000"),
    "iterations": (lambda: numerics.iterated_kernel(np.subtract, 201, 0, 1), "from 1 to 200"),
    "degree": (lambda: numerics.partial_fractions([1], np.ones(502)), "1 to 501 coefficients"),
    "time of a transform": (lambda: numerics.invert_laplace(np.reciprocal, 1e101), "between 1e-100 and 1e100"),
    "gamma shape": (lambda: oh.Gamma(2e10, 1), "between 1e-8 and 1e10"),
    "lognormal mu": (lambda: oh.Lognormal(701, 1), "between -700 and 700"),
    "rtol": (lambda: numerics.integrate(np.exp, 0, 1, rtol=1e-15), "between 1e-14 and 0.1"),
    "atol": (lambda: numerics.convolution_cdf(UNIT, 2, 1, atol=1e-251), "between 1e-250 and 0.1"),
}


@pytest.mark.parametrize(("call", "message"), ERRORS.values(), ids=ERRORS)
def test_an_error(call, message, in_child):
    with pytest.raises(ValueError, match=message):
        in_child(call, spare=SPARE)


@pytest.mark.parametrize(
    "call",
    [
        pytest.param(
            lambda: numerics.solve_volterra(lambda x, y: 0, lambda x: np.sin(1e6 * x), 0, 1),
            id="panels of a solution",
        ),
        pytest.param(
            lambda: numerics.solve_volterra(lambda x, y: np.sin(1e6 * y), np.cos, 0, 1),
            id="values of a kernel",
        ),
        pytest.param(
            lambda: SHOCK.model(damage=oh.Gamma(1e-7, 1e3)).cost_rate(2, 4),
            id="most shocks",
        ),
    ],
)
def test_an_error_from_a_limit_on_work(call, in_child):
    with pytest.raises(ValueError, match=r"more than (1,500 panels|4,000,000 shocks)"):
        in_child(call, spare=SPARE, deadline=120)


WARNINGS = {
    "pieces of an integral": lambda: numerics.integrate(lambda x: np.sin(1e9 * x), 0, 1),
    "terms of an inversion": lambda: numerics.invert_laplace(lambda s: np.exp(-s) / s, 1 + 1e-7),
    "panels of a renewal function": lambda: numerics.renewal_function(oh.Uniform(1, 1.00001), 1e9),
}


@pytest.mark.parametrize("call", WARNINGS.values(), ids=WARNINGS)
def test_a_warning(call, in_child):
    # The child inherits the filter that makes warnings errors.
    with pytest.raises(oh.AccuracyWarning, match="did not converge"):
        in_child(call, spare=SPARE)


class Rippled(stats.rv_continuous):
    """A cumulative hazard with more waves than a table has panels."""

    def _logsf(self, x):
        return -x - np.sin(1e5 * x) / 2e5

    def _sf(self, x):
        return np.exp(self._logsf(x))

    def _cdf(self, x):
        return -np.expm1(self._logsf(x))

    def _pdf(self, x):
        return (1 + np.cos(1e5 * x) / 2) * self._sf(x)

    def _ppf(self, q):
        return -np.log1p(-q)


STATUSES = {
    "updates": lambda: MINOR.model(update_interval=oh.Exponential(1e6)).optimize(),
    "panels of a table": lambda: AGE.model(life=Rippled(a=0)).optimize(age=1),
}


@pytest.mark.parametrize("call", STATUSES.values(), ids=STATUSES)
def test_a_status(call, in_child):
    def child():
        with pytest.warns(oh.AccuracyWarning):
            return call().status

    assert in_child(child, spare=SPARE) == "not_converged"


def test_more_workers_than_there_is_memory_for(in_child):
    """Each thread needs address space for its stack. The call may do with fewer, or raise a MemoryError."""
    fleet = AGE.model(np.linspace(1, 2, 1000))

    def child():
        threading.stack_size(2**26)  # too large for the stacks of earlier threads to be reused
        try:
            return fleet.cost_rate(4, workers=10**9).tolist()
        except MemoryError:
            return None

    assert in_child(child, spare=2**20) in (None, fleet.cost_rate(4).tolist())
