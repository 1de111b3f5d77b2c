"""The methods that a frozen law leaves out.

SciPy's stand-ins for them do not serve: its density is a difference with a fixed step, its CDF is a quadrature for each
point, and each calls the other without end if the law has only a survival function.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul.laws._scipy.density import DensityIntegral
from overhaul.laws._scipy.source import Indices, Source, unfold

_METHODS = "pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf"
_TAILS = "cdf", "logcdf", "sf", "logsf"
# What some of SciPy's own families define, but by just such a quadrature or difference.
_UNSOUND = {"geninvgauss_gen": _TAILS, "genhyperbolic_gen": _TAILS, "norminvgauss_gen": _TAILS, "kstwo_gen": ("pdf",)}


def completion(name: str, family: Any) -> Callable[[Source], Source] | None:
    """What completes a source of this rv_continuous, if it needs that."""
    classes = [kind for kind in type(family).__mro__ if kind.__name__ not in ("rv_continuous", "rv_generic")]
    defined = {
        key
        for holder in (family, *classes)
        for key in vars(holder)
        if key.lstrip("_") not in _UNSOUND.get(getattr(holder, "__name__", ""), ())
    }
    own = {method for method in _METHODS if {method, f"_{method}"} & defined}
    if own <= {"ppf"}:
        raise ValueError(f"{name} must be a law that defines at least one of _pdf, _cdf and _sf")
    return None if {"_pdf", "_cdf"} <= defined else partial(_complete, name, own)


def _complete(name: str, own: set[str], source: Source) -> Source:
    has_density = not own.isdisjoint(("pdf", "logpdf"))
    integral = DensityIntegral(name, source) if own.isdisjoint(_TAILS) else None

    def method(key: str, x: Array, which: Indices) -> Array:
        if key in ("ppf", "isf") and not (key in own and has_density):
            return _quantile(completed, key == "isf", x, which)
        if key in own:
            return source(key, x, which)
        if key.endswith("pdf") and not has_density:
            return np.full(len(x), np.nan)
        if key.startswith("log"):
            return np.asarray(np.log(method(key[3:], x, which)))
        if f"log{key}" in own:
            return np.asarray(np.exp(source(f"log{key}", x, which)))
        if integral:
            return integral.tail(key == "sf", x, which)
        other = "sf" if key == "cdf" else "cdf"
        return np.asarray(-np.expm1(method(f"log{other}", x, which)))

    completed = replace(source, method=method, has_density=has_density)
    return completed


def _quantile(source: Source, upper: bool, share: Array, which: Indices) -> Array:
    """Where the upper or the lower tail holds this share, by bisection."""
    u, step, ends = np.zeros(len(share)), 256.0, (source.low[which], source.high[which])
    for _ in range(52):
        tail = source("sf" if upper else "cdf", unfold(u, *ends)[0], which)
        # A formula that fails does so far out.
        past = np.where(np.isnan(tail), u > 0, tail <= share if upper else tail >= share)
        u, step = u + np.where(past, -step, step), step / 2
    return unfold(u, *ends)[0]
