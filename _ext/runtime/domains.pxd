# Ranges of numbers. Only accepting is compiled: converting other types and wording a refusal are left to Python.


cdef class Interval:
    cdef readonly double low, high
    cdef readonly double most_finite
    cdef readonly bint whole
    cdef readonly object cap     # None, or the attribute of a model that a policy variable must not pass
    cdef readonly bint strict    # nor reach

    cdef object accept(self, name, value, bint copy)


# Whether this is a plain ndarray with one axis or more that holds aligned float64 numbers in C order. If so, the
# view is filled in, and stays valid while the array lives.
cdef bint is_plain_array(object value, Py_buffer* view) except -1
