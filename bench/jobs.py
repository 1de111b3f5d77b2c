"""The rows of the table, and their targets. No key is part of another test's name, so `-k KEY` runs one row."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

import calls
import inputs
import peers
import rival_kernels
import rival_models
import rival_wear
import truths
import wear_truths


@dataclass(frozen=True)
class Peer:
    name: str
    call: Callable
    target: float | None = None  # a ratio to hold against this peer, besides the job's own target
    isolated: bool = False  # it can crash, so it runs in another process


def flat(answer):
    return np.concatenate([np.ravel(part) for part in answer]) if isinstance(answer, tuple) else np.ravel(answer)


def by_frequency(answer):
    poles, residues = answer
    order = poles.imag.argsort()
    return flat((poles[order], residues[order]))


@dataclass(frozen=True)
class Job:
    """Every side, and the truth, takes the arguments that `draw` returns, and gives the same outputs."""

    name: str
    draw: Callable
    ours: Callable
    program: Callable | None
    truth: Callable
    peer: Peer | None = None
    target: float | None = 4  # times the quicker of the program and the peer
    calls: int = 40  # the most in a turn
    checks: int = 3  # the draws for which the truth is computed
    floor: float = 1e-300  # errors are relative to the larger of this and the true value
    outputs: Callable = flat

    def error(self, answer, truth):
        answer, truth = self.outputs(answer), self.outputs(truth)
        return np.max(abs(answer - truth) / np.maximum(abs(truth), self.floor))


JOBS = {
    "age_fleet": Job(
        "10,000 Weibull age optima",
        partial(inputs.ages, size=10_000),
        calls.ages,
        rival_models.age_fleet,
        truths.ages,
        Peer("relife", peers.ages, 200),
        calls=10,
    ),
    "age_discounted": Job(
        "10,000 discounted age optima",
        inputs.discounted_ages,
        calls.ages,
        rival_models.discounted_ages,
        truths.ages,
        Peer("relife", peers.ages, 50),
        calls=10,
    ),
    "age_one": Job(
        "one age optimum",
        partial(inputs.ages, size=None),
        calls.ages,
        rival_models.one_age,
        truths.ages,
        Peer("relife", peers.ages, 300),
        calls=200,
    ),
    "weibull_fit": Job(
        "Weibull fit, 1,650 truncated records",
        inputs.records,
        calls.weibull_fit,
        rival_kernels.weibull_fit,
        truths.weibull_fit,
        Peer("relife", peers.weibull_fit, 10),
    ),
    "regression": Job(
        "Weibull fit, 12,000 truncated records, 3 covariates",
        inputs.loaded_records,
        calls.regression,
        rival_kernels.regression,
        truths.regression,
        Peer("surpyval", peers.regression, 100),
        calls=5,
        checks=2,
    ),
    "repair_effect": Job(
        "repair effect from a log of 141 units",
        inputs.repair_log,
        calls.repair_effect,
        rival_kernels.repair_effect,
        truths.repair_effect,
        Peer("surpyval", peers.repair_effect, 100),
        target=None,
        calls=10,
    ),
    "renewal_smooth": Job(
        "renewal function, shape 2, 1,001 times",
        inputs.renewal_smooth,
        calls.renewal_function,
        rival_kernels.renewal_collocation,
        truths.renewal_function,
        Peer("voles", peers.renewal_smooth, isolated=True),
    ),
    "renewal_singular": Job(
        "renewal function, shape near 0.7, 1,001 times",
        inputs.renewal_singular,
        calls.renewal_function,
        rival_kernels.renewal_series,
        truths.renewal_function,
        Peer("relife", peers.renewal_singular, 30),
    ),
    "convolution_cdf": Job(
        "10-fold convolution CDF, 1,000 times",
        inputs.convolution,
        calls.convolution_cdf,
        rival_kernels.convolution_cdf,
        truths.convolution_cdf,
        floor=1,
    ),
    "solve_volterra": Job(
        "Volterra equation, 1,001 points",
        inputs.volterra,
        calls.solve_volterra,
        rival_kernels.solve_volterra,
        truths.solve_volterra,
        Peer("voles", peers.solve_volterra, isolated=True),
    ),
    "resolvent": Job(
        "resolvent, 50 by 20 points",
        inputs.resolvent,
        calls.resolvent,
        rival_kernels.resolvent,
        truths.resolvent,
    ),
    "integrate": Job(
        "integrals to 1,000 limits",
        inputs.integrals,
        calls.integrate,
        rival_kernels.integrate,
        truths.integrate,
        Peer("`quad_vec`", peers.integrate),
    ),
    "partial_fractions": Job(
        "partial fractions, degree 8",
        inputs.fraction,
        calls.partial_fractions,
        rival_kernels.partial_fractions,
        truths.partial_fractions,
        Peer("`signal.residue`", peers.partial_fractions),
        outputs=by_frequency,
    ),
    "block_optimum": Job(
        "200 Weibull block optima",
        partial(inputs.fleet, size=200, costs=(5, 20)),
        calls.block_optimum,
        rival_models.block_optimum,
        truths.block_optimum,
        calls=10,
        checks=2,
    ),
    # A Weibull life would leave nothing to compute: its optimum has a closed form.
    "minimal_optimum": Job(
        "10,000 gamma minimal repair optima",
        partial(inputs.fleet, size=10_000),
        calls.minimal_optimum,
        rival_models.minimal_optimum,
        truths.minimal_optimum,
        Peer("relife", peers.minimal_optimum),
        calls=10,
    ),
    "partial_optimum": Job(
        "Weibull partial repair optimum",
        inputs.partial_repairs,
        calls.partial_optimum,
        rival_models.partial_optimum,
        truths.partial_optimum,
    ),
    "overhaul_optimum": Job(
        "gamma periodic overhaul joint optimum",
        inputs.overhauls,
        calls.overhaul_optimum,
        rival_models.overhaul_optimum,
        truths.overhaul_optimum,
    ),
    "hidden_optimum": Job(
        "Weibull hidden failure optimum",
        inputs.hidden_failures,
        calls.hidden_optimum,
        rival_models.hidden_optimum,
        truths.hidden_optimum,
    ),
    "delay_optimum": Job(
        "delay time optimum, imperfect visits",
        inputs.delays,
        calls.delay_optimum,
        rival_models.delay_optimum,
        truths.delay_optimum,
    ),
    "erratic_readings": Job(
        "measured wear joint optimum, erratic gamma wear",
        inputs.erratic_wear,
        calls.gamma_readings,
        rival_wear.erratic_readings,
        wear_truths.gamma_readings,
    ),
    "steady_readings": Job(
        "measured wear joint optimum, steady gamma wear with teeth",
        inputs.steady_wear,
        calls.gamma_readings,
        rival_wear.steady_readings,
        wear_truths.gamma_readings,
        checks=2,
    ),
    "shock_readings": Job(
        "measured wear interval, shocks with gamma damage",
        inputs.shock_wear,
        calls.shock_readings,
        rival_wear.shock_readings,
        wear_truths.shock_readings,
    ),
    "minor_equal": Job(
        "joint (T, N) optimum, equal costs",
        inputs.minor_equal,
        calls.minor_optimum,
        rival_models.minor_equal,
        truths.minor_optimum,
        calls=200,
    ),
    "minor_unequal": Job(
        "joint (T, N) optimum, cheaper at an update",
        inputs.minor_unequal,
        calls.minor_optimum,
        rival_models.minor_unequal,
        truths.minor_optimum,
    ),
    "inspection_interval": Job(
        "shock inspection optimum, threshold fixed",
        inputs.inspection,
        calls.inspection_interval,
        rival_models.inspection_interval,
        truths.inspection_interval,
        calls=200,
    ),
    "shock_joint": Job(
        "shock inspection joint optimum, Weibull damage",
        inputs.shocks,
        calls.shock_joint,
        rival_models.shock_joint,
        truths.shock_joint,
    ),
    "wear_law": Job(
        "wear model: stationary law and cost rate",
        inputs.wear_policy,
        calls.wear_law,
        rival_models.wear_law,
        truths.wear_law,
    ),
    "wear_joint": Job(
        "wear model joint optimum, clipped repairs",
        inputs.wear,
        calls.wear_joint,
        rival_models.wear_joint,
        truths.wear_joint,
        checks=2,
    ),
    "availability": Job(
        "A(t), 3 repairs, 1,000 uneven times",
        inputs.stages,
        calls.availability,
        rival_models.availability,
        truths.availability,
        Peer("`linalg.expm`", peers.availability),
    ),
    "imperfect_optimum": Job(
        "10,000 imperfect repair optima",
        inputs.imperfect,
        calls.imperfect_optimum,
        rival_models.imperfect_optimum,
        truths.imperfect_optimum,
        calls=10,
    ),
    "standby_choice": Job(
        "100 standby choices among 3 strategies",
        inputs.standby,
        calls.standby_choice,
        rival_models.standby_choice,
        truths.standby_choice,
        calls=10,
    ),
    "fleet_forecast": Job(
        "forecast, 10,000 units over 30 periods",
        inputs.units_in_service,
        calls.forecast,
        None,
        truths.forecast,
        Peer("relife", peers.forecast, 20),
        target=None,
        calls=2,
        checks=1,
        floor=1e-3,
    ),
    "two_threads": Job(
        "a million age optima, two threads",
        partial(inputs.ages, size=1_000_000),
        partial(calls.ages, workers=2),
        None,
        truths.ages,
        Peer("one thread", calls.ages, 1.8),
        target=None,
        calls=1,
        checks=1,
    ),
}
