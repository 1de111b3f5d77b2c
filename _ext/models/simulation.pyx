"""The ratio estimator over simulated cycles."""

from libc.math cimport sqrt
from libc.stdint cimport uint64_t

from overhaul._ext.laws.draws cimport seed_stream
from overhaul._ext.runtime.work cimport poll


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
