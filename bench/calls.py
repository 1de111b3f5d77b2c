"""Our side of each job. Every call builds its laws and its model."""

import numpy as np

import overhaul as oh
from overhaul import numerics


def ages(shape, scale, failure, discount=0.0, workers=1):
    life = oh.Weibull(shape, scale)
    model = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=failure, discount_rate=discount)
    best = model.optimize(workers=workers)
    return best.policy["age"], best.value


def weibull_fit(time, failed, entry):
    law = oh.fit(time, failed=failed, entry=entry).distribution
    return law.shape, law.scale


def regression(time, failed, entry, loads):
    fit = oh.fit(time, failed=failed, entry=entry, covariates=dict(zip("abc", loads.T, strict=True)))
    return fit.distribution.shape, np.array([*fit.coefficients.values()])


def repair_effect(unit, time, event):
    fit = oh.fit_repairs(unit, time, event, repair_effect=None)
    return fit.life.shape, fit.life.scale, fit.repair_effect


def renewal_function(shape, scale, t):
    return numerics.renewal_function(oh.Weibull(shape, scale), t)


def convolution_cdf(shape, scale, n, t):
    return numerics.convolution_cdf(oh.Weibull(shape, scale), n, t)


def solve_volterra(kernel, forcing, end, x):
    return numerics.solve_volterra(kernel, forcing, 0, end)(x)


def resolvent(kernel, end, x, y):
    return numerics.resolvent(kernel, 0, end)(x, y[:, None])


def integrate(f, limits):
    return numerics.integrate(f, 0, limits).value


def partial_fractions(numerator, denominator):
    expansion = numerics.partial_fractions(numerator, denominator)
    return expansion.poles, expansion.residues


def block_optimum(shape, scale, failure):
    return oh.BlockReplacement(life=oh.Weibull(shape, scale), preventive_cost=1, failure_cost=failure).optimize().value


def minimal_optimum(shape, scale, repair):
    best = oh.MinimalRepair(life=oh.Gamma(shape, scale), preventive_cost=1, repair_cost=repair).optimize()
    return best.policy["interval"], best.value


def partial_optimum(shape, scale, preventive, effect):
    life = oh.Weibull(shape, scale)
    return oh.PartialRepair(life=life, preventive_cost=preventive, repair_cost=1, repair_effect=effect).optimize().value


def overhaul_optimum(shape, scale, overhaul, replacement, effect):
    model = oh.PeriodicOverhaul(
        life=oh.Gamma(shape, scale),
        repair_cost=1,
        overhaul_cost=overhaul,
        replacement_cost=replacement,
        overhaul_effect=effect,
    )
    return model.optimize().value


def hidden_optimum(shape, scale, visit, down):
    life = oh.Weibull(shape, scale)
    return oh.HiddenFailure(life=life, visit_cost=visit, replacement_cost=1, down_cost_rate=down).optimize().value


def delay_optimum(shape, mu, sigma, visit, failure, detection):
    model = oh.DelayTime(
        defect=oh.Weibull(shape, 1),
        delay=oh.Lognormal(mu, sigma),
        visit_cost=visit,
        preventive_cost=1,
        failure_cost=failure,
        detection=detection,
    )
    return model.optimize().value


def measured_wear(wear, level, visit, failure):
    return oh.MeasuredWear(wear=wear, failure_level=level, visit_cost=visit, preventive_cost=3, failure_cost=failure)


def gamma_readings(mean, variance, level, visit, failure):
    return measured_wear(oh.GammaWear(mean, variance), level, visit, failure).optimize().value


def shock_readings(rate, shape, scale, level, threshold, visit, failure):
    model = measured_wear(oh.ShockWear(rate, oh.Gamma(shape, scale)), level, visit, failure)
    return model.optimize(threshold=threshold).value


def forecast(shape, scale, age, current_age, t, total=False):
    model = oh.AgeReplacement(life=oh.Weibull(shape, scale), preventive_cost=3, failure_cost=11, discount_rate=0.04)
    coming = model.forecast(t, current_age, age, total=total)
    return coming.failures, coming.planned, coming.cost


def minor_optimum(shape, scale, minor_rate, update_rate, preventive, failure=None, at_update=None):
    model = oh.MinorFailureReplacement(
        life=oh.Weibull(shape, scale),
        minor_failure=oh.Exponential(minor_rate),
        update_interval=oh.Exponential(update_rate),
        nuisance_cost_rate=1,
        preventive_cost=preventive,
        failure_cost=failure,
        update_replacement_cost=at_update,
    )
    return model.optimize().value


def inspection_interval(rate, damage, margin, visit, repair, degraded):
    model = oh.ShockInspection(
        shock_rate=rate,
        damage=oh.Exponential(1 / damage),
        initial_state=1,
        visit_cost=visit,
        repair_unit_cost=repair,
        degraded_cost_rate=degraded,
    )
    return model.optimize(threshold=1 - margin).value


def shock_joint(shape, scale, top, degraded):
    model = oh.ShockInspection(
        shock_rate=1,
        damage=oh.Weibull(shape, scale),
        initial_state=top,
        visit_cost=1,
        repair_unit_cost=1,
        degraded_cost_rate=degraded,
    )
    return model.optimize().value


def wear_model(rate, amount, top, costs):
    visit, repair, replacement, down = costs
    return oh.StateDependentWear(
        initial_state=top,
        wear_rate=rate,
        repair_amount=oh.Gamma(2, amount),
        visit_cost=visit,
        repair_cost=repair,
        replacement_cost=replacement,
        down_cost_rate=down,
    )


def wear_law(rate, amount, top, costs, interval, threshold):
    model, states = wear_model(rate, amount, top, costs), np.array([0, threshold / 2, threshold])
    return model.stationary(interval, threshold).cdf(states), model.cost_rate(interval, threshold)


def wear_joint(rate, amount, top, costs):
    return wear_model(rate, amount, top, costs).optimize().value


def availability(rates, t):
    life, repair = oh.Exponential(rates[0]), oh.Exponential(rates[1])
    model = oh.ImperfectRepair(life=life, repair_time=repair, life_ratio=rates[0] / rates[2])
    return model.availability(t, len(rates) // 2)


def imperfect_optimum(shape, scale, revenue, ratio, repair_time, replacement):
    best = oh.ImperfectRepair(
        life=oh.Weibull(shape, scale),
        life_ratio=ratio,
        repair_time=repair_time,
        revenue_rate=revenue,
        replacement_cost=replacement,
    ).optimize()
    return best.policy["repairs"], best.value


def standby_choice(shape, scale, weight, repair, delay, fixed, running):
    decision = oh.StandbySystem(
        life=oh.Weibull(shape, scale),
        repair_time=oh.Lognormal(*repair),
        downtime_weight=weight,
        downtime_aversion=1,
        cost_weight=1,
        cost_aversion=1,
    ).choose(delay, fixed, running)
    return decision.best, decision.mean, decision.variance
