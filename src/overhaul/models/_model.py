"""What every model shares: checking its arguments, handing them to its kernels, and packing the results.

A model is a frozen dataclass, made by `model_class`. The annotation of each argument carries a rule (see _rules.py),
which checks the value and appends it to the asset's row. The struct `Asset` in the model's .pyx lists the same
arguments in the same order, and a class that disagrees with it is refused when it is made.
"""

from __future__ import annotations

from abc import ABCMeta
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from inspect import Parameter, Signature
from typing import Any, ClassVar, TypeAlias, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    Domain,
    Estimate,
    Fleet,
    Frozen,
    Numbers,
    Optimum,
    as_generator,
    common_shape,
    describe,
    one_of,
    require,
    shapes_of,
    warn_unless,
)
from overhaul._ext.models.model_core import ModelCore
from overhaul.laws._internal import is_law
from overhaul.models._agreement import check_agreement
from overhaul.models._native import Native
from overhaul.models._problem import Problem

Bounds: TypeAlias = Mapping[str, tuple[ArrayLike | None, ArrayLike | None]] | None

_STATUSES = {0.0: "optimal", 1.0: "never", 2.0: "at_bound", 3.0: "not_converged"}
_WORDS = np.array(list(_STATUSES.values()), dtype=object)
_CYCLES = Domain("a whole number from 2 to 1e12", 2.0, 1e12, whole=True)


def _is_tabulated(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_is_tabulated, value))
    if isinstance(value, Frozen):
        return any(map(_is_tabulated, value._arguments().values()))
    return is_law(value)


def _all_optimal(shape: tuple[int, ...]) -> Numbers:
    words = np.empty(shape, object)
    words.fill(_WORDS[0])
    return words


def _statuses(codes: Numbers, words: Numbers) -> Numbers:
    """Correct the words of those assets that are not optimal, which are few in most fleets."""
    other = np.flatnonzero(codes != 0)
    if other.size:
        found = codes.ravel()[other].astype(int)
        words.ravel()[other] = _WORDS[found]
    return words


class _ModelType(ABCMeta):
    """It is an ABCMeta so that a model can still be combined with an abstract class."""

    def __dir__(cls) -> list[str]:
        """`help` shows these, so leave out the special names, none of which a user calls."""
        return [name for name in super().__dir__() if not name.startswith("__")]


class Model(ModelCore, Frozen, metaclass=_ModelType):
    """The base of the models. ModelCore checks policies and runs the kernels."""

    _kernels: ClassVar[Any] = None
    """The compiled module."""
    _policy: ClassVar[dict[str, Domain]]
    """The policy variables, in the order that the kernels take them."""
    _objective: ClassVar[str] = "cost_rate"
    """The name of the method that `optimize` optimises."""
    _maximises: ClassVar[bool] = False
    """Whether more of the objective is better."""
    _times: ClassVar[tuple[str, ...]] = ()
    """The policy variables that are times."""
    _simulated: ClassVar[dict[str, Domain]] = {}
    """Narrower ranges for a simulation, whose cycles must end and take some time."""
    _chooses: ClassVar[bool] = False
    """Whether it has `choose`, which picks among listed strategies, in place of `optimize`."""
    _choice_options: ClassVar[tuple[str, ...]] = ()
    """The keywords of `choose` that a study may set."""
    _pictures: ClassVar[tuple[str, ...]] = ("objective", "savings")
    """The functions of `overhaul.plots` that can draw it."""
    _search_limit: ClassVar[str] = "the search ended while the objective was still improving; give bounds"
    """Why `optimize` may stop short, and what to change."""
    _fleet_type = Fleet

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__signature__ = None  # type: ignore[attr-defined]  # that of a base would hide new arguments
        if cls._kernels is not None:
            check_agreement(cls.__name__, cls._kernels, cls._rules, cls._policy)

    def problem(self, start: Mapping[str, float], *, bounds: Bounds = None, **held: float) -> Problem:
        """The search for one asset's policy, ready for SciPy: `minimize(**model.problem({"age": 300}))`.

        SciPy's tolerances suit numbers near 1, so the problem is scaled. Its objective is a multiple of that at the
        start, and is negated if more is better. Its methods stop at the first dip, while `optimize` finds the lowest.

        Parameters
        ----------
        start : dict
            A first guess for each policy variable that is to be searched, in its own unit. A count cannot be among
            them. A time is searched on its logarithm, to within a factor of a million of its guess.
        bounds : dict, optional
            For any of those variables, a pair of the lowest and the highest value to search, in its own unit. `None`
            leaves an end open.
        **held : float
            Each of the other policy variables by its name, with the value at which it is held.

        Returns
        -------
        dict
            The keywords "fun", "x0", "jac", "bounds" and "tol" of `scipy.optimize.minimize`. It also has a method,
            `policy(x)`, which turns the optimiser's `x` into a dict of all the policy variables in their own units.

        Raises
        ------
        ValueError
            If the model is a fleet, a value is an array or is out of its range or its bounds, `start` has a count or a
            time of 0 or `inf`, or the objective is infinite there.
        TypeError
            If a policy variable is missing, or one that is held is unknown.

        Examples
        --------
        >>> import overhaul as oh
        >>> from scipy.optimize import minimize
        >>> pump = oh.AgeReplacement(life=oh.Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5)
        >>> problem = pump.problem({"age": 300})
        >>> round(problem.policy(minimize(**problem).x)["age"], 1)
        493.0
        """
        return Problem(self, start, bounds, held)

    def sensitivity(self, *, workers: int = 1, **policy: ArrayLike) -> dict[str, Numbers]:
        """How fast the objective changes with each number in the model, while the policy is held.

        The objective is the cost rate, the profit rate or the mean utility. At the best policy, this is also how fast
        the best objective changes.

        Parameters
        ----------
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.
        **policy : float or array_like
            Every policy variable by its name, as in `sensitivity(**best.policy)`.

        Returns
        -------
        dict
            The derivative in each numeric argument, and in each parameter of a built-in law, under a name such as
            "failure_cost" or "life.shape". It is NaN where the objective is infinite. An argument that was left to
            default to another moves with that one. As a mixture's weight rises, such as "life.weights[0]", the
            others fall in proportion. A `Piecewise` rate has an entry for each of its values. A SciPy law or a function
            has none, and nor has a `location` of 0.

        Raises
        ------
        ValueError
            If a policy variable is out of its range, or does not broadcast with the model's arguments.
        TypeError
            If a policy variable is missing or unknown.

        Warns
        -----
        AccuracyWarning
            If a derivative does not reach a relative accuracy of 1e-6, or the objective has a corner or a jump there.
        """
        from overhaul.models._sensitivity import sensitivity

        if policy.keys() != self._policy.keys():
            given = ", ".join(policy) or "none"
            raise TypeError(f"sensitivity takes the policy variables {', '.join(self._policy)} by name, got {given}")
        return sensitivity(self, policy, workers)

    def native(self) -> Native:
        """The model as C, Cython or Numba calls it, without Python's global lock. Make one for each thread.

        Returns
        -------
        Native
            Two functions, the address of their context, and the model's numbers as rows. It keeps the model alive.
        """
        return Native(self)

    def _pinned(self) -> list[str]:
        """The arguments that the others leave no room to change."""
        return []

    def _ceilings(self) -> dict[str, Numbers]:
        """The most that the others allow some arguments to be."""
        return {}

    def _optimize(self, bounds: Bounds, workers: int, **fixed: Any) -> Optimum:
        ends = None if bounds is None else self._check_bounds(bounds, fixed)
        policy, value, baseline, error, code, words = self._search(workers, fixed, ends, _all_optimal)
        if type(code) is not float:
            if (worst := code.max(initial=0)) == 3:
                self._warn_of(code != 3, error, "optimize")
            return Optimum(policy, value, baseline, error, _statuses(code, words) if worst else words)
        if code == 3:
            self._warn_of(False, error, "optimize")
        return Optimum(policy, value, baseline, error, _STATUSES[code])

    def _breakdown(self, workers: int, **policy: Any) -> dict[str, Numbers]:
        """The keys are the outputs of the kernel, but for its error."""
        kernel = self._kernels.breakdown
        parts = dict(zip(kernel.results, self._run(kernel, "breakdown", workers, policy), strict=True))
        del parts["error"]
        return parts

    def _warn_of(self, accurate: Numbers, error: Numbers, what: str) -> None:
        """Warn once if any asset missed its accuracy, with the limit that the first of them met."""
        if np.all(accurate):
            return
        tabulated = [name for name in self._rules if _is_tabulated(getattr(self, name))]
        if what == "optimize" and not np.ravel(error)[np.argmin(accurate)] < np.inf:
            why = self._search_limit + f", or a built-in law for {' and '.join(tabulated)}" * bool(tabulated)
        elif tabulated:
            why = (
                f"the values that SciPy gives for {' or '.join(tabulated)} are too rough, or end too soon, for this "
                "policy; give the law an sf and a pdf that keep their digits in the tails, or use a built-in law"
            )
        else:
            why = (
                "a curve met the limit of rounding or of 200,000 panels; bring a very narrow or very heavy-tailed law, "
                "or a policy of very many lives, nearer to ordinary sizes"
            )
        warn_unless(accurate, what, why=why)

    def _check_bounds(self, bounds: Any, fixed: dict[str, Any]) -> dict[str, list[tuple[str, Numbers]]]:
        if not isinstance(bounds, Mapping):
            raise ValueError(
                f"bounds must be a dict such as {{{next(iter(fixed))!r}: (low, high)}}, got {describe(bounds)}"
            )
        for name in bounds:
            if fixed[one_of("each key of bounds", name, fixed)] is not None:
                raise ValueError(f"{name} is held fixed, so it cannot also have bounds")
        return {name: self._ends(name, pair) for name, pair in bounds.items()}

    def _ends(self, name: str, pair: Any) -> list[tuple[str, Numbers]]:
        """The two ends of a variable's search, as named columns."""
        whole = self._whole_range(name)
        try:
            low, high = pair
        except (TypeError, ValueError):
            raise ValueError(f"bounds of {name} must be a pair (low, high), got {describe(pair)}") from None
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
            if name in self._simulated:
                self._simulated[name].check(f"{name}, in a simulation,", value)
        columns.append(("cycles", _CYCLES.check_scalar("cycles", cycles)))
        shape = self._fleet.shape(*columns)
        seeds = as_generator(rng).integers(2**53, size=shape).astype(float)
        columns.append(("rng", seeds if shape else float(seeds)))
        return Estimate(*self._fleet.run(self._kernels.simulate, *columns, workers=workers))


_Class = TypeVar("_Class", bound=type[Model])


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False)
def model_class(cls: _Class) -> _Class:
    """Make a frozen, keyword-only dataclass with the __init__ of ModelCore, which is several times quicker."""
    made: Any = dataclass(frozen=True, kw_only=True, eq=False)(cls)
    made._defaults = {field.name: field.default for field in fields(made)}
    made._required = tuple(name for name, default in made._defaults.items() if default is MISSING)
    shown = {name: Parameter.empty if name in made._required else value for name, value in made._defaults.items()}
    made.__signature__ = Signature([Parameter(name, Parameter.KEYWORD_ONLY, default=x) for name, x in shown.items()])
    made._dataclass_init = made.__init__
    del made.__init__
    return cls
