from overhaul._ext.runtime.fleet cimport Workspace
from overhaul._ext.runtime.work cimport Curve, Work


cdef class SolvedFunction:
    cdef Workspace space
    cdef Work* work
    cdef Curve* u   # its variable is x - a
    cdef double a
    cdef readonly double error
