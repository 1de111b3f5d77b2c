"""SciPy's new-style laws as sources.

SciPy has no public way to index such a law, or to give it other parameters. A private one is used where it proves to
give the same laws; otherwise every call is made on the whole fleet.
"""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul.laws._scipy.density import DensityIntegral
from overhaul.laws._scipy.source import Indices, Source, open_family

_NAMES = {"sf": "ccdf", "logsf": "logccdf", "ppf": "icdf"}


def open_new_style(name: str, law: Any) -> Source:
    middle, finish = np.asarray(law.median(), dtype=float), partial(_with_spare_tails, name)
    with suppress(AttributeError, TypeError, ValueError):
        if middle.size and (source := _take_apart(law, middle)):
            return source.finished(finish)
    return _open_whole(law, middle).finished(finish)


def _with_spare_tails(name: str, source: Source) -> Source:
    """The tails come from the density where SciPy's own fail, as those of a truncated law do in SciPy 1.15."""
    integral = DensityIntegral(name, source)

    def method(key: str, x: Array, which: Indices) -> Array:
        try:
            return source(key, x, which)
        except (TypeError, IndexError):
            if key not in ("cdf", "sf", "logsf"):
                raise
        tail = integral.tail(key != "cdf", x, which)
        return np.asarray(np.log(tail)) if key == "logsf" else tail

    return replace(source, method=method)


def _is(law: Any, kind: str) -> bool:
    return type(law).__name__ == kind


def _call(law: Any, name: str, x: Array) -> Any:
    """Call a method by its frozen name. Where it can, this keeps SciPy from a quadrature for every point."""
    function = getattr(law, _NAMES.get(name, name))
    if name != "logsf":
        return function(x)
    try:
        return function(x, method=None if _is(law, "Mixture") else "formula")
    except (NotImplementedError, IndexError):  # the sampler then takes this tail from the density
        return np.full(x.shape, -np.inf)


class _Family:
    """The laws that differ from one in their parameters, with the methods of an rv_continuous."""

    def __init__(self, law: Any) -> None:
        self._law, self.parameters = law, dict(law._original_parameters)
        self.truncated = _is(law, "TruncatedDistribution")

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def method(x: Array, *shapes: Array) -> Any:
            if not (self.truncated and name in ("cdf", "sf")):
                return _call(self._member(shapes), name, x)
            # This route needs no quadrature, but raises an IndexError unless each point has parameters of its own.
            law = self._member([np.broadcast_to(shape, x.shape) for shape in shapes])
            return getattr(law, _NAMES.get(name, name))(x, method="logexp")

        return method

    def support(self, *shapes: Array) -> Any:
        return self._member(shapes).support()

    def _member(self, shapes: Sequence[Array]) -> Any:
        law = copy.copy(self._law)
        law._update_parameters(**dict(zip(self.parameters, shapes, strict=True)))
        return law


def _take_apart(law: Any, middle: Array) -> Source | None:
    """The fleet as members of a family, if that gains something and they prove to be the same laws."""
    scaled = _is(law, "ShiftedScaledDistribution") and np.all(law.scale > 0)
    family, loc, scale = (_Family(law._dist), law.loc, law.scale) if scaled else (_Family(law), 0.0, 1.0)
    if middle.ndim == 0 and not family.truncated:
        return None
    shapes = [np.asarray(shape, dtype=float) for shape in family.parameters.values()]
    source = open_family(family, shapes, np.asarray(loc, dtype=float), np.asarray(scale, dtype=float))
    z, which = (np.broadcast_to(column, middle.shape).ravel() for column in ((middle - loc) / scale, source.index))
    if source("cdf", z[:1], which[:1]).shape != (1,):  # the law holds an array that is no parameter
        return None
    density = source("pdf", z, which).reshape(middle.shape) / scale
    return source if np.allclose(density, law.pdf(middle), rtol=1e-9, atol=0) else None


def _open_whole(law: Any, middle: Array) -> Source:
    low, high = (np.broadcast_to(end, middle.shape).astype(float).ravel() for end in law.support())

    def method(name: str, x: Array, which: Indices) -> Any:
        if middle.ndim == 0:
            return _call(law, name, x)
        # Each law's points are stacked along a new axis, and the gaps padded.
        order = np.argsort(which, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(which)) - np.searchsorted(which[order], which[order])
        padded = np.tile(np.full(middle.size, 0.5) if name == "ppf" else middle.ravel(), (rank.max() + 1, 1))
        padded[rank, which] = x
        return _call(law, name, padded.reshape(-1, *middle.shape)).reshape(padded.shape)[rank, which]

    return Source(method, low, high, np.arange(middle.size).reshape(middle.shape), np.zeros(()), np.ones(()))
