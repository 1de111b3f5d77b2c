# A unit goes round a cycle of phases, by turns up and down. With C_i the CDF of the time at which the i-th of them
# ends, it is up with chance 1 - C_0 + C_1 - C_2 + ... This sums all but the first few terms, up to a horizon.

from overhaul._ext.curves.curves cimport Tolerance
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Entry, Work

cdef struct Later:
    double period, damping, constant
    int terms
    double* cosines
    double* sines
    double error          # absolute

# How many terms are best left out, if a cycle of n phases starts with this life. It is 0 if no number would do.
cdef int first_phases(const Law* life, int n) noexcept nogil

# Built in the entry, from an even number of laws, of which the first `known` have their terms left out. It is left NULL
# if the series would be long, or if a law might give it large terms after small ones.
cdef int later_phases(Entry* entry, const Law* laws, int n, int known, double horizon, Tolerance tolerance,
                      const Later** out, Work* work) except -1 nogil

cdef void later_values(const Later* later, const double* t, int n, double* y) noexcept nogil   # for n <= BLOCK
