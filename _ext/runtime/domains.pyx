"""Checks that numbers lie in a range."""

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_IsContiguous, PyBuffer_Release, PyObject_GetBuffer
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY

from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.simd.vector cimport block_within

import numpy as np

from overhaul._ext.runtime.arrays import blank

cdef enum:
    STRIP = 2048   # stays in the cache between its check and its copy

cdef object ndarray = np.ndarray, float64 = np.dtype(float), errstate = np.errstate


cdef bint is_plain_array(object value, Py_buffer* view) except -1:
    if type(value) is not ndarray or (value.dtype is not float64 and value.dtype != float64):
        return False
    PyObject_GetBuffer(value, view, PyBUF_STRIDES)
    cdef bint aligned = view.len == 0 or <size_t>view.buf % sizeof(double) == 0
    cdef bint plain = view.ndim and aligned and PyBuffer_IsContiguous(view, b"C")
    PyBuffer_Release(view)
    return plain


cdef bint all_within(Interval domain, const Py_buffer* view, double* copy) noexcept nogil:
    cdef const double* x = <const double*>view.buf
    cdef Py_ssize_t i = 0, n = view.len // sizeof(double)
    cdef bint inside = True
    cdef Limits limits = domain.limits()
    while i < n:
        inside &= block_within(x + i, <int>min(n - i, <Py_ssize_t>STRIP), domain.low, domain.high,
                               copy + i if copy != NULL else NULL)
        i += STRIP
    if domain.whole or domain.most_finite < INFINITY:
        for i in range(n):
            inside &= admits(&limits, x[i])
    return inside


cdef class Interval:
    """low <= value <= high. A subclass supplies `_convert(name, value)` and `_refuse(name, numbers)`."""

    def __init__(self, double low, double high, bint whole, double most_finite, cap, bint strict):
        self.low, self.high, self.whole, self.most_finite = low, high, whole, most_finite
        self.cap, self.strict = cap, strict

    cdef Limits limits(self) noexcept nogil:
        return Limits(self.low, self.high, self.most_finite, self.whole)

    def check(self, name, value, bint copy=False):
        """Return a float, or a contiguous float64 array. A copy is read-only."""
        return self.accept(name, value, copy)

    cdef object accept(self, name, value, bint copy):
        cdef Py_buffer view
        cdef double x
        cdef int overflow
        cdef Limits limits = self.limits()
        if type(value) is int:
            x = PyLong_AsLongLongAndOverflow(value, &overflow)
            value = value if overflow else x
        if type(value) is not float and not is_plain_array(value, &view):
            value = self._convert(name, value)
            if type(value) is not float and not is_plain_array(value, &view):
                raise TypeError("_convert must return a float or a contiguous float64 array")
        if type(value) is float:
            x = value
            if not admits(&limits, x):
                self._refuse(name, value)
            return value if x else 0.0  # -0.0 would divide to the wrong infinity
        kept = blank(value.shape) if copy else value
        if not all_within(self, &view, doubles(kept, 0) if copy else NULL):
            self._refuse(name, value)
        if copy:
            kept.setflags(False)
        return kept


def check_each(dict values not None, dict domains not None):
    """Replace each value that has a domain by a checked copy, and count the arrays among them."""
    cdef int arrays = 0
    for name, domain in domains.items():
        value = values[name] = (<Interval?>domain).accept(name, values[name], True)
        arrays += type(value) is not float
    return arrays


def call_on_arrays(function, Interval domain not None, examine, *points):
    """What a user's function returns for copies of the points, passed through `examine` unless plainly right."""
    cdef Py_buffer view
    with errstate(all="ignore"):
        values = function(*[array.copy() for array in points])
    if is_plain_array(values, &view) and all_within(domain, &view, NULL) and values.shape == points[0].shape:
        return values
    return examine(values, points)
