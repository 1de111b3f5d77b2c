# The columns that describe a fleet to the kernels: see Fleet in _core/fleet.py.

from overhaul._ext.runtime.fleet cimport Kernel, Workspace


cdef class Columns:
    cdef readonly list columns
    cdef readonly dict shapes
    cdef readonly tuple resources
    cdef list idle

    cdef int append(self, name, column) except -1
    cdef list solve(self, Kernel kernel, list more, workers, prepare)
    cdef Workspace borrow(self)
    cdef int keep(self, Workspace workspace) except -1
