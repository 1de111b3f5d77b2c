# The CDF of a sum of many draws from a law with a bounded density, as a Fourier series: much quicker than
# convolution where it applies, but accurate only in absolute terms.

from overhaul._ext.equations.sums cimport Sum
from overhaul._ext.runtime.work cimport Entry, Work

cdef struct Measure:      # point masses that stand in for a law; n is a multiple of ORDER
    double* x
    double* mass
    int n

cdef struct Series:
    double low, period    # outside [low, low + period] the CDF is 0 or 1
    int terms
    double* cosines
    double* sines
    double rounding       # absolute error
    double error          # relative

# Gauss rules for the law up to `end`, on pieces no wider than `widest`. False if that takes too many points.
cdef bint discretise(const Sum* draw, double widest, double end, Measure* out, Work* work) except -1 nogil

# Built in the entry. It is left NULL if the series would be long.
cdef int fourier_series(Entry* entry, const Sum* draw, double n, const Series** out, Work* work) except -1 nogil

cdef void series_cdf(const Series* series, const double* t, int n, double* cdf) noexcept nogil   # for n <= BLOCK
