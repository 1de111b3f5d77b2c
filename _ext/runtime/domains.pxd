# Ranges of numbers. Only accepting is compiled: converting other types and wording a refusal are left to Python.

from libc.math cimport INFINITY, floor

cdef struct Limits:
    double low, high, most_finite
    bint whole


cdef class Interval:
    cdef readonly double low, high
    cdef readonly double most_finite
    cdef readonly bint whole
    cdef readonly object cap     # None, or the attribute of a model that a policy variable must not pass
    cdef readonly bint strict    # nor reach

    cdef Limits limits(self) noexcept nogil
    cdef object accept(self, name, value, bint copy)


# Whether this is a plain ndarray with one axis or more that holds aligned float64 numbers in C order. If so, the
# view is filled in, and stays valid while the array lives.
cdef bint is_plain_array(object value, Py_buffer* view) except -1


cdef inline bint admits(const Limits* limits, double x) noexcept nogil:
    return (limits.low <= x <= limits.high and (not limits.whole or floor(x) == x)
            and not limits.most_finite < x < INFINITY)
