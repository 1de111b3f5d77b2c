"""The jobs that have a speed target: our call, the peer's, and an independent answer.

Each call includes building the model. No answer comes from overhaul.
"""

from collections.abc import Callable
from dataclasses import dataclass

import mpmath as mp
import numpy as np
import voles
from relife import lifetime_models, policies, stochastic_processes
from scipy import linalg, optimize, special

import baselines
import overhaul as oh


@dataclass(frozen=True)
class Job:
    name: str
    ours: Callable
    peer_name: str
    peer: Callable
    truth: Callable
    target: float
    floor: float = 0.0  # errors are relative to the larger of this and the true value
    pick: slice | list | None = None  # the outputs that the truth covers


def true_ages(shape, scale, ratio, discount):
    """Newton's method on the condition for an optimum, with a 200-point Gauss rule."""
    s, w = special.roots_legendre(200)
    u, w = ((s + 1) / 2) ** 3, w * 1.5 * ((s + 1) / 2) ** 2
    k, delta, target = (np.reshape(x, (-1, 1)) for x in (shape, discount * scale, 1 / (ratio - 1)))
    age = (target / (k - 1)) ** (1 / k)
    for _ in range(12):
        weights = age * w * np.exp(-((age * u) ** k) - delta * age * u)
        gain = (weights * k * age ** (k - 1) * (1 - u ** (k - 1))).sum(axis=1, keepdims=True)
        age = age - (gain - target) / (k * (k - 1) * age ** (k - 2) * weights.sum(axis=1, keepdims=True))
    return age.ravel() * scale


def fleet(size):
    rng = np.random.default_rng(0)  # relife raises on some other seeds
    return rng.uniform(1.5, 4, size), rng.uniform(500, 5000, size), rng.uniform(3, 20, size)


def best_ages(shape, scale, ratio, discount=0.0, workers=1):
    model = oh.AgeReplacement(
        life=oh.Weibull(shape, scale), preventive_cost=1, failure_cost=ratio, discount_rate=discount
    )
    return model.optimize(workers=workers).policy["age"]


def age_job(name, shape, scale, ratio, discount, target):
    k, rate, cf = (x[:, None] if np.ndim(x) else x for x in (shape, 1 / scale, ratio))
    return Job(
        name,
        lambda: best_ages(shape, scale, ratio, discount),
        "relife",
        lambda: policies.AgeReplacementPolicy(lifetime_models.Weibull(k, rate)).compute_optimal_ar(
            discount, cf=cf, cp=1.0
        ),
        lambda: true_ages(shape, scale, ratio, discount),
        target,
    )


def fit_job():
    """Simulated records: units that had survived to an age at entry, watched for up to twenty years."""
    rng = np.random.default_rng(0)
    entry = rng.uniform(0, 60, 1650)
    life = 80 * ((entry / 80) ** 3.5 + rng.exponential(size=1650)) ** (1 / 3.5)
    failed, time = life < entry + 20, np.minimum(life, entry + 20)

    def truth():
        def score(k):
            spread = (special.xlogy(time**k, time) - special.xlogy(entry**k, entry)).sum() / (time**k - entry**k).sum()
            return 1 / k + np.log(time[failed]).mean() - spread

        k = optimize.brentq(score, 1, 9, xtol=1e-14)
        return k, ((time**k - entry**k).sum() / failed.sum()) ** (1 / k)

    def ours():
        law = oh.fit(time, failed=failed, entry=entry).distribution
        return law.shape, law.scale

    def peer():
        shape, rate = lifetime_models.Weibull().fit(time, failed, entry).get_params()
        return shape, 1 / rate

    return Job("Weibull fit, 1,650 truncated records", ours, "relife", peer, truth, 10)


def weibull_renewal_series(shape, times, terms=420):
    """The power series of Smith and Leadbetter, "On the renewal function for the Weibull distribution"."""
    with mp.workdps(150):
        k = mp.mpf(shape)
        gamma, a = [mp.gamma(n * k + 1) / mp.factorial(n) for n in range(terms)], [0]
        for n in range(1, terms):
            a.append(gamma[n] - mp.fdot(gamma[1:n], a[:0:-1]))
        series = [(-1) ** (n - 1) * a[n] / mp.gamma(n * k + 1) for n in range(1, terms)]
        return [float(mp.polyval([0, *series], mp.mpf(t) ** k, asc=True)) for t in times]


def renewal_job(shape, peer_name, peer, target):
    t = np.linspace(0, 10, 1001)
    pick = list(range(25, 1001, 25))
    return Job(
        f"renewal function, shape {shape}, 1,001 times",
        lambda: oh.numerics.renewal_function(oh.Weibull(shape, 1), t),
        peer_name,
        peer,
        lambda: weibull_renewal_series(shape, t[pick]),
        target,
        pick=pick,
    )


def voles_renewal():
    t = np.linspace(0, 10, 3201)
    values = voles.solve_VIE_2(
        kernel_values=2 * t * np.exp(-t * t), g_values=-np.expm1(-t * t), time_step=t[1], coll_divs=4
    )
    return np.interp(np.linspace(0, 10, 1001), t, values)


def relife_renewal():
    return stochastic_processes.RenewalProcess(lifetime_models.Weibull(0.7, 1.0)).renewal_function(10, 10001)[1][::10]


def convolution_job():
    t = np.linspace(0, 20, 1000)
    return Job(
        "10-fold convolution CDF, 1,000 times",
        lambda: oh.numerics.convolution_cdf(oh.Weibull(1.5, 1), 10, t),
        "FFT power",
        lambda: baselines.weibull_sum_cdf(1.5, 10, t),
        lambda: baselines.weibull_sum_cdf(1.5, 10, t, span=32, cells=2**16),
        5,
        floor=1,
    )


def wear_job():
    states = np.array([0.0, 2, 4])

    def rate(x):
        return 3 - 0.2 * x

    def ours():
        model = oh.StateDependentWear(
            initial_state=10,
            wear_rate=rate,
            repair_amount=oh.Gamma(2, 1.5),
            visit_cost=1,
            repair_cost=4,
            replacement_cost=30,
            down_cost_rate=50,
        )
        return model.stationary(0.8, 4).cdf(states), model.cost_rate(0.8, 4)

    def peer(**resolution):
        return baselines.wear_clip(
            rate, lambda y: special.gammaincc(2, y / 1.5), 10, 0.8, 4, (1, 4, 30, 50), states, **resolution
        )

    return Job("wear model: stationary law and cost rate", ours, "collocation", peer, lambda: peer(nodes=40), 10)


def minor_failure_job(name, failure, at_update):
    def ours():
        return (
            oh.MinorFailureReplacement(
                life=oh.Weibull(2, 50),
                minor_failure=oh.Exponential(0.1),
                update_interval=oh.Exponential(0.2),
                nuisance_cost_rate=1,
                preventive_cost=5,
                failure_cost=failure,
                update_replacement_cost=at_update,
            )
            .optimize()
            .value
        )

    def peer():
        return baselines.minor_failure_optimum(50, 0.1, 0.2, 1, 5, failure, at_update)

    return Job(name, ours, "quad, minimize_scalar", peer, peer, 50)


def inspection_job():
    def ours():
        return (
            oh.ShockInspection(
                shock_rate=1.5,
                damage=oh.Exponential(5),
                initial_state=1,
                visit_cost=0.5,
                repair_unit_cost=0.7,
                degraded_cost_rate=1,
            )
            .optimize(threshold=0.4)
            .value
        )

    def peer():
        return baselines.inspection_optimum(1.5, 0.2, 0.6, 0.5, 0.7, 1)

    return Job("exact periodic inspection optimum", ours, "minimize_scalar", peer, lambda: 0.7356477415137475, 50)


def availability_job():
    t = np.sort(np.random.default_rng(0).uniform(0, 5, 1000))
    rates, up = np.array([1, 20, 2, 20, 4, 20, 8.0]), np.arange(7) % 2 == 0
    pick = slice(None, None, 20)

    def ours():
        model = oh.ImperfectRepair(life=oh.Exponential(1), repair_time=oh.Exponential(20), life_ratio=0.5)
        return model.availability(t, 3)

    return Job(
        "A(t), 3 repairs, 1,000 uneven times",
        ours,
        "`numpy.linalg.eig`",
        lambda: baselines.availability(rates, up, t),
        lambda: [linalg.expm(baselines.generator(rates) * x)[0] @ up for x in t[pick]],
        2,
        pick=pick,
    )


def threads_job():
    million = fleet(1_000_000)
    return Job(
        "a million age optima, two threads",
        lambda: best_ages(*million, workers=2),
        "one thread",
        lambda: best_ages(*million),
        lambda: true_ages(*(x[::1000] for x in million), 0),
        1.7,
        pick=slice(None, None, 1000),
    )


JOBS = {
    "fleet": age_job("10,000 Weibull age optima", *fleet(10_000), 0.0, 200),
    "discounted": age_job("the same, discount rate 1e-4", *fleet(10_000), 1e-4, 50),
    "one": age_job("one age optimum", 2.5, 1000.0, 5.0, 0.0, 300),
    "fit": fit_job(),
    "renewal": renewal_job(2, "voles", voles_renewal, 2),
    "singular": renewal_job(0.7, "relife", relife_renewal, 30),
    "convolution": convolution_job(),
    "wear": wear_job(),
    "minor": minor_failure_job("joint (T, N) optimum, the paper's costs", 5, 5),
    "unequal": minor_failure_job("the same, cheaper at an update", 12, 4.5),
    "inspection": inspection_job(),
    "availability": availability_job(),
    "threads": threads_job(),
}
