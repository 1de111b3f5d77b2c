"""The solution of an equation, as a function that Python can call."""

from overhaul._ext.curves.curves cimport values_at
from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.runtime.work cimport scratch_curve

import numpy as np


cdef class SolvedFunction:
    def __cinit__(self):
        self.space = Workspace()
        self.work = &self.space.work
        self.u = scratch_curve(self.work)

    def __call__(self, x):
        shifted, y = np.ascontiguousarray(x - self.a, dtype=float), np.empty(np.size(x))
        cdef Py_ssize_t i, n = y.size
        cdef const double* points = doubles(shifted, n)
        cdef double* values = doubles(y, n)
        with nogil:
            for i in range(0, n, 65536):
                values_at(self.u, points + i, <int>min(n - i, <Py_ssize_t>65536), values + i)
        return y

    def mesh(self):
        return np.array([self.a] + [self.a + self.u.panels[i].b for i in range(self.u.n)])
