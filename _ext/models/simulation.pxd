# Monte Carlo over renewal cycles. A model plays one cycle, event by event; this module draws and averages.

from libc.stdint cimport uint64_t

from overhaul._ext.laws.laws cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Stream:
    uint64_t state[4]
    long events      # in this cycle
    Work* work

cdef struct Run:     # how the row of a simulation ends
    double cycles, seed

cdef struct Estimate:
    double value, standard_error

cdef struct Cycle:
    double reward, length

ctypedef int (*Play)(const void* row, const Law* laws, Stream* stream, Cycle* cycle) except -1 nogil

cdef int expect_events(double mean) except -1 nogil        # refuse at once a cycle that is far past the limit
cdef int count_event(Stream* stream) except -1 nogil       # draws count by themselves
cdef double exponential(Stream* stream) except -1 nogil   # with mean 1
cdef double draw(const Law* law, Stream* stream) except -1 nogil

# Estimate total reward over total length. `play` gets a cycle that is set to zero.
cdef int simulate_cycles(Play play, const void* row, const Law* laws, Run run, double* out, Work* work) except -1 nogil
