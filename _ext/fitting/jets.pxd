# Functions of a law's few parameters, with their first and second derivatives. Only the first n of each count.

from libc.math cimport INFINITY, exp, log1p

cdef enum:
    MOST_OWN = 5

cdef struct Wide:
    double value
    double first[MOST_OWN]
    double second[MOST_OWN][MOST_OWN]   # the lower triangle


cdef inline void set_constant(Wide* a, double value, int n) noexcept nogil:
    cdef int i, j
    a.value = value
    for i in range(n):
        a.first[i] = 0
        for j in range(i + 1):
            a.second[i][j] = 0


cdef inline void add_wide(Wide* total, double weight, const Wide* a, int n) noexcept nogil:
    cdef int i, j
    total.value += weight * a.value
    for i in range(n):
        total.first[i] += weight * a.first[i]
        for j in range(i + 1):
            total.second[i][j] += weight * a.second[i][j]


cdef inline void compose(Wide* a, double value, double first, double second, int n) noexcept nogil:
    """Turn a into g(a), given g and its two derivatives at a.value."""
    cdef int i, j
    a.value = value
    for i in range(n):
        for j in range(i + 1):
            a.second[i][j] = first * a.second[i][j] + (second * a.first[i]) * a.first[j]
    for i in range(n):
        a.first[i] *= first


cdef inline void log_add(Wide* a, const Wide* b, int n) noexcept nogil:
    """Turn a into log(exp(a) + exp(b)). A term that counts for nothing may have any derivatives."""
    cdef Wide gap
    cdef double odds
    if b.value == -INFINITY or b.value < a.value - 200:
        return
    if a.value < b.value - 200:
        a[0] = b[0]
        return
    if a.value < b.value:
        gap, a[0] = a[0], b[0]
    else:
        gap = b[0]
    add_wide(&gap, -1, a, n)
    odds = exp(gap.value)
    compose(&gap, log1p(odds), odds / (1 + odds), odds / (1 + odds) / (1 + odds), n)
    add_wide(a, 1, &gap, n)
