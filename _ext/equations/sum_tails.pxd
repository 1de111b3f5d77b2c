# The chance that a sum of draws exceeds a value. Unlike 1 - cdf, it keeps its digits down to the tolerance's floor.

from overhaul._ext.curves.curves cimport Tolerance
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

cdef struct Tail:
    Curve* sf         # its last panel is the constant 0, out to 1e306
    Curve* pdf        # minus the derivative of `sf`
    double end        # where `sf` has reached 0
    double error      # relative to the larger of the value and the floor

# The stored tail of `repeated(law, n)`, in the same units.
cdef const Tail* repeated_tail(const Law* law, long n, Tolerance tolerance, Work* work) except NULL nogil
