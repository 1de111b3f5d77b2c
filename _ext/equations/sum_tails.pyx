"""The upper tails of sums of independent draws.

    P(X + Y > t) = P(Y > t) + int_0^t P(X > t - y) dP(Y <= y)

Both terms are positive, so a relative error in the tails of X and Y passes to that of their sum without growing.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY

from overhaul._ext.curves.convolution cimport convolve_at
from overhaul._ext.curves.curves cimport (
    Stops, append_constant, breaks, curve_end, differentiate, fit_next, key_tolerance, merge_stops, value_at, values_at,
)
from overhaul._ext.equations.sums cimport Sum, mass_of, repeated, usual_tolerance
from overhaul._ext.laws.law cimport key_law, law_end, law_error, law_sum, law_values, standard
from overhaul._ext.runtime.work cimport Entry, Key, attach, key_number, new_curve, recall, start_key
from overhaul._ext.simd.panels cimport ORDER

cdef char TAIL

cdef struct Terms:
    Law law              # of the whole sum, if `first` is NULL
    const Tail* first
    const Tail* second
    double mass          # of the second's density
    double last          # the value at the last point sampled
    Work* work


cdef int sample(void* context, const double* t, double* values) except -1 nogil:
    cdef Terms* terms = <Terms*>context
    cdef double alone[ORDER]
    cdef int i
    if terms.first == NULL:
        law_values(&terms.law, t, ORDER, values, NULL, NULL)
    else:
        convolve_at(terms.first.sf, terms.second.pdf, t, ORDER, values, terms.work)
        values_at(terms.second.sf, t, ORDER, alone)
        for i in range(ORDER):
            values[i] = (values[i] + alone[i]) / terms.mass
    terms.last = values[ORDER - 1]
    return 0


cdef int follow(Tail* tail, Terms* terms, const Sum* total, Tolerance tolerance) except -1 nogil:
    """The mesh of the sum's CDF serves as far as that goes."""
    cdef const Stops* stops = merge_stops(breaks(total.cdf, 1, terms.work), &total.kinks, terms.work)
    cdef double end = min(law_end(&terms.law) if terms.first == NULL else terms.first.end + terms.second.end, 1e300)
    tail.sf.step = total.middle
    while curve_end(tail.sf) < end and terms.last > 1e-3 * tolerance.rtol * tolerance.floor:
        if not fit_next(tail.sf, sample, terms, tolerance, stops, end, terms.work):
            tail.sf.error = INFINITY
            break
    tail.end, tail.error = curve_end(tail.sf), tail.error + tail.sf.error
    differentiate(tail.pdf, tail.sf, -1, terms.work)
    if tail.end >= end:  # where the density is infinite, the last float holds some mass
        tail.pdf.panels[tail.sf.n - 1].c[0] += value_at(tail.sf, end) / (end - tail.sf.panels[tail.sf.n - 1].a)
    return append_constant(tail.sf, 1e306, 0, terms.work)


cdef const Tail* repeated_tail(const Law* law, long n, Tolerance tolerance, Work* work) except NULL nogil:
    cdef Terms terms = Terms(standard(law), NULL, NULL, 1, 1, work)
    cdef Key key
    start_key(&key, &TAIL)
    key_law(&key, &terms.law)
    key_number(&key, n)
    key_tolerance(&key, tolerance)
    cdef Entry* entry = recall(work, &key)
    if entry.ready:
        return <const Tail*>entry.block
    cdef Tail* tail = <Tail*>attach(entry, sizeof(Tail), work)
    cdef long part = n & -n if n & (n - 1) else n // 2
    tail.sf, tail.pdf = new_curve(entry, work), new_curve(entry, work)
    if n == 1 or law_sum(&terms.law, n, &terms.law):
        tail.error = law_error(&terms.law)
    else:
        terms.first = repeated_tail(law, n - part, tolerance, work)
        terms.second = repeated_tail(law, part, tolerance, work)
        terms.mass = mass_of(terms.second.pdf)
        tail.error = max(terms.first.error, terms.second.error) + DBL_EPSILON * (16 + n / 2.)
    follow(tail, &terms, repeated(law, n, usual_tolerance(), work), tolerance)
    entry.ready = True
    return tail
