"""Availability over a cycle of lives and repairs.

With C_i the CDF of the time at which phase i ends, the unit is up in its first cycle with chance
a = 1 - C_0 + C_1 - C_2 + ..., and A = a + a * m, where m is the renewal density of whole cycles. Phases are
convolved only as far as the time asked for can reach.
"""

from libc.math cimport INFINITY, NAN, floor, pow
from libc.string cimport memcpy

from overhaul._ext.convolution cimport convolve
from overhaul._ext.curves cimport (
    Stops, Tolerance, add_stop, append_constant, complement, curve_end, fit, new_stops, panel_area, sort_stops,
    value_at, values_at,
)
from overhaul._ext.laws cimport EXPONENTIAL, FIXED, GAMMA, WEIBULL, open_law
from overhaul._ext.panels cimport ORDER
from overhaul._ext.renewal cimport Renewal, renew_until, renewal_error, start_renewal
from overhaul._ext.residues cimport Term
from overhaul._ext.stage_poles cimport Stage, cycle_terms
from overhaul._ext.sums cimport Sum, add, delay, single, usual_tolerance
from overhaul._ext.work cimport Curve, Entry, attach, poll, recall, release, scratch, scratch_entry

cdef char LAWS, EXPANSION, CHAIN, PHASE, RENEWAL
cdef double NEGLIGIBLE = 1e-15


cdef Law phase(const Phases* cycle, double index, double unit, Work* work) noexcept nogil:
    cdef double stage = floor(index / 2)
    cdef const Sequence* sequence = &cycle.lives if index == 2 * stage else &cycle.repairs
    if index == 2 * cycle.count + 1:
        return open_law(cycle.replacement, unit, work)
    if sequence.listed:
        return open_law(sequence.laws + <int>stage, unit, work)
    cdef Law law = open_law(sequence.laws, unit, work)
    cdef double factor = min(pow(sequence.ratio, stage), 1e200)
    law.scale *= factor
    law.shift *= factor
    return law


cdef double exponential_stages(const Law* law) noexcept nogil:
    """How many a phase is the sum of; infinite if it is no such sum."""
    if law.kind == FIXED and law.shift == 0:
        return 0
    if law.kind == EXPONENTIAL or (law.kind == WEIBULL and law.shape == 1):
        return 1
    return law.shape if law.kind == GAMMA and law.shape == floor(law.shape) else INFINITY


cdef int cycle_expansion(const Phases* cycle, int most, const Terms** out, Work* work) except -1 nogil:
    cdef double key[3]
    key[0], key[1], key[2] = <double><size_t>recall(work, &LAWS, cycle.key, cycle.key_size), cycle.count, most
    cdef Entry* entry = recall(work, &EXPANSION, key, 3)
    cdef Stage* stages
    cdef Terms terms
    cdef Terms* kept
    cdef Law law
    cdef int i, n = 0, _
    if not entry.ready and cycle.count < most:
        stages = <Stage*>scratch(work, most * sizeof(Stage))
        for i in range(2 * <int>cycle.count + 2):
            law = phase(cycle, i, 1, work)
            if n + exponential_stages(&law) > most or (law.kind != FIXED and not 1e-200 < law.scale < 1e200):
                break
            for _ in range(<int>exponential_stages(&law)):
                stages[n] = Stage(1 / law.scale, i % 2 == 0)
                n += 1
        else:
            cycle_terms(stages, n, most == MOST_STAGES or n <= 24, &terms, work)
            kept = <Terms*>attach(entry, sizeof(Terms) + terms.n * sizeof(Term), work)
            kept[0] = Terms(<Term*>(kept + 1), terms.n, terms.error)
            memcpy(kept.at, terms.at, terms.n * sizeof(Term))
    entry.ready = True
    out[0] = <const Terms*>entry.block
    return 0


cdef struct Chain:
    int n                # phases convolved so far
    Renewal* renewal     # once all are
    Curve* up            # a
    double error
    Sum* ends[2 * MOST_REPAIRS + 2]


cdef int extend(Chain* chain, const Phases* cycle, double unit, Work* work) except -1 nogil:
    if chain.n == 2 * MOST_REPAIRS + 2:
        with gil:
            raise ValueError(f"repairs is too large for this t, by which more than {<int>MOST_REPAIRS:,} repairs can "
                             "have happened")
    cdef Law law = phase(cycle, chain.n, unit, work)
    cdef double key[2]
    key[0], key[1] = <double><size_t>chain, chain.n
    cdef Entry* entry = recall(work, &PHASE, key, 2)
    cdef Entry* mark = work.temporary
    cdef Sum* end = chain.ends[chain.n - 1] if chain.n else NULL
    if end == NULL:
        end = single(entry, &law, usual_tolerance(), work)
    elif law.kind != FIXED and law.scale > 1e-100:
        end = add(entry, end, single(scratch_entry(work), &law, usual_tolerance(), work), usual_tolerance(), work)
    elif law.shift > 0:
        end = delay(entry, end, law.shift, work)
    release(work, mark)
    chain.ends[chain.n] = end
    chain.n += 1
    return 0


cdef int sample_up(void* context, const double* t, double* up) except -1 nogil:
    cdef const Chain* chain = <const Chain*>context
    cdef double ended[ORDER]
    cdef int i, j
    for j in range(ORDER):
        up[j] = 1
    for i in range(chain.n - 1):
        if t[0] <= chain.ends[i].end or i == chain.n - 2:
            values_at(chain.ends[i].cdf, t, ORDER, ended)
        else:
            for j in range(ORDER):
                ended[j] = 1
        for j in range(ORDER):
            up[j] += ended[j] if i % 2 else -ended[j]
        if ended[ORDER - 1] < NEGLIGIBLE:
            break
    return 0


cdef Stops* phase_stops(const Chain* chain, Work* work) except NULL nogil:
    """The kinks of the phases' ends, and a point on the rise of each, so that no short spell up or down is missed."""
    cdef size_t room = chain.n
    cdef const Sum* end
    cdef double last = 0
    cdef int i, j
    for i in range(chain.n):
        room += chain.ends[i].kinks.n
    cdef Stops* stops = new_stops(room, work)
    for i in range(chain.n):
        end, j = chain.ends[i], 0
        while j < end.cdf.n - 2 and end.cdf.panels[j].c[0] < 0.5:
            j += 1
        if value_at(end.cdf, last) < 0.1:
            last = end.cdf.panels[j].a
            add_stop(stops, last)
        for j in range(end.kinks.n):
            add_stop(stops, end.kinks.at[j])
    return sort_stops(stops)


cdef int close_cycle(Chain* chain, Entry* entry, Work* work) except -1 nogil:
    cdef const Sum* whole = chain.ends[chain.n - 1]
    cdef Curve* survival = entry.curves + 1
    cdef double key = <double><size_t>chain, mean = 0
    cdef int i
    chain.up = entry.curves
    chain.up.step = chain.ends[0].middle
    fit(chain.up, sample_up, chain, Tolerance(1e-11, 0.1, False), phase_stops(chain, work), chain.ends[chain.n - 2].end,
        work)
    complement(survival, whole.cdf, work)
    survival.n -= 1
    for i in range(survival.n):
        mean += panel_area(survival.panels + i)
    chain.error = chain.up.error + whole.error
    chain.renewal = start_renewal(recall(work, &RENEWAL, &key, 1), survival, NULL, &whole.kinks, mean, 0,
                                  Tolerance(2e-12, 1, False), work)
    return 0


cdef double availability_at(const Phases* cycle, double t, double* error, Work* work) except? -1 nogil:
    cdef double key[2]
    key[0], key[1] = <double><size_t>recall(work, &LAWS, cycle.key, cycle.key_size), cycle.count
    cdef Entry* entry = recall(work, &CHAIN, key, 2)
    cdef double unit = cycle.lives.laws.scale, up = 1, ended
    cdef Chain* chain = <Chain*>entry.block
    cdef int i = 0
    if chain == NULL:
        chain = <Chain*>attach(entry, sizeof(Chain) - <size_t>(2 * max(MOST_REPAIRS - cycle.count, 0.)) * sizeof(Sum*),
                               work)
        chain.n, chain.renewal = 0, NULL
    t /= unit
    while i < 2 * cycle.count + 2:
        poll(work)
        if i == chain.n:
            extend(chain, cycle, unit, work)
        ended = value_at(chain.ends[i].cdf, t) if t < chain.ends[i].end else 1
        if ended < NEGLIGIBLE:
            error[0] = 2 * chain.ends[i].error
            return up
        if i <= 2 * cycle.count:
            up += ended if i % 2 else -ended
        i += 1
    if chain.renewal == NULL:
        close_cycle(chain, entry, work)
    cdef Renewal* renewal = chain.renewal
    if not renew_until(renewal, t, work):
        error[0] = INFINITY
        return NAN
    if renewal.settled and curve_end(renewal.density) < 1e306:
        append_constant(renewal.density, 1e306, renewal.rate, work)
    # The tails of the phases are known to an absolute accuracy, and that adds up over the cycles that they span.
    error[0] = 2 * (chain.error + renewal_error(renewal)) + 1e-14 * min(t, curve_end(renewal.survival)) * renewal.rate
    return up + convolve(chain.up, renewal.density, min(t, 1e305), work)
