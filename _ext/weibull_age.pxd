# Age replacement for the Weibull law with scale 1, without curves: see age_replacement.pyx for the symbols.
# Each function returns False where it cannot vouch for its accuracy, and the general route takes over.

from overhaul._ext.search cimport Best

cdef struct Exposure:
    double w, L, D

cdef bint weibull_exposure(double k, double delta, double T, Exposure* out) noexcept nogil
cdef bint weibull_optimum(double k, double delta, double cp, double cf, Best* best, double* baseline) noexcept nogil
