# A unit goes round a cycle of phases, by turns up and down. With C_i the CDF of the time at which the i-th of them
# ends, it is up with chance 1 - C_0 + C_1 - C_2 + ... This sums all but the first few terms, up to a horizon.

from overhaul._ext.curves.curves cimport Tolerance
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Entry, Work

cdef enum:
    FIRST_PHASES = 4      # whose terms are left out

cdef struct Later:
    double period, damping, constant
    int terms
    double* cosines
    double* sines
    double error          # absolute

# Built in the entry, from an even number of laws that is more than FIRST_PHASES. It is left NULL if the series would
# be long, or if a law might give it large terms after small ones.
cdef int later_phases(Entry* entry, const Law* laws, int n, double horizon, Tolerance tolerance, const Later** out,
                      Work* work) except -1 nogil

cdef void later_values(const Later* later, const double* t, int n, double* y) noexcept nogil   # for n <= BLOCK
