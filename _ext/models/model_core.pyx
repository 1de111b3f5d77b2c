"""The steps from a model's method to its kernel. Interpreted, they would take longer than most scalar kernels do.

See Model in models/_model.py for the attributes that are used here.
"""

from cpython.dict cimport PyDict_Update
from libc.math cimport nextafter

from overhaul._ext.curves.search cimport ACCURACY
from overhaul._ext.runtime.columns cimport Columns
from overhaul._ext.runtime.domains cimport Interval
from overhaul._ext.runtime.fleet cimport Kernel

import numpy as np

cdef tuple WITHOUT_GRADIENT = ("", 0.0), WITH_GRADIENT = ("", 1.0)


class Slopes(dict):
    """The one slope at a point such as SciPy's optimisers give. They need an array, so NumPy can read it as one."""

    __slots__ = ()

    def __array__(self, dtype=None, copy=None):
        return np.array(*self.values(), dtype=dtype)

    def __reduce__(self):
        return dict, (dict(self),)


cdef class Words:
    """A rule whose `bind` is called only for a value that is not plainly one of its words."""

    cdef readonly dict places

    def __init__(self, options):
        self.places = {word: float(place) for place, word in enumerate(options)}


cdef class LawSlot:
    """A rule whose `bind` is called only for a value that is not of a built-in family."""

    cdef object built_in

    def __init__(self, built_in):
        self.built_in = built_in


cdef class ModelCore:
    cdef readonly Columns _fleet
    cdef dict variables

    def __init__(self, *unnamed, **given):
        # The dataclass's own __init__ is left to refuse a wrong set of arguments.
        cdef dict values = self.__dict__, blank = self._defaults
        PyDict_Update(values, blank)
        PyDict_Update(values, given)
        if unnamed or len(values) != len(blank):
            self._dataclass_init(*unnamed, **given)
            return
        for name in <tuple?>self._required:
            if name not in given:
                self._dataclass_init(**given)
        self.__post_init__()

    def __post_init__(self):
        """Check each argument by its rule, append its columns to a new fleet, and keep the checked value."""
        cdef Columns fleet = <Columns?>self._fleet_type()
        cdef dict values = self.__dict__
        for name, rule in (<dict?>self._rules).items():
            value = values[name]
            if isinstance(rule, Interval):
                value = values[name] = (<Interval>rule).accept(name, value, True)
                fleet.append(name, value)
            elif isinstance(rule, Words) and type(value) is str and value in (<Words>rule).places:
                fleet.append(name, (<Words>rule).places[value])
            elif isinstance(rule, LawSlot) and isinstance(value, (<LawSlot>rule).built_in):
                for column in value._columns():
                    fleet.append(name, column)
            else:
                values[name] = rule.bind(self, fleet, name, value)
        if fleet.shapes:
            fleet.shape()
        self._fleet, self.variables = fleet, self._policy

    cdef Interval domain(self, name):
        return <Interval?>self.variables[name]

    cdef object variable(self, name, value, label, bint copy=False):
        cdef Interval domain = self.domain(name)
        value = domain.accept(label, value, copy)
        if type(value) is not float and self._fleet.shapes:
            self._fleet.shape((label, value))
        if domain.cap is not None:
            limit = getattr(self, domain.cap)
            if not (type(value) is float and type(limit) is float and value < limit):
                domain._check_cap(label, value, limit)
        return value

    cdef tuple whole_range(self, name):
        cdef Interval domain = self.domain(name)
        if domain.cap is None:
            return domain.low, domain.high
        limit = getattr(self, domain.cap)
        if domain.strict:
            limit = nextafter(limit, 0) if type(limit) is float else np.nextafter(limit, 0)
        return domain.low, limit

    cdef list checked(self, dict policy, bint copy=False):
        """In the declared order, which is the kernel's, whatever the order of the call."""
        cdef list columns = [(name, self.variable(name, policy[name], name, copy))
                             for name in self.variables if name in policy]
        if len(columns) < len(policy):
            raise TypeError(f"the policy variables are {', '.join(self.variables)}, not {', '.join(policy)}")
        return columns

    cdef list solve(self, Kernel kernel, list columns, workers, prepare):
        if self._fleet is None:
            raise TypeError("this model has not been initialised")
        return self._fleet.solve(kernel, columns, workers, prepare)

    cdef list evaluate(self, Kernel kernel, what, workers, list columns):
        cdef list outputs = self.solve(kernel, columns, workers, None)
        error = outputs[1]
        if type(error) is not float or not <double>error <= ACCURACY:
            self._warn_of(error <= ACCURACY, error, what)
        return outputs

    def _check_variable(self, name, value, label):
        """A policy variable or a bound on it, called `label` in messages."""
        return self.variable(name, value, label)

    def _check_policy(self, dict policy not None, bint copy=False):
        return self.checked(policy, copy)

    def _whole_range(self, name):
        """Where a variable is searched when it has no bounds."""
        return self.whole_range(name)

    def _run(self, Kernel kernel not None, what, workers, dict policy not None, *more):
        """Run a kernel whose row ends in a policy and further columns, and whose second output is its error."""
        return self.evaluate(kernel, what, workers, self.checked(policy) + list(more))

    def _value(self, workers, **policy):
        columns = self.checked(policy) + [WITHOUT_GRADIENT]
        return self.evaluate(self._kernels.evaluate, self._objective, workers, columns)[0]

    def _gradient(self, workers, **policy):
        outputs = self.evaluate(self._kernels.evaluate, "gradient", workers, self.checked(policy) + [WITH_GRADIENT])
        cdef dict slopes = {}
        for name in self.variables:
            if not self.domain(name).whole:
                slopes[name] = outputs[2 + len(slopes)]
        if type(outputs[0]) is not float and len(slopes) == 1 and outputs[0].shape == (1,):
            return Slopes(slopes)
        return slopes

    def _search(self, workers, dict fixed not None, dict ends, prepare):
        """The policy, value, baseline, error and status code, and for a fleet what `prepare` makes of its shape.

        `ends` has the columns of the bounded variables.
        """
        cdef list columns = []
        for name in self.variables:
            held = fixed[name]
            if held is not None:
                column = name, self.variable(name, held, name)
                columns += [column, column]
            elif ends and name in ends:
                columns += ends[name]
            else:
                low, high = self.whole_range(name)
                columns += [(name, low), (name, high)]
        cdef list outputs = self.solve(self._kernels.optimize, columns, workers, prepare)
        cdef dict policy = {}
        for name in self.variables:
            policy[name] = outputs[4 + len(policy)]
        return policy, outputs[0], outputs[1], outputs[2], outputs[3], outputs[len(outputs) - 1]
