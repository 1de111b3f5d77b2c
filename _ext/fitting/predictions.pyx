"""A state that falls at a rate r, which is linear between given states and constant beyond them.

On a piece of slope s the rate after a time t is r exp(-s t), so a prediction y from the reading x has a closed form.
The integral of 1 / r from y to x is the span, so the derivative of y in the rate at a state is -r(y) times the integral
of that state's hat function over r². The log-likelihood is that of normal errors with their best variance, in the
logarithms of the rates, and its second derivatives are those of Gauss and Newton.
"""

from libc.math cimport INFINITY, M_PI, exp, expm1, fabs, log, log1p
from libc.string cimport memset

from overhaul._ext.fitting.newton cimport Landscape
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport Work, poll

import numpy as np

cdef double LEAST_VARIANCE = 1e-14   # for changes of order 1, so that readings with no error have a maximum

cdef struct Rate:
    const double* states
    double* rates
    int n

cdef struct Fall:
    double level, rate     # at its end
    int low, high          # the first and the last state that it depends on

cdef struct Pairs:
    const double* before
    const double* after
    const double* spans
    Py_ssize_t n
    Rate rate
    double* shares         # one for each state
    Work* work


cdef inline int piece(const Rate* r, double level) noexcept nogil:
    """The number of states below the level."""
    cdef int low = 0, high = r.n, middle
    while low < high:
        middle = (low + high) // 2
        if r.states[middle] < level:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline double slope_of(const Rate* r, int j) noexcept nogil:
    return (r.rates[j] - r.rates[j - 1]) / (r.states[j] - r.states[j - 1]) if 0 < j < r.n else 0


cdef inline double rate_at(const Rate* r, int j, double level) noexcept nogil:
    if not 0 < j < r.n:
        return r.rates[max(j - 1, 0)]
    cdef double above = level - r.states[j - 1], below = r.states[j] - level
    return (above * r.rates[j] + below * r.rates[j - 1]) / (above + below)


cdef inline double crossing(double length, double rate, double other) noexcept nogil:
    """The time to cross a length with these rates at its ends."""
    cdef double u = fabs(rate - other) / min(rate, other)
    return length / min(rate, other) * (log1p(u) / u if u > 0 else 1)


cdef inline double second_remainder(double u) noexcept nogil:
    """(exp(u) - 1 - u) / u²."""
    if fabs(u) > 0.01:
        return (expm1(u) - u) / (u * u)
    return 0.5 + u * (1. / 6 + u * (1. / 24 + u * (1. / 120 + u * (1. / 720 + u / 5040))))


cdef Fall fall(const Rate* r, double level, double left, double* shares) noexcept nogil:
    """For a time. Each state that it depends on gets the integral of its hat function over r²."""
    cdef int j = piece(r, level)
    cdef Fall end = Fall(level, rate_at(r, j, level), 0, min(j, r.n - 1))
    cdef double time, u, bend, growth, whole, lower
    shares[end.high] = 0
    while True:
        time = min(left, crossing(end.level - r.states[j - 1], end.rate, r.rates[j - 1]) if j else INFINITY)
        u = slope_of(r, j) * time
        bend, growth = second_remainder(u), exp(u)
        whole = time * (1 + u * bend) / end.rate
        if 0 < j < r.n:
            lower = ((r.states[j] - end.level) * whole + time * time * bend) / (r.states[j] - r.states[j - 1])
            shares[j - 1] = lower
            shares[j] += whole - lower
        else:
            shares[max(j - 1, 0)] += whole
        if not time < left:
            end.level -= end.rate * time * (1 + u * bend) / growth
            end.rate, end.low = end.rate / growth, max(j - 1, 0)
            return end
        j, left = j - 1, left - time
        end.level, end.rate = r.states[j], r.rates[j]


cdef int surface(void* context, const double* x, double* value, double* gradient, double* hessian) except -1 nogil:
    cdef Pairs* p = <Pairs*>context
    cdef int j, k, m = p.rate.n
    cdef double squares = 0, miss, variance
    cdef Fall end
    cdef Py_ssize_t i
    for j in range(m):
        p.rate.rates[j], gradient[j] = exp(x[j]), 0
    memset(hessian, 0, <size_t>m * m * sizeof(double))
    for i in range(p.n):
        poll(p.work)
        end = fall(&p.rate, p.before[i], p.spans[i], p.shares)
        miss = p.after[i] - end.level
        squares += miss * miss
        for j in range(end.low, end.high + 1):
            p.shares[j] *= -end.rate * p.rate.rates[j]
            gradient[j] += miss * p.shares[j]
            for k in range(end.low, j + 1):
                hessian[j * m + k] -= p.shares[j] * p.shares[k]
    variance = squares / p.n + LEAST_VARIANCE
    value[0] = -0.5 * p.n * (log(2 * M_PI * variance) + 1)
    for j in range(m):
        gradient[j] /= variance
        for k in range(j + 1):
            hessian[j * m + k] /= variance
            hessian[k * m + j] = hessian[j * m + k]
    return 0


cdef Rate open_rate(states, rates) except *:
    if not 0 < len(states) < 10000:
        raise ValueError("expected from 1 to 9999 states")
    return Rate(doubles(states, len(states)), doubles(rates, len(states)), len(states))


cdef class Predictions(Landscape):
    """Of the readings before, those after and the spans, with rising states. All are contiguous float64 arrays."""

    cdef Pairs pairs
    cdef Workspace space
    cdef tuple arrays

    def __cinit__(self, tuple arrays not None, states, double offset):
        before, after, spans = arrays
        cdef Py_ssize_t n = len(spans)
        rates, shares = np.empty((2, len(states)))
        self.space, self.arrays = Workspace(), (arrays, states, rates, shares)
        self.pairs = Pairs(doubles(before, n), doubles(after, n), doubles(spans, n), n, open_rate(states, rates),
                           doubles(shares, len(states)), &self.space.work)
        self.surface, self.context, self.work = surface, &self.pairs, &self.space.work
        self.size, self.offset = len(states), offset


def predicted(levels, spans, states, rates):
    """Where each level has fallen to after its span."""
    cdef Rate r = open_rate(states, rates)
    cdef Py_ssize_t i, n = len(levels)
    out, room = np.empty(n), np.empty(r.n)
    cdef const double* x = doubles(levels, n)
    cdef const double* t = doubles(spans, n)
    cdef double* y = doubles(out, n)
    cdef double* shares = doubles(room, r.n)
    with nogil:
        for i in range(n):
            y[i] = fall(&r, x[i], t[i], shares).level
    return out


def clock(levels, states, rates):
    """The time in which each level falls to the lowest state. It is negative below that."""
    cdef Rate r = open_rate(states, rates)
    cdef Py_ssize_t i, n = len(levels)
    out, room = np.empty(n), np.zeros(r.n)
    cdef const double* x = doubles(levels, n)
    cdef double* t = doubles(out, n)
    cdef double* marks = doubles(room, r.n)
    cdef int j, below
    with nogil:
        for j in range(1, r.n):
            marks[j] = marks[j - 1] + crossing(r.states[j] - r.states[j - 1], r.rates[j], r.rates[j - 1])
        for i in range(n):
            j = piece(&r, x[i])
            below = max(j - 1, 0)
            t[i] = marks[below] + crossing(x[i] - r.states[below], rate_at(&r, j, x[i]), r.rates[below])
    return out
