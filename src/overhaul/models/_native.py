"""A model as compiled code calls it."""

from __future__ import annotations

import ctypes
from collections import deque
from functools import cached_property
from typing import Any, NoReturn
from weakref import finalize

import numpy as np

from overhaul._core import Array, Domain, published_in
from overhaul._ext.native.calls import EVALUATE, OPTIMIZE, Context
from overhaul.models._recipe import Recipe, Tracer

_OPTIMIZE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 4)(OPTIMIZE)
_EVALUATE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 5)(EVALUATE)

# It is easy to keep an address and drop its object. The latest such contexts stay, emptied, to refuse their calls.
_ENDED: deque[Context] = deque(maxlen=1000)
_DROPPED_IN_USE: list[Context] = []


def _end(context: Context) -> None:
    (_ENDED if context.close() else _DROPPED_IN_USE).append(context)


def _trace_arguments(model: Any, tracer: Tracer) -> None:
    for name, rule in model._rules.items():
        if name in model._pinned():
            tracer.keep(name)
        elif isinstance(rule, Domain):
            tracer.number(name, rule)
        elif hasattr(rule, "trace"):
            rule.trace(model, tracer, name, getattr(model, name))
        else:
            tracer.keep(name, len(rule.columns))
    assert len(tracer.row) == len(tracer.columns)


def _highest(model: Any, recipe: Recipe, name: str) -> Any:
    """The most that a policy variable may be: a constant, or the slot of what an argument allows."""
    domain = model._policy[name]
    if domain.cap not in recipe.named:
        return model._whole_range(name)[1]
    cap = recipe.named[domain.cap]
    return recipe.step("just_below", cap.place) if domain.strict else cap


def _trace_variable(model: Any, recipe: Recipe, place: int, name: str) -> Any:
    domain = model._policy[name]
    slot = recipe.read("variable", place, name, domain)
    if domain._cap is not None:
        highest = _highest(model, recipe, name)
        if isinstance(highest, float):
            recipe.require(slot, -np.inf, highest, f"{name} must be {domain._cap.rule.format(highest)}, got {{!r}}")
        else:
            recipe.require(highest - slot, 0, np.inf, f"{name} must be {domain._cap.rule}")
    return slot


@published_in("overhaul.models")
class Native:
    """A model as C, Cython or Numba calls it, without Python's global lock. A model's `native` makes it.

    It serves one call at a time, so make one for each thread. Keep it for as long as its `context` is in use.

    Attributes
    ----------
    names : list of str
        What each number in a row is, such as "life.shape" or "failure_cost".
    variables : list of str
        The policy variables, in the order that `policy` and `gradient` have them.
    context : int
        The address that every call takes first.
    optimize : ctypes function
        `optimize(context, arguments, policy, value)` fills in the best policy and its objective, and returns a code.
    evaluate : ctypes function
        `evaluate(context, arguments, policy, value, gradient)` fills in the objective under a policy, and its slopes
        unless `gradient` is NULL, and returns a code.
    """

    def __init__(self, model: Any) -> None:
        recipe = Recipe()
        tracer = Tracer(recipe, model._fleet)
        _trace_arguments(model, tracer)
        common = recipe.finish([])
        ends = [end for name, domain in model._policy.items() for end in (domain.low, _highest(model, recipe, name))]
        search = recipe.finish(tracer.row + ends)
        policy = [_trace_variable(model, recipe, *each) for each in enumerate(model._policy)]
        evaluation = recipe.finish([*tracer.row, *policy, 0.0])
        self._model, self._values, self._complaints = model, recipe.arguments, recipe.complaints
        self._slots = np.array(recipe.slots)
        self._context = Context(
            len(recipe.arguments),
            [domain.whole for domain in model._policy.values()],
            self._slots,
            tuple(tracer.resources),
            common,
            search,
            getattr(model._kernels, "optimize", None),
            evaluation,
            model._kernels.evaluate,
        )
        finalize(self, _end, self._context).atexit = False
        self.names, self.variables = list(recipe.arguments), list(model._policy)
        self.context, self.optimize, self.evaluate = self._context.address, _OPTIMIZE, _EVALUATE

    @cached_property
    def arguments(self) -> Array:
        """The model's own numbers, with a row for each asset and a column for each of `names`.

        Pass a row, or a changed copy of one. A fleet with several axes is flattened in C order.
        """
        rows = np.empty((*self._model._fleet.shape(), len(self._values)))
        for place, value in enumerate(self._values.values()):
            rows[..., place] = value
        return rows.reshape(-1, len(self._values))

    @property
    def last_error(self) -> str | None:
        """Why the last call returned a negative code, in words, or None if it did not."""
        error = self._context.last_error()
        if not isinstance(error, int):
            return error
        return self._complaints.get(error, "a number is out of its range").format(float(self._slots[error]))

    def __repr__(self) -> str:
        return f"<Native {type(self._model).__name__}: {', '.join(self.names)} -> {', '.join(self.variables)}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Native holds addresses, so it cannot be copied or pickled; call the model's native() again")
