"""The log-likelihood of lifetimes that are censored, truncated and grouped.

With H the cumulative hazard and f the density, a record adds

    log f(time)                          a failure at a known age
    -H(time)                             a suspension
    log(exp(-H(after)) - exp(-H(time)))  a failure between two ages

and H(entry) if it was first seen in service. Ages and parameters are those of laws/estimator.pxd.
"""

from libc.math cimport exp, expm1, fmax, fmin, isfinite, log, sqrt

from overhaul._ext.fitting.sample cimport block_size
from overhaul._ext.laws.estimator cimport add_jet, chain, constant_jet, exponentiate
from overhaul._ext.runtime.work cimport check_interrupt
from overhaul._ext.simd.vector cimport BLOCK


cdef inline Jet weighted_sum(const Jet* jets, const double* weight, int n) noexcept nogil:
    cdef Jet total = constant_jet(0)
    cdef int i
    for i in range(n):
        add_jet(&total, weight[i], jets[i])
    return total


cdef Jet narrow_interval(const Estimator* family, const Working* p, double x, double width) noexcept nogil:
    """The log-probability of an interval by Gauss's rule, where a difference of cumulative hazards would cancel."""
    cdef double[3] nodes, weights
    cdef Jet[3] density
    cdef Jet total
    cdef double middle
    cdef int i
    for i in range(3):
        nodes[i] = x - width / 2 * (1 + (i - 1) * sqrt(0.6))
        weights[i] = (8.0 if i == 1 else 5.0) / 18
    family.log_density(p, nodes, 3, density)
    middle = density[1].value
    for i in range(3):
        density[i].value -= middle
    exponentiate(density, 3)
    total = weighted_sum(density, weights, 3)
    return chain(total, middle + log(total.value * width), 1 / total.value, -1 / (total.value * total.value))


cdef void log_probability(const Estimator* family, const Working* p, const double* x, const double* width, int n,
                          Jet* out) noexcept nogil:
    """It is in logarithms throughout, so that neither tail underflows."""
    cdef double[BLOCK] start
    cdef Jet[BLOCK] before
    cdef Jet gap
    cdef double cumulative, share, rise, ratio
    cdef int i
    for i in range(n):
        start[i] = x[i] - width[i] if isfinite(width[i]) else x[i]
    family.log_cumulative(p, x, n, out)
    family.log_cumulative(p, start, n, before)
    for i in range(n):
        if isfinite(width[i]):  # turn out[i] into log(H(time) - H(after))
            gap = out[i]
            add_jet(&gap, -1, before[i])
            cumulative = exp(before[i].value)
            if width[i] < 0.02 and gap.value * fmax(cumulative, 1) < 0.02:
                out[i] = narrow_interval(family, p, x[i], width[i])
                add_jet(&out[i], 1, chain(before[i], cumulative, cumulative, cumulative))
                continue
            share = -expm1(-gap.value)
            ratio = exp(-gap.value) / share
            add_jet(&out[i], 1, chain(gap, log(share), ratio, -ratio * (1 + ratio)))
        rise = exp(fmin(out[i].value, 7))
        if rise < 1e-20:
            pass  # 1 - exp(-rise) is rise
        elif rise > 700:
            out[i] = constant_jet(0)
        else:
            ratio = rise / expm1(rise)
            out[i] = chain(out[i], log(-expm1(-rise)), ratio, ratio * (1 - ratio - rise))


cdef int log_likelihood(const Sample* s, const Estimator* family, double u, double v, bint derivatives,
                        Jet* out) except -1 nogil:
    """With densities per reference time. It is not finite where v is so large that H overflows."""
    cdef Working p = Working(u, v, exp(u), derivatives)
    cdef Jet[BLOCK] jets
    cdef Jet total = constant_jet(0)
    cdef Py_ssize_t start
    cdef int n
    for start in range(0, s.exact.n, 256):
        check_interrupt(s.work)
        n = block_size(&s.exact, start)
        if family.log_density_sum != NULL:
            add_jet(&total, 1, family.log_density_sum(&p, s.exact.x + start, s.exact.weight + start, n))
        else:
            family.log_density(&p, s.exact.x + start, n, jets)
            add_jet(&total, 1, weighted_sum(jets, s.exact.weight + start, n))
    for start in range(0, s.survived.n, 256):
        check_interrupt(s.work)
        n = block_size(&s.survived, start)
        if family.cumulative_sum != NULL:
            add_jet(&total, -1, family.cumulative_sum(&p, s.survived.x + start, s.survived.weight + start, n))
        else:
            family.log_cumulative(&p, s.survived.x + start, n, jets)
            exponentiate(jets, n)
            add_jet(&total, -1, weighted_sum(jets, s.survived.weight + start, n))
    for start in range(0, s.interval.n, 256):
        check_interrupt(s.work)
        n = block_size(&s.interval, start)
        log_probability(family, &p, s.interval.x + start, s.width + start, n, jets)
        add_jet(&total, 1, weighted_sum(jets, s.interval.weight + start, n))
    out[0] = total
    return 0
