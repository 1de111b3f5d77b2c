"""The model of measured wear by SciPy's special functions and plain Gauss rules, with no code of the library."""

import numpy as np
from scipy import special, stats

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)


def rule(edges):
    edges = np.unique(edges)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + NODES)).ravel(), (half * WEIGHTS).ravel()


def graded(end, width, kinks=()):
    """Edges that close in on both ends of (0, end), and include the kinks."""
    near = min(end / 2, width) * 0.3 ** np.arange(28)
    edges = np.r_[np.linspace(0, end, int(end / width) + 2), near, end - near, kinks]
    return edges[(edges >= 0) & (edges <= end)]


class Gamma:
    """Gamma wear of shape t and scale 1."""

    kinks = ()

    def width(self, level):
        return 1 + np.sqrt(level)

    def times(self, interval, level):
        return interval * np.arange(1, (level + 10 * np.sqrt(level) + 35) / interval + 1)[:, None]

    def visits(self, interval, level):
        return 1 + special.gammainc(self.times(interval, level), level).sum()

    def density(self, interval, x):
        t = self.times(interval, x.max())
        if t.max() < 500:
            return stats.gamma.pdf(x, t).sum(axis=0)
        excess = (x - t) / t  # Stirling's series takes out what would cancel
        with np.errstate(divide="ignore"):
            log = t * (np.log1p(excess) - excess) - 1 / (12 * t) + 1 / (360 * t**3) - 1 / (1260 * t**5)
        return np.where(t > 50, np.exp(log) * np.sqrt(t / 2 / np.pi) / x, stats.gamma.pdf(x, t)).sum(axis=0)

    def risk(self, interval, y):
        """The chance of failure in an interval, and its mean working time."""
        end = min(interval, y.max() + 10 * np.sqrt(y.max()) + 35)
        t, weight = rule(
            np.r_[np.linspace(0, np.sqrt(end), int(np.sqrt(end)) + 2) ** 2, min(end, 1) / 3.0 ** np.arange(4)]
        )
        return special.gammaincc(interval, y), weight @ special.gammainc(t[:, None], y)


class Shocks:
    """Shocks at the rate 1. `total(j)` is the SciPy law of the sum of j damages."""

    def __init__(self, total, most, width=1.0, kinks=()):
        self.j, self.kinks, self.width = np.arange(1, most + 1), kinks, lambda _: width
        self.each = lambda method, x: np.array([getattr(total(j), method)(x) for j in self.j])

    def counts(self, interval):
        """The mean number of visits that find each number of shocks."""
        t = interval * np.arange(1, (self.j[-1] + 10 * np.sqrt(self.j[-1]) + 35) / interval + 1)
        return stats.poisson.pmf(self.j[:, None], t).sum(axis=1)

    def visits(self, interval, level):
        return -1 / np.expm1(-interval) + self.counts(interval) @ self.each("cdf", level)

    def density(self, interval, x):
        return self.counts(interval) @ self.each("pdf", x)

    def risk(self, interval, y):
        tails, later = self.each("sf", y), stats.poisson.sf(self.j, interval)
        return stats.poisson.pmf(self.j, interval) @ tails + later[-1], later @ (1 - tails) - np.expm1(-interval)


def cycle(wear, limit, interval, threshold):
    """The mean number of intervals, the chance of failure and the mean working time."""
    new = np.ravel(wear.risk(interval, np.array([float(limit)])))
    if threshold == 0:
        return 1.0, *new
    x, weight = rule(graded(threshold, wear.width(limit), [*wear.kinks, *(limit - kink for kink in wear.kinks)]))
    n, mass = wear.visits(interval, threshold), weight * wear.density(interval, x)
    return n, *(new * n + (np.array(wear.risk(interval, limit - x)) - new[:, None]) @ mass)


def whole_cycle(limit, interval, threshold):
    """The same for a damage of 1, as a Markov chain on the wear at each visit."""
    step, found = stats.poisson.pmf(np.arange(limit), interval), np.zeros(max(threshold, 1))
    for i in range(len(found)):
        found[i] = ((i == 0) + found[:i] @ step[i:0:-1]) / (-np.expm1(-interval) if threshold else 1)
    room, later = limit - 1 - np.arange(len(found)), stats.poisson.sf(np.arange(limit), interval)
    return found.sum(), found @ later[room], found @ later.cumsum()[room]


def cost(parts, interval, visit_cost, preventive_cost, failure_cost, down_cost_rate=0, failure="evident"):
    n, p, up = parts
    spent = visit_cost * n + preventive_cost * (1 - p) + failure_cost * p
    if failure == "evident":
        return (spent - visit_cost * p) / up
    return (spent + down_cost_rate * (n * interval - up)) / (n * interval)
