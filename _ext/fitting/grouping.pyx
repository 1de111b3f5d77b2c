"""Rows in order of unit, by a counting sort."""

from overhaul._ext.runtime.fleet cimport doubles

import numpy as np


cdef void group_rows(const double* owners, const double* by_age, Py_ssize_t n, Py_ssize_t units, Py_ssize_t* ends,
                     double* rows) noexcept nogil:
    cdef Py_ssize_t i, unit
    for i in range(n):
        ends[<Py_ssize_t>owners[i] + 1] += 1
    for i in range(units):
        ends[i + 1] += ends[i]
    for i in range(n):
        unit = <Py_ssize_t>owners[<Py_ssize_t>by_age[i]]
        rows[ends[unit]] = by_age[i]
        ends[unit] += 1


def by_unit(unit, by_age, Py_ssize_t units):
    """The rows of `by_age`, unit by unit. All three are float64 arrays, and `unit` counts from 0."""
    cdef Py_ssize_t n = len(unit)
    out, room = np.empty(n), np.zeros(units + 1)
    cdef const double* owners = doubles(unit, n)
    cdef const double* order = doubles(by_age, n)
    cdef Py_ssize_t* ends = <Py_ssize_t*>doubles(room, units + 1)
    cdef double* rows = doubles(out, n)
    with nogil:
        group_rows(owners, order, n, units, ends, rows)
    return out
