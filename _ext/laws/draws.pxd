# Streams of random numbers, which count their events so that no simulated cycle runs without end.

from libc.stdint cimport uint64_t

from overhaul._ext.runtime.work cimport RAISED, Work

cdef struct Stream:
    uint64_t state[4]
    long events      # in this cycle
    Work* work

cdef void seed_stream(Stream* stream, uint64_t seed) noexcept nogil
cdef int expect_events(double mean) except -1 nogil        # refuse at once a cycle that is far past the limit
cdef int count_event(Stream* stream) except -1 nogil

cdef double uniform(Stream* stream) noexcept nogil         # the one draw that counts no event
cdef double exponential(Stream* stream) except -1 nogil    # with mean 1
cdef double normal(Stream* stream) except? RAISED nogil
