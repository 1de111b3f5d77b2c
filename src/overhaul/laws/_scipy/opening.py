"""Checking a SciPy law, and opening it for sampling."""

from dataclasses import replace
from typing import Any

import numpy as np

from overhaul._core import FINITE, NUMBER, POSITIVE, Numbers, common_shape, describe, require, shapes_of
from overhaul.laws._scipy.below_zero import without_mass_below_zero
from overhaul.laws._scipy.completion import completion
from overhaul.laws._scipy.new_style import open_new_style
from overhaul.laws._scipy.source import Source, open_family

_TOO_ROUGH = "studentized_range_gen", "levy_stable_gen"


def open_scipy_law(name: str, law: Any) -> Source:
    """Check that `law` is a continuous SciPy law on the non-negative numbers. Call it `quietly`."""
    if hasattr(law, "freeze") and hasattr(law, "pdf"):
        if law.numargs:
            raise ValueError(f"{name} must be given its parameters, as in stats.{law.name}({law.shapes})")
        law = law.freeze()
    kinds = {kind.__name__ for kind in type(law).__mro__}
    if "rv_continuous_frozen" in kinds:
        source = _open_frozen(name, law)
    elif "_ProbabilityDistribution" in kinds and "DiscreteDistribution" not in kinds:
        source = open_new_style(name, law)
    else:
        raise ValueError(
            f"{name} must be a law such as overhaul.Weibull or a continuous SciPy law, got {describe(law)}"
        )
    start = source.loc + source.scale * source.low[source.index]
    require(~np.isnan(start), name, "a SciPy law with valid parameters, whose support starts at a number", start)
    # A law cut off at 0 through loc and scale may start a rounding error below it.
    if (start < -1e-15 * abs(source.loc)).any():
        return without_mass_below_zero(name, source)
    loc = np.where(start < 0, -source.scale * source.low[source.index], source.loc)
    return replace(source, loc=loc)


def frozen_parameters(name: str, law: Any) -> list[Numbers]:
    """The shapes of a frozen law, and then its loc and scale."""
    family = law.dist
    shape_names = family.shapes.replace(",", " ").split() if family.shapes else []
    given = {"loc": 0.0, "scale": 1.0} | dict(zip([*shape_names, "loc", "scale"], law.args, strict=False)) | law.kwds
    domains = dict.fromkeys(shape_names, NUMBER) | {"loc": FINITE, "scale": POSITIVE}
    values = {f"{name}.{key}": domain.check(f"{name}.{key}", given[key], True) for key, domain in domains.items()}
    common_shape(shapes_of(values))
    return list(values.values())


def _open_frozen(name: str, law: Any) -> Source:
    *shapes, loc, scale = frozen_parameters(name, law)
    family = type(law.dist)
    regular = family.__module__.startswith("scipy.stats.")
    if regular and family.__name__ in _TOO_ROUGH:
        raise ValueError(
            f"{name} cannot be stats.{law.dist.name}, because SciPy finds each of its values by a slow quadrature with "
            "too few digits: fit another law to it, or pass a stats.rv_histogram of it"
        )
    source = replace(open_family(law.dist, shapes, loc, scale), regular=regular)
    return source.finished(completion(name, law.dist))
