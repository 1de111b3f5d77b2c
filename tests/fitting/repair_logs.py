"""Simulated repair logs, and their likelihood and mean cumulative failures as plain loops over the rows."""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np
from scipy import optimize, stats

ORDER = ["start", "failure", "overhaul", "replacement", "end"]
LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "loglogistic": lambda shape, scale: SimpleNamespace(  # SciPy's loses digits in the tail
        logpdf=stats.fisk(shape, scale=scale).logpdf, logsf=lambda t: -np.log1p((t / scale) ** shape)
    ),
    "gompertz": lambda shape, scale: stats.gompertz(shape, scale=scale),
    "exponential": lambda rate: stats.expon(scale=1 / rate),
}


def simulate(
    rng, units=30, shape=2.5, repair=0.5, overhaul=1.0, *, end=4.0, every=np.inf, renew=np.inf, ratio=None, **options
):
    """Of Weibull lives of scale 1, with overhauls and replacements about `every` and `renew` apart.

    A unit may stop at its `last` failure, come under watch `late`, or have a rate of its own, of variance `frailty`.
    """
    rows, frailty = [], options.get("frailty")
    for unit in range(units):
        rate = rng.gamma(1 / frailty, frailty) if frailty else 1
        stop, start = end * rng.uniform(0.6, 1), options.get("late", 0) * rng.random()
        due = {"overhaul": every * rng.uniform(0.7, 1.3), "replacement": renew * rng.uniform(0.7, 1.3), "end": stop}
        now = kept = gained = repairs = seen = 0
        rows += [(unit, start, "start")] * (start > 0)
        while seen != options.get("last"):
            age = 0 if ratio else kept + gained
            life = ((age**shape + rng.exponential() / rate) ** (1 / shape) - age) * (ratio or 1) ** repairs
            event = min(due, key=due.get)
            event, step = ("failure", life) if now + life < due[event] else (event, due[event] - now)
            now += step
            if event != "failure" or now > start:
                rows.append((unit, now, event))
            if event == "end":
                break
            if event == "failure":
                gained, repairs, seen = gained + (1 - repair) * step, repairs + 1, seen + (now > start)
                continue
            kept = kept + (1 - overhaul) * (gained + step) if event == "overhaul" else 0
            gained = repairs = 0
            due[event] += every if event == "overhaul" else renew
    return tuple(np.array(column) for column in zip(*rows, strict=True))


def histories(unit, time, event):
    found = defaultdict(list)
    for label, age, word in zip(unit, time, event, strict=True):
        found[label].append((float(age), ORDER.index(word)))
    return [[(age, ORDER[word]) for age, word in sorted(rows)] for rows in found.values()]


def runs(log, repair=0.0, overhaul=1.0, ratio=None):
    """The virtual ages between which a unit ran watched, whether it then failed, its pace, and its total age then."""
    found = []
    for history in histories(*log):
        is_watched = next((word for _, word in history if word in ("start", "end")), "end") == "end"
        last = kept = gained = repairs = 0
        for age, word in history:
            if is_watched:
                pace, first = (ratio or 1) ** -repairs, 0 if ratio else kept + gained
                found.append((first, first + (age - last) * pace, word == "failure", pace, age))
            gained += (age - last) * (1 - repair if word == "failure" else 1)
            last, repairs = age, repairs + (word == "failure")
            if word in ("overhaul", "replacement"):
                kept, gained, repairs = kept + (1 - overhaul) * gained if word == "overhaul" else 0, 0, 0
            is_watched = word == "start" or (is_watched and word != "end")
    first, second, failed, pace, age = np.array(found).T
    return first, second, failed == 1, pace, age


def log_likelihood(log, family, *law, repair_effect=0.0, overhaul_effect=1.0, life_ratio=None):
    first, second, failed, pace, _ = runs(log, repair_effect, overhaul_effect, life_ratio)
    law = LAWS[family](*law)
    return (law.logpdf(second[failed]) + np.log(pace[failed])).sum() + (
        law.logsf(second[~failed]).sum() - law.logsf(first).sum()
    )


def weibull_profile(log, repair=0.0, overhaul=1.0, shape=None):
    """The highest log-likelihood for these effects, and for this shape if it is given."""
    first, second, failed, _, _ = runs(log, repair, overhaul)
    n, unit = failed.sum(), second.max()
    logs = np.log(second[failed] / unit).sum()

    def height(k):
        exposure = ((second / unit) ** k - (first / unit) ** k).sum()
        return n * np.log(k * n / exposure / unit) + (k - 1) * logs - n

    return height(shape) if shape else highest(lambda z: height(np.exp(z)), -4, 4)


def highest(function, low, high):
    found = optimize.minimize_scalar(lambda x: -function(x), bounds=(low, high), options={"xatol": 1e-9})
    return max(-found.fun, function(low), function(high))


def nelson(log, t):
    """Nelson's estimate at t, and the variance of Lawless and Nadeau, from a table of units by ages."""
    every = histories(*log)
    ages = np.unique([age for history in every for age, word in history if word == "failure" and age <= t])
    at_risk, failures = np.zeros((2, len(every), len(ages)))
    for i, history in enumerate(every):
        marks = [(age, word) for age, word in history if word in ("start", "end")]
        edges = [0] * (not marks or marks[0][1] == "end") + [age for age, _ in marks] + [history[-1][0]]
        for start, end in zip(edges[::2], edges[1::2], strict=False):
            at_risk[i] += (start < ages) & (ages <= end)
        failures[i] = [history.count((age, "failure")) for age in ages]
    rises = failures.sum(axis=0) / at_risk.sum(axis=0)
    return rises.sum(), (((at_risk * (failures - rises)) / at_risk.sum(axis=0)).sum(axis=1) ** 2).sum()
