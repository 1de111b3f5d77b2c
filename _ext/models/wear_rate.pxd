# A wear rate that depends on the state, as a curve that rows refer to.

from overhaul._ext.runtime.work cimport Curve, Work

cdef struct RateRow:
    double factor, resource   # the rate is factor times the resource's curve, or factor alone if resource < 0

cdef struct WearRate:
    double factor
    const Curve* curve

cdef struct Travel:
    Curve* time               # to wear down from x to 0
    Curve* slowness           # its derivative

cdef WearRate open_rate(const RateRow* row, Work* work) noexcept nogil

# 1 / rate at ORDER states that lie within one panel of the curve, but for rounding.
cdef void slowness(const WearRate* rate, const double* x, double* values) noexcept nogil

# Stored, on [0, top].
cdef const Travel* travel_time(const WearRate* rate, double top, Work* work) except NULL nogil
