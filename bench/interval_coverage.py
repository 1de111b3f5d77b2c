"""How often nominal 95% intervals hold the truth, on simulated records. Run it as a script for a Markdown table."""

import warnings

import numpy as np
from scipy.optimize import brentq

import overhaul as oh

SHAPE = 2.0  # of a Weibull law whose scale is 1
B10 = (-np.log(0.9)) ** (1 / SHAPE)
MIXTURE_B10 = brentq(lambda t: 0.3 * np.exp(-((t / 0.3) ** 2)) + 0.7 * np.exp(-(t**5)) - 0.9, 0, 1)


def b10(law):
    return law.ppf(0.1)


def suspended(units):
    """A third of the units fail, on average, before ends that are uniform."""

    def draw(rng):
        life, end = rng.weibull(SHAPE, units), rng.uniform(0, 1.22, units)
        return {"time": np.minimum(life, end), "failed": life <= end}

    return draw


def truncated(rng):
    entry = rng.uniform(0.2, 1, 60)
    life, end = (entry**SHAPE + rng.exponential(size=60)) ** (1 / SHAPE), entry + 0.4
    return {"time": np.minimum(life, end), "failed": life <= end, "entry": entry}


def inspected(rng):
    visit = 0.4 * np.ceil(rng.weibull(SHAPE, 30) / 0.4)
    return {"time": np.minimum(visit, 1.2), "failed": visit < 1.3, "after": np.minimum(visit - 0.4, 1.2)}


def loaded(rng):
    load = rng.normal(size=40)
    life, end = rng.weibull(SHAPE, 40) * np.exp(-0.5 * load), rng.uniform(0, 2, 40)
    return {"time": np.minimum(life, end), "failed": life <= end, "covariates": {"load": load}}


def located(rng):
    return {"time": 0.5 + rng.weibull(SHAPE, 50), "family": "weibull3"}


def mixed(rng):
    life = np.where(rng.random(100) < 0.3, 0.3 * rng.weibull(2, 100), rng.weibull(5, 100))
    return {"time": life, "family": "weibull_mixture"}


BOTH = {"shape": ("shape", SHAPE), "B10": (b10, B10)}
CASES = [
    ("Weibull, 15 units, suspensions", suspended(15), 1000, BOTH),
    ("Weibull, 60 units, suspensions", suspended(60), 1000, BOTH),
    ("Weibull, 300 units, suspensions", suspended(300), 1000, BOTH),
    ("Weibull, 60 units, all truncated", truncated, 500, BOTH),
    ("Weibull, 30 units, three visits", inspected, 500, BOTH),
    ("Weibull, 40 units, a covariate", loaded, 500, {"coefficient": ("load", -0.5)}),
    ("weibull3, 50 units", located, 300, {"B10": (b10, 0.5 + B10)}),
    ("weibull_mixture, 100 units", mixed, 200, {"B10": (b10, MIXTURE_B10)}),
]


def coverage(fits, of, truth, method):
    """The share of intervals that hold the truth, with the shares that lie wholly below it and wholly above it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        low, high = np.array([fit.interval(of, method=method) for fit in fits]).T
    below, above = 100 * np.mean(high < truth), 100 * np.mean(low > truth)
    return f"{100 - below - above:.1f} ({below:.1f}, {above:.1f})" + f", {len(caught)} warned" * bool(caught)


def main():
    print("| records | mean failures | samples with an estimate | number | likelihood ratio, % | Wald, % |")
    print("| --- | --- | --- | --- | --- | --- |")
    for seed, (name, draw, samples, numbers) in enumerate(CASES):
        rng, fits, failures = np.random.default_rng(seed), [], []
        for _ in range(samples):
            records = draw(rng)
            try:
                fits.append(oh.fit(**records))
            except ValueError:
                continue
            failures.append(np.sum(records.get("failed", len(records["time"]))))
        for number, (of, truth) in numbers.items():
            shares = " | ".join(coverage(fits, of, truth, method) for method in ("likelihood", "wald"))
            print(f"| {name} | {np.mean(failures):.0f} | {len(fits)} of {samples} | {number} | {shares} |", flush=True)
    print("\nIn brackets are the shares of intervals that lie wholly below the truth, and wholly above it.")


if __name__ == "__main__":
    main()
