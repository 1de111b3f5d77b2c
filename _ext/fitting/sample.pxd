# Failure records, sorted into the terms of a log-likelihood.

from overhaul._ext.runtime.fleet cimport Workspace
from overhaul._ext.runtime.work cimport Work
from overhaul._ext.simd.vector cimport BLOCK

cdef struct Terms:
    double* x
    double* weight
    Py_ssize_t* record   # from which each comes
    Py_ssize_t n

cdef struct Sample:
    Terms exact        # each adds weight log f(x)
    Terms survived     # each adds -weight H(x); the weight of an entry is negative
    Terms interval     # each adds weight log(1 - exp(H(x - width) - H(x)))
    double* width      # inf for left censoring
    double log_reference, units, failures
    double last_alive, first_failed  # the greatest x that a unit was seen to survive, and the least x of a failure
    Work* work


cdef class Lifetimes:
    cdef Sample sample
    cdef double* memory
    cdef Workspace space
    cdef double density_unit  # what the unit of time adds to the log-likelihood
    cdef readonly bint in_range
    cdef Py_ssize_t records


cdef inline int block_size(const Terms* terms, Py_ssize_t start) noexcept nogil:
    return <int>min(terms.n - start, <Py_ssize_t>BLOCK)
