# Replacements of units that are cut off at an age, starting from a new one.
#
# Those that come before any failure are atoms, at the multiples of that age. The curves here hold all the others.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.equations.renewal cimport Renewal
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

cdef struct CutRenewal:
    Renewal* renewal
    double age, hazard   # and H there
    Stops kinks          # within one period of that length
    Stops current        # room for the same in any period

cdef struct Counts:      # discounted
    Curve* density
    Curve* count

cdef CutRenewal* cut_renewal(const Law* law, double age, Work* work) except NULL nogil

# The curves as far as t. False means that the mesh has reached its limit.
cdef bint counts_until(CutRenewal* cut, double t, double discount, Counts* out, Work* work) except -1 nogil

# Where a curve of this process must stop next: at these kinks, and at `end`.
cdef const Stops* next_stops(CutRenewal* cut, Curve* curve, double* end) noexcept nogil

# A curve up to an end, and nothing past it.
cdef int truncate(Curve* out, const Curve* curve, double end, Work* work) except -1 nogil
