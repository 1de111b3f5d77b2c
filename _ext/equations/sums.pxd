# The laws of sums of independent draws, as curves.

from overhaul._ext.curves.curves cimport Stops, Tolerance
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Entry, Work

cdef enum:
    MOST_TERMS = 1000000
    MOST_KINKS = 256

cdef struct Sum:
    Curve* cdf        # continuous but for rounding; its last panel is the constant 1, out to 1e306
    Curve* pdf        # the exact derivative of `cdf`, so it has the right mass even where the true density is infinite
    double end        # where `cdf` has reached 1
    double mass       # of `pdf`
    double middle     # near the median
    double error      # relative to the larger of the value and the tolerance's floor
    double finest     # the least middle of a term
    double left_out   # the mass that may be cut from its tail
    double terms
    Stops kinks
    double kink_room[MOST_KINKS]

# These two build in an entry, which may be stored or temporary, and return what is there if it is ready.
cdef Sum* single(Entry* entry, const Law* law, Tolerance tolerance, Work* work) except NULL nogil
cdef Sum* add(Entry* entry, const Sum* first, const Sum* second, Tolerance tolerance, Work* work) except NULL nogil

# The same as `single`, but from the stored curves of the law's standard form, which laws of other scales share.
# Its tail, and that of a sum with it, is cut off where a loose tolerance allows.
cdef Sum* rescaled(Entry* entry, const Law* law, Tolerance tolerance, Work* work) except NULL nogil

# `first` and a fixed duration. The result has no `pdf`, so it can be only the first term of a further sum.
cdef Sum* delay(Entry* entry, const Sum* first, double shift, Work* work) except NULL nogil

# The stored sum of n >= 1 draws, without the n shifts of the law and in units of its scale. Each is one
# convolution away from two that are stored already, so successive n cost one convolution each.
cdef Sum* repeated(const Law* law, long n, Tolerance tolerance, Work* work) except NULL nogil

cdef double mass_of(const Curve* pdf) noexcept nogil

# Add to `out` every x + y, with x in `first` or 0 and y in `second` or 0, unless they exceed its room.
cdef bint add_kinks(Stops* out, int room, const Stops* first, const Stops* second) noexcept nogil


cdef inline Tolerance usual_tolerance() noexcept nogil:
    return Tolerance(1e-12, 1e-3, False)
