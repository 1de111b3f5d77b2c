"""Likelihoods written from the definitions, without overhaul; their maxima and profiles; and simulated records."""

import numpy as np
from scipy import optimize, special

TRUE = {
    "exponential": {"rate": 0.1},
    "weibull": {"shape": 2.2, "scale": 10.0},
    "gamma": {"shape": 3.0, "scale": 3.0},
    "lognormal": {"mu": 2.2, "sigma": 0.6},
    "gompertz": {"shape": 0.1, "scale": 4.0},
    "loglogistic": {"shape": 3.0, "scale": 9.0},
    "weibull3": {"shape": 2.2, "scale": 7.0, "location": 4.0},
    "weibull_mixture": {
        "laws.0.shape": 2.5,
        "laws.0.scale": 3.0,
        "laws.1.shape": 6.0,
        "laws.1.scale": 12.0,
        "weights.0": 0.35,
    },
    "weibull_competing": {"laws.0.shape": 0.8, "laws.0.scale": 30.0, "laws.1.shape": 6.0, "laws.1.scale": 12.0},
}
KINDS = ("exact", "suspended", "truncated", "interval", "left", "counted", "all")


def logs(family, p, t):
    """The logarithms of the survival function and of the density."""
    if family == "exponential":
        return -p[0] * t, np.log(p[0]) - p[0] * t
    if family == "weibull":
        z = p[0] * (np.log(t) - np.log(p[1]))
        return -np.exp(z), np.log(p[0] / t) + z - np.exp(z)
    if family == "gamma":
        x = t / p[1]
        return np.log(special.gammaincc(p[0], x)), p[0] * np.log(x) - x - special.gammaln(p[0]) - np.log(t)
    if family == "lognormal":
        z = (np.log(t) - p[0]) / p[1]
        return special.log_ndtr(-z), -z * z / 2 - np.log(t * p[1] * np.sqrt(2 * np.pi))
    if family == "gompertz":
        s = -p[0] * np.expm1(t / p[1])
        return s, np.log(p[0] / p[1]) + t / p[1] + s
    if family == "loglogistic":
        z = p[0] * (np.log(t) - np.log(p[1]))
        return -np.logaddexp(0, z), np.log(p[0] / t) + z - 2 * np.logaddexp(0, z)
    if family == "weibull3":
        s, f = logs("weibull", p, t - p[2])
        return np.where(t > p[2], s, 0), np.where(t > p[2], f, -np.inf)
    (s0, f0), (s1, f1) = logs("weibull", p[:2], t), logs("weibull", p[2:4], t)
    if family == "weibull_competing":
        return s0 + s1, np.logaddexp(f0 + s1, f1 + s0)
    a, b = np.log(p[4]), np.log1p(-p[4])
    return np.logaddexp(a + s0, b + s1), np.logaddexp(a + f0, b + f1)


def log_likelihood(family, values, records, x=None):
    """`values` are the law's parameters and then a coefficient for each column of `x`."""
    time, own = np.asarray(records["time"], float), len(TRUE[family])
    failed, entry, count, after = (
        records.get(name, default) + np.zeros(len(time))
        for name, default in [("failed", 1), ("entry", 0), ("count", 1), ("after", np.nan)]
    )
    with np.errstate(all="ignore"):
        factor = 1.0 if x is None else np.exp(x @ values[own:])
        s, f = logs(family, values, time / factor)
        terms = np.where(failed == 1, f - np.log(factor), s)
        if (after < time).any():
            before = logs(family, values, np.maximum(after, entry) / factor)[0]
            terms = np.where((failed == 1) & (after < time), before + np.log(-np.expm1(s - before)), terms)
        if entry.any():
            terms = terms - logs(family, values, entry / factor)[0]
        total = count @ terms
    return total if np.isfinite(total) else -1e300


def centred(records, *columns):
    x = np.column_stack(columns).astype(float)
    return x - np.average(x, axis=0, weights=records.get("count"))


def derivatives(function, x, steps):
    """The gradient and the matrix of second derivatives, by differences with Richardson's extrapolation."""
    fine, coarse = _differences(function, x, steps), _differences(function, x, 2 * steps)
    return [(4 * a - b) / 3 for a, b in zip(fine, coarse, strict=True)]


def _differences(function, x, steps):
    moves = np.diag(steps)
    first = np.array([function(x + a) - function(x - a) for a in moves]) / (2 * steps)
    second = [
        [function(x + a + b) - function(x + a - b) - function(x - a + b) + function(x - a - b) for b in moves]
        for a in moves
    ]
    return first, np.array(second) / (4 * np.outer(steps, steps))


def highest(function, start):
    """The maximum near a start, and its place."""
    with np.errstate(all="ignore"):
        end = optimize.minimize(lambda z: -function(z), start, method="BFGS", jac="3-point", options={"gtol": 1e-7})
    return -end.fun, end.x


def profile_bound(function, estimate, start, step, confidence=0.95):
    """Where the maximum of function(value, others) over the others has fallen by χ²/2, walking from the estimate."""
    peak, others = highest(lambda z: function(estimate, z), start)
    level = peak - special.chdtri(1, 1 - confidence) / 2
    for i in range(1, 60):
        height, place = highest(lambda z, i=i: function(estimate + i * step, z), others)
        if height < level:
            break
        others = place
    else:
        return step * np.inf
    ends = estimate + (i - 1) * step, estimate + i * step
    return optimize.brentq(lambda v: highest(lambda z: function(v, z), others)[0] - level, *ends, xtol=1e-9)


def lives(family, n, rng, values=None):
    p = list(values or TRUE[family].values())
    grid = np.geomspace(1e-5, 400, 20_000)
    with np.errstate(all="ignore"):
        return np.interp(rng.exponential(size=n), -logs(family, p, grid)[0], grid)


def observed(life, kind, rng):
    """The arguments of `fit` for lives of about 10, and which of the units they hold."""
    n = len(life)
    entry = rng.uniform(0, 7, n) * (rng.random(n) < 0.6) * (kind in ("truncated", "all"))
    end = entry + rng.uniform(4, 25, n) if kind in ("suspended", "truncated", "all") else np.full(n, np.inf)
    time, failed, after = np.minimum(life, end), life <= end, np.full(n, np.nan)
    if kind in ("interval", "all"):
        found = failed & (rng.random(n) < (0.5 if kind == "all" else 2))
        phase = rng.random(n)
        visit = np.ceil(life - phase) + phase
        time, after = np.where(found, visit, time), np.where(found, np.maximum(visit - 1, 0), after)
    if kind in ("left", "all"):
        first = entry + rng.uniform(2, 7, n)
        found = failed & (life < first) & (rng.random(n) < 0.5)
        time, after = np.where(found, first, time), np.where(found, 0, after)
    count = rng.integers(1, 4, n) if kind in ("counted", "all") else np.ones(n)
    seen = life > entry
    records = {"time": time, "failed": failed, "entry": entry, "after": after, "count": count}
    return {name: column[seen] for name, column in records.items()}, seen
