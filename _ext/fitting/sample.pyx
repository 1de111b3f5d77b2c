"""Checking failure records, and sorting them into the terms of a log-likelihood."""

from libc.math cimport INFINITY, isfinite, log, log1p
from libc.stdlib cimport free, malloc

from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.simd.vector cimport block_log

cdef struct RecordColumns:
    const double* time
    const double* failed
    const double* entry
    const double* count
    const double* after
    Py_ssize_t n


cdef RecordColumns read_columns(time, failed, entry, count, after) except *:
    cdef Py_ssize_t n = len(time)
    return RecordColumns(doubles(time, n), doubles(failed, n), doubles(entry, n), doubles(count, n), doubles(after, n),
                         n)


cdef inline void add_term(Terms* terms, double age, double weight, Py_ssize_t record) noexcept nogil:
    terms.x[terms.n], terms.weight[terms.n], terms.record[terms.n] = age, weight, record
    terms.n += 1


cdef double take_logarithms(Terms* terms, double unit) noexcept nogil:
    """Turn ages into log(age / unit), and return their weighted sum."""
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(terms.n):
        terms.x[i] /= unit
    for i in range(0, terms.n, 256):
        block_log(terms.x + i, block_size(terms, i), terms.x + i)
    for i in range(terms.n):
        total += terms.weight[i] * terms.x[i]
    return total


cdef inline void shift(Terms* terms, double by) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(terms.n):
        terms.x[i] -= by


cdef inline int broken_rule(double time, double failed, double entry, double count, double after) noexcept nogil:
    if not 0 <= time < INFINITY:
        return 0
    if failed != 0 and failed != 1:
        return 1
    if time == 0 and failed == 1:
        return 2
    if not 0 <= entry <= time:
        return 3
    if not 0 <= count < INFINITY:
        return 4
    return 5 if after < 0 or after > time else -1


RULES = (
    ("time", "must be finite and not negative"),
    ("failed", "must be true or false (1 or 0)"),
    ("time", "must be positive for a failure"),
    ("entry", "must lie between 0 and the time"),
    ("count", "must be finite and not negative"),
    ("after", "must lie between 0 and the time"),
)


def first_fault(time, failed, entry, count, after):
    """The argument, the rule and the index of the first invalid record, or None."""
    cdef RecordColumns given = read_columns(time, failed, entry, count, after)
    cdef Py_ssize_t i = 0
    cdef int rule = -1
    with nogil:
        for i in range(given.n):
            rule = broken_rule(given.time[i], given.failed[i], given.entry[i], given.count[i], given.after[i])
            if rule >= 0:
                break
    return None if rule < 0 else (*RULES[rule], i)


cdef void sort_records(Sample* s, const RecordColumns* given) noexcept nogil:
    cdef double time, entry, alive, weight, last_alive = 0, first_failed = INFINITY, units = 0, failures = 0
    cdef Py_ssize_t i
    for i in range(given.n):
        time, entry, alive, weight = given.time[i], given.entry[i], given.time[i], given.count[i]
        if weight == 0 or (given.failed[i] == 0 and alive == entry):
            continue
        units += weight
        if given.failed[i] == 0:
            add_term(&s.survived, alive, weight, i)
        else:
            failures += weight
            first_failed = min(first_failed, time)
            if given.after[i] < time and entry < time:
                alive = max(given.after[i], entry)
                s.width[s.interval.n] = log1p((time - alive) / alive) if alive > 0 else INFINITY
                add_term(&s.interval, time, weight, i)
                if alive == entry:
                    continue  # H(entry) - H(after) is 0, and each may be huge
                add_term(&s.survived, alive, weight, i)
            else:
                add_term(&s.exact, alive, weight, i)
        if entry > 0:
            add_term(&s.survived, entry, -weight, i)
        if alive > entry:
            last_alive = max(last_alive, alive)
    s.units, s.failures, s.last_alive, s.first_failed = units, failures, last_alive, first_failed


cdef void standardize(Lifetimes lifetimes) noexcept nogil:
    cdef Sample* s = &lifetimes.sample
    cdef double unit = s.first_failed
    cdef double exact = take_logarithms(&s.exact, unit), interval = take_logarithms(&s.interval, unit)
    cdef double centre = (exact + interval) / s.failures, exact_weight = 0
    cdef Py_ssize_t i
    lifetimes.in_range = isfinite(take_logarithms(&s.survived, unit) + centre + s.units)
    for i in range(s.exact.n):
        exact_weight += s.exact.weight[i]
    lifetimes.density_unit = -exact - exact_weight * log(unit)
    shift(&s.exact, centre)
    shift(&s.survived, centre)
    shift(&s.interval, centre)
    s.log_reference = log(unit) + centre
    s.last_alive, s.first_failed = log(s.last_alive / unit) - centre, -centre


cdef class Lifetimes:
    """Records that `first_fault` has passed, as contiguous float64 arrays. It keeps its own copy of them."""

    def __cinit__(self, time, failed, entry, count, after):
        cdef RecordColumns given = read_columns(time, failed, entry, count, after)
        cdef Py_ssize_t n = given.n
        self.memory = <double*>malloc((9 * n + 1) * sizeof(double) + 4 * n * sizeof(Py_ssize_t))
        if self.memory == NULL:
            raise MemoryError()
        cdef Sample* s = &self.sample
        cdef Py_ssize_t* records = <Py_ssize_t*>(self.memory + 9 * n)
        self.space, self.records = Workspace(), n
        s.work = &self.space.work
        s.exact = Terms(self.memory, self.memory + n, records, 0)
        s.survived = Terms(self.memory + 2 * n, self.memory + 4 * n, records + n, 0)
        s.interval = Terms(self.memory + 6 * n, self.memory + 7 * n, records + 3 * n, 0)
        s.width = self.memory + 8 * n
        with nogil:
            sort_records(s, &given)
            if s.failures > 0:
                standardize(self)

    def __dealloc__(self):
        free(self.memory)

    @property
    def log_reference(self):
        return self.sample.log_reference

    @property
    def failures(self):
        return self.sample.failures
