"""What every model shares: checking its arguments, handing them to its kernels, and packing the results.

A model is a frozen dataclass. The annotation of each argument carries a rule (see _rules.py), which checks the
value and appends it to the asset's row. The struct `Asset` in the model's .pyx lists the same arguments in the
same order.
"""

from collections.abc import Mapping
from types import ModuleType
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from overhaul._checks import POSITIVE, Domain, Numbers, as_generator, common_shape, describe, one_of, require, shapes_of
from overhaul._ext.fleet import Kernel
from overhaul._fleet import Fleet
from overhaul._frozen import Frozen
from overhaul.results import Estimate, Optimum, _warn_unless

Bounds: TypeAlias = Mapping[str, tuple[ArrayLike | None, ArrayLike | None]] | None

_STATUSES = np.array(["optimal", "never", "at_bound", "not_converged"], dtype=object)
_NOT_CONVERGED = 3
_CYCLES = Domain("a whole number from 2 to 1e12", 2.0, 1e12, whole=True)


def _statuses(codes: Numbers) -> Numbers:
    """Most are "optimal", and filling an array with one word is quicker than looking each one up."""
    words = np.empty(codes.shape, object)
    words.fill(_STATUSES[0])
    other = codes != 0
    words[other] = _STATUSES[codes[other].astype(int)]
    return words


class Model(Frozen):
    """The base of the models."""

    _kernels: ClassVar[ModuleType]
    _policy: ClassVar[dict[str, Domain]]
    """The policy variables, in the order that the kernels take them."""
    _objective: ClassVar[str] = "cost_rate"
    """The name of the method that `optimize` optimises."""
    _fleet: Fleet

    def __post_init__(self) -> None:
        values = self.__dict__
        fleet = values["_fleet"] = Fleet()
        for name, rule in self._rules.items():
            if type(rule) is Domain:
                value = values[name] = rule.check(name, values[name], copy=True)
                fleet.columns.append(value)
                if type(value) is not float:
                    fleet.shapes[name] = value.shape
            else:
                values[name] = rule.bind(self, fleet, name, values[name])
        if fleet.shapes:
            common_shape(fleet.shapes)

    def _check_variable(self, name: str, value: Any, label: str) -> Numbers:
        """A policy variable or a bound on it, called `label` in messages. Models add rules that involve arguments."""
        value = self._policy[name].check(label, value)
        if type(value) is not float:
            self._fleet.shape((label, value))
        return value

    def _whole_range(self, name: str) -> tuple[Numbers, Numbers]:
        """Where a variable is searched when it has no bounds."""
        return self._policy[name].low, self._policy[name].high

    def _check_policy(self, policy: dict[str, Any]) -> list[tuple[str, Numbers]]:
        return [(name, self._check_variable(name, value, name)) for name, value in policy.items()]

    def _run(
        self, kernel: Kernel, what: str, workers: int, policy: dict[str, Any], *more: tuple[str, Numbers]
    ) -> list[Numbers]:
        """Run a kernel whose row ends in a policy and further columns, and whose second output is its error."""
        outputs = self._fleet.run(kernel, *self._check_policy(policy), *more, workers=workers)
        _warn_unless(outputs[1] <= 1e-9, what)
        return outputs

    def _value(self, workers: int, **policy: Any) -> Numbers:
        return self._run(self._kernels.evaluate, self._objective, workers, policy, ("", 0.0))[0]

    def _gradient(self, workers: int, **policy: Any) -> dict[str, Numbers]:
        outputs = self._run(self._kernels.evaluate, "gradient", workers, policy, ("", 1.0))
        return dict(zip((name for name in policy if not self._policy[name].whole), outputs[2:], strict=False))

    def _optimize(self, bounds: Bounds, workers: int, **fixed: Any) -> Optimum:
        if bounds is not None:
            if not isinstance(bounds, Mapping):
                raise ValueError(
                    f"bounds must be a dict such as {{{next(iter(fixed))!r}: (low, high)}}, got {describe(bounds)}"
                )
            for name in bounds:
                one_of("each key of bounds", name, fixed)
        ranges = []
        for name, held in fixed.items():
            ranges += self._range(name, held, bounds)
        value, baseline, error, code, *policy = self._fleet.run(self._kernels.optimize, *ranges, workers=workers)
        _warn_unless(code != _NOT_CONVERGED, "optimize")
        status = _STATUSES[int(code)] if type(code) is float else _statuses(code)
        return Optimum(dict(zip(fixed, policy, strict=True)), value, baseline, error, status)

    def _range(self, name: str, fixed: Any, bounds: Bounds) -> list[tuple[str, Numbers]]:
        """The two ends of a variable's search, as named columns. They are equal for one that is held fixed."""
        if fixed is not None:
            if bounds and name in bounds:
                raise ValueError(f"{name} is held fixed, so it cannot also have bounds")
            return [(name, self._check_variable(name, fixed, name))] * 2
        whole = self._whole_range(name)
        if not bounds or name not in bounds:
            return [(name, whole[0]), (name, whole[1])]
        try:
            low, high = bounds[name]
        except (TypeError, ValueError):
            raise ValueError(f"bounds of {name} must be a pair (low, high), got {describe(bounds[name])}") from None
        ends = {
            label: own if end is None else self._check_bound(name, end, label)
            for label, end, own in (
                (f"the lower of the bounds of {name}", low, whole[0]),
                (f"the upper of the bounds of {name}", high, whole[1]),
            )
        }
        common_shape(shapes_of(ends))
        (low_label, low_end), (_, high_end) = ends.items()
        require(low_end <= high_end, low_label, "at most the upper", low_end)
        return list(ends.items())

    def _check_bound(self, name: str, end: Any, label: str) -> Numbers:
        """A bound is a value of the variable, unless a model lets it name an open end of the range."""
        return self._check_variable(name, end, label)

    def _simulate(self, cycles: int, rng: Any, workers: int, **policy: Any) -> Estimate:
        columns = self._check_policy(policy)
        for name, value in columns:
            if name == "interval":  # or a cycle would never end
                POSITIVE.check(f"{name}, in a simulation,", value)
            elif name == "age":
                require(value > 0, "age, in a simulation,", "positive", value)
        columns.append(("cycles", _CYCLES.check_scalar("cycles", cycles)))
        shape = self._fleet.shape(*columns)
        seeds = as_generator(rng).integers(2**53, size=shape).astype(float)
        columns.append(("rng", seeds if shape else float(seeds)))
        return Estimate(*self._fleet.run(self._kernels.simulate, *columns, workers=workers))
