"""The jobs as users would do them with relife, surpyval, voles or one of SciPy's routines."""

import numpy as np
import surpyval
import voles
from relife import lifetime_models, policies, stochastic_processes
from scipy import linalg, signal
from scipy.integrate import quad_vec
from surpyval.recurrent import GeneralizedRenewal

import rival_kernels


def column(x):
    return x[:, None] if np.ndim(x) else x


def ages(shape, scale, failure, discount=0.0):
    """relife's best ages. The cost follows from the hazard there, which spares relife a second call."""
    policy = policies.AgeReplacementPolicy(lifetime_models.Weibull(column(shape), column(1 / scale)))
    age = np.ravel(policy.compute_optimal_ar(discount, cf=column(failure), cp=1.0))
    return age, (failure - 1) * shape / scale * (age / scale) ** (shape - 1) - discount


def minimal_optimum(shape, scale, repair):
    """relife's best intervals, and the cost from its hazard there."""
    life = lifetime_models.Gamma(column(shape), column(1 / scale))
    process = stochastic_processes.NonHomogeneousPoissonProcess(life)
    interval = policies.NonHomogeneousPoissonAgeReplacementPolicy(process).compute_optimal_ar(cr=column(repair), cp=1.0)
    return interval, column(repair) * life.hf(interval)


def forecast(shape, scale, age, current_age, t):
    """relife's yearly numbers and its present values, on the coarsest grid that it allows: one step a year."""
    policy, years = policies.AgeReplacementPolicy(lifetime_models.Weibull(shape, 1 / scale)), len(t)
    failures = policy.annual_number_of_failures(years, ar=age, a0=current_age)[1].cumsum(axis=0)
    replaced = policy.annual_number_of_replacements(years, ar=age, a0=current_age)[1].cumsum(axis=0)
    costs = {"cf": 11.0, "cp": 3.0, "discounting_rate": 0.04}
    cost = policy.expected_net_present_value(years, years + 1, ar=age, a0=current_age, **costs)[1]
    return failures.T, (replaced - failures).T, cost[1:].T


def weibull_fit(time, failed, entry):
    shape, rate = lifetime_models.Weibull().fit(time, failed, entry).get_params()
    return shape, 1 / rate


def regression(time, failed, entry, loads):
    """surpyval's proportional hazards, which under a Weibull law are a change of the time scale."""
    _, shape, *effects = surpyval.WeibullPH.fit(
        x=time, Z=loads, c=1 - failed.astype(int), t=np.column_stack([entry, np.full(len(time), np.inf)])
    ).params
    return shape, -np.array(effects) / shape


def repair_effect(unit, time, event):
    """surpyval knows no overhauls, so each cycle between two is an item of its own."""
    cycle, _, age, failed = rival_kernels.cycles(unit, time, event)
    model = GeneralizedRenewal.fit(age, cycle, c=1 - failed.astype(int), kijima="i")
    scale, shape = model.model.params
    return shape, scale, 1 - model.q


def renewal_singular(shape, scale, t, *, steps=10):
    """relife, with several steps between outputs. No number that it can afford reaches 1e-9."""
    process = stochastic_processes.RenewalProcess(lifetime_models.Weibull(shape, 1 / scale))
    return process.renewal_function(t[-1], steps * (len(t) - 1) + 1)[1][::steps]


def collocate(kernel, forcing, t, steps, divisions):
    """voles with its quicker quadrature, and so many steps between evenly spaced outputs."""
    x = np.linspace(0, t[-1], steps * (len(t) - 1) + 1)
    return voles.solve_VIE_2(
        kernel_values=kernel(x), g_values=forcing(x), time_step=x[1], coll_divs=divisions, quadrature="collocation"
    )[::steps]


def renewal_smooth(shape, scale, t, *, steps=4, divisions=4):
    def density(x):
        return shape * x ** (shape - 1) * np.exp(-(x**shape))

    return collocate(density, lambda x: -np.expm1(-(x**shape)), t / scale, steps, divisions)


def solve_volterra(kernel, forcing, end, x, *, steps=2, divisions=4):
    return collocate(lambda lag: kernel(lag, 0), forcing, x, steps, divisions)


def integrate(f, limits):
    """quad_vec, in a variable that smooths the end at 0. Its shortest rule reaches 1e-9 at a loose tolerance."""
    return limits * quad_vec(lambda s: 2 * s * f(limits * s * s), 0, 1, epsrel=0.01, norm="max", quadrature="gk15")[0]


def partial_fractions(numerator, denominator):
    residues, poles, _ = signal.residue(numerator, denominator)
    return poles, residues


def availability(rates, t):
    """The exponential of the cycle's generator at each time."""
    generator = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    return linalg.expm(t[:, None, None] * generator)[:, 0, ::2].sum(axis=1)
