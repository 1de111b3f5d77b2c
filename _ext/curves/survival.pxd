# A law's survival function as a curve, with what follows from it. Results are stored, once for each law.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.laws.laws cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

cdef struct Survival:
    Curve* curve     # exp(-discount * t) S(t), until what is left of its area is below rounding
    Curve* area      # its integral from 0
    double total     # its integral to infinity, which may be infinite
    double error     # relative, of the integral

cdef int survival(const Law* law, double discount, Survival* out, Work* work) except -1 nogil
cdef Curve* survival_curve(const Law* law, Work* work) except NULL nogil
cdef Curve* survival_until(const Law* law, double reach, Work* work) except NULL nogil   # it may end just past `reach`
cdef double law_mean(const Law* law, Work* work) except -1 nogil
cdef double mean_error(const Law* law, Work* work) except -1 nogil

# The times after 0 at which the density starts, jumps, bends or ends.
cdef Stops* kink_stops(const Law* law, Work* work) except NULL nogil

# A grid for a search, between whose points the hazard is monotone. For a table it goes on to its end, if `far`.
# The curve must be a stored one.
cdef const Stops* hazard_grid(const Law* law, const Curve* curve, bint far, Work* work) except NULL nogil
