"""Streams of random numbers.

Each asset has its own xoshiro256++ stream (Blackman and Vigna, "Scrambled linear pseudorandom number generators"),
seeded from the caller's generator, so results do not depend on the number of threads.
"""

from libc.math cimport M_PI, cos, log, sqrt

from overhaul._ext.runtime.work cimport poll

cdef enum:
    MOST_EVENTS = 100000000  # in one cycle


cdef inline uint64_t rotate(uint64_t x, int k) noexcept nogil:
    return (x << k) | (x >> (64 - k))


cdef double uniform(Stream* stream) noexcept nogil:
    """Strictly between 0 and 1."""
    cdef uint64_t* s = stream.state
    cdef uint64_t bits = rotate(s[0] + s[3], 23) + s[0], carry = s[1] << 17
    s[2] ^= s[0]
    s[3] ^= s[1]
    s[1] ^= s[2]
    s[0] ^= s[3]
    s[2] ^= carry
    s[3] = rotate(s[3], 45)
    return (<double>(bits >> 12) + 0.5) / 4503599627370496.


cdef void seed_stream(Stream* stream, uint64_t seed) noexcept nogil:
    cdef uint64_t z
    cdef int i
    for i in range(4):  # SplitMix64
        seed += 0x9E3779B97F4A7C15ULL
        z = (seed ^ (seed >> 30)) * 0xBF58476D1CE4E5B9ULL
        z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
        stream.state[i] = z ^ (z >> 31)


cdef int too_many_events() except -1 nogil:
    with gil:
        raise ValueError(f"one cycle of this policy takes more than {<int>MOST_EVENTS:,} events to simulate")


cdef int expect_events(double mean) except -1 nogil:
    return too_many_events() if mean > 1.001 * MOST_EVENTS else 0


cdef int count_event(Stream* stream) except -1 nogil:
    poll(stream.work)
    stream.events += 1
    return too_many_events() if stream.events > MOST_EVENTS else 0


cdef double exponential(Stream* stream) except -1 nogil:
    count_event(stream)
    return -log(uniform(stream))


cdef double normal(Stream* stream) except? RAISED nogil:
    return sqrt(2 * exponential(stream)) * cos(2 * M_PI * uniform(stream))
