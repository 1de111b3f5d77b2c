"""The log-likelihood of a repair log as a function of its law and of its two effects, with exact derivatives.

A spell of spells.pyx runs from the virtual age a = p (q repaired + overhauled) + q recent to b = a + length, where q
and p are the shares that a repair and an overhaul leave. It adds H(a) - H(b), or H(a) + log f(b) for each failure.
An older age does to a term what a smaller scale does, so the family's own derivatives give those in q and p.

The parameters are the two of forms.pxd, and then q and p, or else angles of which these are the squared sines. In the
angles there are no bounds, and a maximum at an end of [0, 1] is a summit like any other.
"""

from libc.math cimport NAN, cos, exp, sin
from libc.string cimport memset

from overhaul._ext.fitting.forms cimport ALONE, Form, in_own_parameters, open_form, set_parameters
from overhaul._ext.fitting.jets cimport Wide, add_wide, set_constant
from overhaul._ext.fitting.newton cimport Landscape
from overhaul._ext.laws.estimator cimport Estimator, Jet, exponentiate
from overhaul._ext.laws.law cimport registered
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport Work, check_interrupt
from overhaul._ext.simd.vector cimport BLOCK, block_log

cdef enum Term:
    ENTERED, SURVIVED, FAILED

cdef struct Spells:
    const double* length
    const double* failures
    const double* repaired
    const double* overhauled
    const double* recent
    Py_ssize_t n
    Form form
    double reference, q, p
    bint by_angles
    Work* work


cdef void add_terms(const Spells* s, Term term, Py_ssize_t start, Py_ssize_t stop, Wide* total) noexcept nogil:
    """Of at most a block of spells."""
    cdef double[BLOCK] ages, x
    cdef Py_ssize_t[BLOCK] spells
    cdef Jet[BLOCK] jets
    cdef Jet a
    cdef Wide run
    cdef double age, weight, slope, bend, in_q, in_p
    cdef Py_ssize_t i
    cdef int j, n = 0
    for i in range(start, stop):
        age = s.p * (s.q * s.repaired[i] + s.overhauled[i]) + s.q * s.recent[i]
        ages[n], spells[n] = age if term == ENTERED else age + s.length[i], i
        x[n] = ages[n] / s.reference
        if term == FAILED and s.failures[i] > 0 and not x[n] > 1e-150:
            total.value = NAN
        n += x[n] > 1e-150 and (term == ENTERED or (s.failures[i] > 0) == (term == FAILED))
    if n == 0:
        return
    block_log(x, n, x)
    if term == FAILED:
        s.form.family.log_density(&s.form.parts[0].working, x, n, jets)
    else:
        s.form.family.log_cumulative(&s.form.parts[0].working, x, n, jets)
        exponentiate(jets, n)
    set_constant(&run, 0, 4)
    for j in range(n):
        i, a = spells[j], in_own_parameters(s.form.parts, jets[j])
        weight = -1 if term == SURVIVED else max(s.failures[i], 1.)
        slope = -a.v - (term == FAILED)  # in x. The density of t is that of x, over t
        bend = a.vv - slope
        in_q, in_p = (s.p * s.repaired[i] + s.recent[i]) / ages[j], (s.q * s.repaired[i] + s.overhauled[i]) / ages[j]
        run.value += weight * (a.value - x[j] * (term == FAILED))
        run.first[0] += weight * a.u
        run.first[1] += weight * a.v
        run.first[2] += weight * slope * in_q
        run.first[3] += weight * slope * in_p
        run.second[0][0] += weight * a.uu
        run.second[1][0] += weight * a.uv
        run.second[1][1] += weight * a.vv
        run.second[2][0] -= weight * a.uv * in_q
        run.second[2][1] -= weight * a.vv * in_q
        run.second[2][2] += weight * bend * in_q * in_q
        run.second[3][0] -= weight * a.uv * in_p
        run.second[3][1] -= weight * a.vv * in_p
        run.second[3][2] += weight * (bend * in_q * in_p + slope * s.repaired[i] / ages[j])
        run.second[3][3] += weight * bend * in_p * in_p
    add_wide(total, 1, &run, 4)


cdef void to_angle(Wide* a, int place, double angle) noexcept nogil:
    cdef double slope = sin(2 * angle)
    cdef int i
    for i in range(4):
        a.second[max(i, place)][min(i, place)] *= slope
    a.second[place][place] = a.second[place][place] * slope + a.first[place] * 2 * cos(2 * angle)
    a.first[place] *= slope


cdef int surface(void* context, const double* parameters, double* value, double* gradient,
                 double* hessian) except -1 nogil:
    cdef Spells* s = <Spells*>context
    cdef Wide total, block
    cdef Py_ssize_t start = 0, stop
    cdef int i, j
    set_parameters(&s.form, parameters)
    s.q, s.p = parameters[2], parameters[3]
    if s.by_angles:
        s.q, s.p = sin(s.q) ** 2, sin(s.p) ** 2
    memset(&total, 0, sizeof(Wide))
    while start < s.n:  # late in a long history the three terms nearly cancel, so they meet block by block
        check_interrupt(s.work)
        stop = min(start + BLOCK, s.n)
        set_constant(&block, 0, 4)
        add_terms(s, ENTERED, start, stop, &block)
        add_terms(s, SURVIVED, start, stop, &block)
        add_terms(s, FAILED, start, stop, &block)
        add_wide(&total, 1, &block, 4)
        start = stop
    for i in range(2, 4 if s.by_angles else 2):
        to_angle(&total, i, parameters[i])
    value[0] = total.value
    for i in range(4):
        gradient[i] = total.first[i]
        for j in range(i + 1):
            hessian[4 * i + j] = hessian[4 * j + i] = total.second[i][j]
    return 0


cdef class VirtualAge(Landscape):
    """Of spells, as contiguous float64 arrays, under a family's `kind`. It is NaN if a failure has no virtual age."""

    cdef Spells spells
    cdef Workspace space
    cdef tuple arrays

    def __cinit__(self, tuple arrays not None, double kind, double log_reference, bint by_angles):
        length, failures, repaired, overhauled, recent = arrays
        cdef const Estimator* family = registered(kind).estimator
        cdef Py_ssize_t n = len(length)
        if family == NULL:
            raise ValueError("this family cannot be fitted")
        self.space, self.arrays = Workspace(), arrays
        self.spells = Spells(doubles(length, n), doubles(failures, n), doubles(repaired, n), doubles(overhauled, n),
                             doubles(recent, n), n, open_form(family, ALONE), exp(log_reference), 1, 1, by_angles,
                             &self.space.work)
        self.surface, self.context, self.work = surface, &self.spells, &self.space.work
        self.size, self.offset = 4, -log_reference * failures.sum()
