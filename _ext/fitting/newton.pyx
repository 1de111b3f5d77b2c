"""Newton's method, damped as by Marquardt, "An algorithm for least-squares estimation of nonlinear parameters".

The parameters must be of order 1, as logarithms are. A slope that dies away toward a limit makes the gain negligible
but not the step, so it is never taken for a summit.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.runtime.work cimport Entry, poll, release, scratch

import numpy as np

cdef dict ENDINGS = {SUMMIT: "summit", OUTSIDE: "outside", STALLED: "stalled"}

cdef double LONGEST = 2   # of a step, in any parameter

cdef struct Point:
    double value
    double* x
    double* gradient
    double* hessian

cdef struct Climb:
    Surface surface
    void* context
    int n, free
    int* places      # of the free parameters
    double* factor
    double* step
    Work* work


cdef bint newton_step(Climb* job, const Point* at, double damping) noexcept nogil:
    """By Cholesky's method. False unless the damped matrix is negative definite."""
    cdef double* L = job.factor
    cdef double total, size
    cdef int i, j, k, m = job.free
    for i in range(m):
        size = fabs(at.hessian[job.places[i] * (job.n + 1)]) + fabs(at.gradient[job.places[i]]) + 1e-9
        for j in range(i + 1):
            total = -at.hessian[job.places[i] * job.n + job.places[j]] + (damping * size if i == j else 0)
            for k in range(j):
                total -= L[i * m + k] * L[j * m + k]
            if i == j and not total > 1e-13 * size:
                return False
            L[i * m + j] = sqrt(total) if i == j else total / L[j * m + j]
        job.step[i] = at.gradient[job.places[i]]
        for k in range(i):
            job.step[i] -= L[i * m + k] * job.step[k]
        job.step[i] /= L[i * m + i]
    for i in range(m - 1, -1, -1):
        for k in range(i + 1, m):
            job.step[i] -= L[k * m + i] * job.step[k]
        job.step[i] /= L[i * m + i]
    return True


cdef int visit(Climb* job, const Point* start, double length, Point* end) except -1 nogil:
    """So far along the step. The value is -inf unless all is finite there."""
    cdef double total = 0
    cdef int i
    poll(job.work)
    if start != end:
        memcpy(end.x, start.x, job.n * sizeof(double))
        for i in range(job.free):
            end.x[job.places[i]] += length * job.step[i]
    job.surface(job.context, end.x, &end.value, end.gradient, end.hessian)
    for i in range(job.free):
        total += end.gradient[job.places[i]] + end.hessian[job.places[i] * (job.n + 1)]
    if not fabs(end.value + total) < INFINITY:
        end.value = -INFINITY
    return 0


cdef int ascend(Climb* job, Point* points, const double* least, const double* most, int steps) except -1 nogil:
    """The first of three points is the best so far."""
    cdef double damping = 0, longest, promised, length, gain, noise
    cdef int i, _
    visit(job, points, 0, points)
    for _ in range(steps if points.value > -INFINITY else 0):
        while not newton_step(job, points, damping) and damping < 1e12:
            damping = max(4 * damping, 1e-4)
        longest = promised = 0
        for i in range(job.free):
            longest = max(longest, fabs(job.step[i]))
            promised += job.step[i] * points.gradient[job.places[i]] / 2
        noise = 1e-13 * (fabs(points.value) + 10)
        if not damping < 1e12:
            break
        if damping == 0 and longest < 1e-6 and promised < 1e-3 * noise + 1e-13:
            for i in range(job.free):
                points.x[job.places[i]] += job.step[i]
            return SUMMIT
        length = min(1., LONGEST / longest)
        visit(job, points, length, points + 1)
        gain = points[1].value - points.value
        if not gain > -noise:
            damping = max(8 * damping, 1e-2)
            continue
        # Down the side of an exponential, a step gains more than it promised, and is far too short.
        while gain > max(1.2 * promised, 1e3 * noise) and 2 * length * longest < LONGEST:
            length *= 2
            visit(job, points, length, points + 2)
            if not points[2].value > points[1].value:
                break
            points[1], points[2] = points[2], points[1]
        points[0], points[1] = points[1], points[0]
        damping = damping / 8 if damping > 1e-4 else 0
        for i in range(job.free):
            if not least[job.places[i]] < points.x[job.places[i]] < most[job.places[i]]:
                return OUTSIDE
    return STALLED


cdef int climb(Surface surface, void* context, int n, double* x, const double* least, const double* most,
               int steps, Work* work) except -1 nogil:
    cdef Entry* mark = work.temporary
    cdef size_t each = <size_t>n * (n + 2)
    cdef double* memory = <double*>scratch(work, 4 * each * sizeof(double))
    cdef Climb job = Climb(surface, context, n, 0, <int*>scratch(work, n * sizeof(int)), memory + n, memory, work)
    cdef Point points[3]
    cdef int i, ending
    for i in range(3):
        memory += each
        points[i] = Point(0, memory, memory + n, memory + 2 * n)
    for i in range(n):
        job.places[job.free] = i
        job.free += least[i] < most[i]
    memcpy(points[0].x, x, n * sizeof(double))
    ending = ascend(&job, points, least, most, steps)
    memcpy(x, points[0].x, n * sizeof(double))
    release(work, mark)
    return ending


cdef class Landscape:
    """A log-likelihood as Python sees it. It serves one thread at a time."""

    def __init__(self, *arguments):
        if self.surface == NULL:
            raise TypeError("only a subclass has a surface")

    def __call__(self, parameters):
        """The log-likelihood, in the records' unit of time, with its gradient and its second derivatives."""
        gradient, hessian = np.empty(self.size), np.empty((self.size, self.size))
        cdef const double* x = doubles(parameters, self.size)
        cdef double* first = doubles(gradient, self.size)
        cdef double* second = doubles(hessian, self.size * self.size)
        cdef double value
        with nogil:
            self.surface(self.context, x, &value, first, second)
        return value + self.offset, gradient, hessian

    def climb(self, start, least, most, int steps=400):
        """How a search from `start` ends, and where: see newton.pxd."""
        end = np.array(start, dtype=float)
        cdef double* x = doubles(end, self.size)
        cdef const double* low = doubles(least, self.size)
        cdef const double* high = doubles(most, self.size)
        cdef int ending
        with nogil:
            ending = climb(self.surface, self.context, self.size, x, low, high, steps, self.work)
        return ENDINGS[ending], end
