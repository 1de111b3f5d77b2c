# Monte Carlo over renewal cycles. A model plays one cycle, event by event; this module averages.

from libc.stdint cimport uint64_t

from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Run:     # how the row of a simulation ends
    double cycles, seed

cdef struct Estimate:
    double value, standard_error

cdef struct Cycle:
    double reward, length

ctypedef int (*Play)(const void* row, const Law* laws, Stream* stream, Cycle* cycle) except -1 nogil

# Estimate total reward over total length. `play` gets a cycle that is set to zero.
cdef int simulate_cycles(Play play, const void* row, const Law* laws, Run run, double* out, Work* work) except -1 nogil
