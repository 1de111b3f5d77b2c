"""Random draws and the ratio estimator.

Each asset has its own xoshiro256++ stream (Blackman and Vigna, "Scrambled linear pseudorandom number generators"),
seeded from the caller's generator, so results do not depend on the number of threads.
"""

from libc.math cimport M_PI, cos, exp, log, sqrt

from overhaul._ext.laws.laws cimport GAMMA, LOGNORMAL, law_inverse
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


cdef double normal(Stream* stream) except? -1 nogil:
    return sqrt(2 * exponential(stream)) * cos(2 * M_PI * uniform(stream))


cdef double gamma(double shape, Stream* stream) except -1 nogil:
    """Marsaglia and Tsang, "A simple method for generating gamma variables"."""
    if shape < 1:
        return gamma(shape + 1, stream) * exp(-exponential(stream) / shape)
    cdef double d = shape - 1. / 3, c = 1 / sqrt(9 * d), x, v
    while True:
        x = normal(stream)
        v = (1 + c * x) ** 3
        if v > 0 and -exponential(stream) < x * x / 2 + d * (1 - v + log(v)):
            return d * v


cdef double draw(const Law* law, Stream* stream) except -1 nogil:
    if law.kind == GAMMA:
        return law.shift + law.scale * gamma(law.shape, stream)
    if law.kind == LOGNORMAL:
        return law.shift + law.scale * exp(law.shape * normal(stream))
    return law_inverse(law, exponential(stream))


cdef int simulate_cycles(Play play, const void* row, const Law* laws, Run run, double* out, Work* work) except -1 nogil:
    cdef Stream stream
    cdef Cycle cycle
    # Running means, and sums of products of deviations from them.
    cdef double reward = 0, length = 0, rr = 0, rl = 0, ll = 0, n = 0, dr, dl, ratio
    stream.work = work
    seed_stream(&stream, <uint64_t>run.seed)
    while n < run.cycles:
        poll(work)
        stream.events = 0
        cycle = Cycle(0, 0)
        play(row, laws, &stream, &cycle)
        n += 1
        dr, dl = cycle.reward - reward, cycle.length - length
        reward += dr / n
        length += dl / n
        rr += dr * (cycle.reward - reward)
        rl += dr * (cycle.length - length)
        ll += dl * (cycle.length - length)
    ratio = reward / length
    cdef double variance = max(rr - 2 * ratio * rl + ratio * ratio * ll, 0.) / (n - 1)
    (<Estimate*>out)[0] = Estimate(ratio, sqrt(variance / n) / length)
    return 0
