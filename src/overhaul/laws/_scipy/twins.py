"""Frozen SciPy laws that are also built in. They need no table, and get the closed forms of their families."""

from collections.abc import Callable
from typing import Any

import numpy as np

from overhaul._core import Numbers
from overhaul.laws._families import Exponential, Gamma, Gompertz, Lognormal, Parametric, Uniform, Weibull
from overhaul.laws._scipy.opening import frozen_parameters

# By SciPy's class: from the shapes, the law that the scale stretches.
_STANDARD: dict[str, Callable[..., Parametric]] = {
    "expon_gen": lambda: Exponential(1),
    "weibull_min_gen": lambda c: Weibull(c, 1),
    "rayleigh_gen": lambda: Weibull(2, 2**0.5),
    "gamma_gen": lambda a: Gamma(a, 1),
    "erlang_gen": lambda a: Gamma(a, 1),
    "chi2_gen": lambda df: Gamma(df / 2, 2),
    "lognorm_gen": lambda s: Lognormal(0, s),
    "gompertz_gen": lambda c: Gompertz(c, 1),
    "uniform_gen": lambda: Uniform(0, 1),
}


def twin_columns(name: str, law: Any) -> tuple[Numbers, ...] | None:
    """The kind, shape, scale and shift of the same law as built in, or None if there is none."""
    family = getattr(law, "dist", None)
    standard = _STANDARD.get(type(family).__name__)
    if standard is None or type(family).__module__ != "scipy.stats._continuous_distns":
        return None
    if type(law).__name__ != "rv_continuous_frozen":
        return None
    *shapes, loc, scale = frozen_parameters(name, law)
    try:
        twin = standard(*shapes)
    except ValueError:  # a table takes more shapes, and words the error for those that SciPy refuses too
        return None
    uniform = isinstance(twin, Uniform)
    if (law.dist.a, law.dist.b) != (0, 1 if uniform else np.inf) or np.any(loc < 0 if uniform else loc != 0):
        return None
    kind, shape, unit, _ = twin._columns()
    return kind, shape, unit * scale, loc
