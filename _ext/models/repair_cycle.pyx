"""Availability over a cycle of lives and repairs.

With C_i the CDF of the time at which phase i ends, the unit is up in its first cycle with chance
a = 1 - C_0 + C_1 - C_2 + ..., and A = a + a * m, where m is the renewal density of whole cycles. Phases are
convolved only as far as the time asked for can reach. In the first lives of a short cycle with smooth laws, only the
first few are, and later_phases gives the rest.

Without a limit on repairs, phases that shrink are followed until all the rest of them could hardly cover any given
time. If only the lives shrink, the unit is down from then on; if only the repairs, it is up. If both do, they end in
a finite time and the replacement follows, as it does in the limit of many repairs.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, floor, hypot, ldexp, log, pow, sqrt
from libc.string cimport memcpy

from overhaul._ext.curves.convolution cimport convolve_at
from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, add_stop, append_constant, complement, curve_end, fit, new_stops, panel_area, sort_stops,
    value_at, values_at,
)
from overhaul._ext.equations.later_phases cimport Later, first_phases, later_phases, later_values
from overhaul._ext.equations.renewal cimport Renewal, renew_until, renewal_error, start_renewal
from overhaul._ext.equations.sums cimport Sum, add, delay, rescaled, usual_tolerance
from overhaul._ext.laws.law cimport is_fixed, law_cumulative, law_middle, law_sf, law_stages, open_law, row_is_fixed
from overhaul._ext.runtime.fleet cimport BATCH
from overhaul._ext.runtime.work cimport (
    Curve, Entry, Key, attach, key_address, key_number, new_curve, poll, recall, recall_numbers, refuse, release,
    scratch, scratch_entry, shed, start_key,
)
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.transforms.residues cimport Term
from overhaul._ext.transforms.stage_poles cimport Stage, cycle_terms

cdef enum:
    MOST_FOLLOWED = 10000   # repairs, when their number has no limit
    MOST_IN_SERIES = 19     # repairs, for later_phases

cdef char LAWS, EXPANSION, CHAIN, PHASE, RENEWAL, LATER
cdef double EARLY_LIVES = 24   # as far as later_phases serves
cdef double NEGLIGIBLE = 1e-15
cdef double LEFT_OUT = 2e-11   # the chance of being in a phase that is not followed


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


cdef int key_cycle(Key* key, const Phases* cycle, Work* work) except -1 nogil:
    key_address(key, recall_numbers(work, &LAWS, cycle.columns, cycle.n_columns))
    key_number(key, cycle.count)
    key_number(key, cycle.replacement == cycle.repairs.laws)
    return 0


cdef int cycle_expansion(const Phases* cycle, int most, const Terms** out, Work* work) except -1 nogil:
    cdef Key key
    start_key(&key, &EXPANSION)
    key_cycle(&key, cycle, work)
    key_number(&key, most)
    cdef Entry* entry = recall(work, &key)
    cdef Stage* stages
    cdef Terms terms
    cdef Terms* kept
    cdef Law law
    cdef int i, n = 0, _
    if not entry.ready and cycle.count < most:
        stages = <Stage*>scratch(work, most * sizeof(Stage))
        for i in range(2 * <int>cycle.count + 2):
            law = phase(cycle, i, 1, work)
            if n + law_stages(&law) > most or (not is_fixed(&law) and not 1e-200 < law.scale < 1e200):
                break
            for _ in range(<int>law_stages(&law)):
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
    Tolerance tolerance
    double error
    double law_error     # the largest of any one phase
    double fit_error     # the root of the sum of the squares of those of the convolutions
    double count         # of the repairs that are followed
    int last             # the phase after which the state no longer changes, or -1
    double peak          # a bound on the density of the end of every later phase
    double left_out      # what the phases that are not followed add to the error
    int known            # the phases that are convolved before later_phases takes over, or 0
    Sum* ends[2 * MOST_FOLLOWED + 2]


cdef inline int most_followed(const Phases* cycle) noexcept nogil:
    return MOST_FOLLOWED if cycle.count == INFINITY else <int>min(cycle.count, <double>MOST_REPAIRS)


cdef bint shrinks(const Sequence* sequence) noexcept nogil:
    return sequence.ratio < 1 or (row_is_fixed(sequence.laws) and sequence.laws.shift == 0)


cdef double cover(const Phases* cycle, int index, double peak, double unit, Work* work) noexcept nogil:
    """A bound on the chance that a given time falls in this phase or a later one of its kind, which shrinks.

    A phase of length T whose start has a density below `peak` covers it with chance E min(z, 1) at most, where
    z = peak T. Over all the phases that sums to less than (1 - 1 / log ratio) int P(z > y) min(1, 1 / y) dy.
    """
    cdef Law law = phase(cycle, index, unit, work)
    cdef double ratio = cycle.repairs.ratio if index % 2 else cycle.lives.ratio, total = ldexp(1, -70), y, beyond
    cdef int power
    if is_fixed(&law):
        return peak * law.shift / (1 - ratio) if law.shift > 0 else 0
    for power in range(-70, 900):
        y = ldexp(1, power)
        beyond = law_sf(&law, y / peak) if law.scale > 0 else 0
        total += beyond * min(y, 1.)
        if beyond < 1e-30 or total > LEFT_OUT:
            break
    return total * (1 - 1 / log(ratio))


cdef double highest(const Curve* curve) noexcept nogil:
    cdef double most = 0, bound
    cdef int i, j
    for i in range(curve.n):
        bound = 0
        for j in range(ORDER):
            bound += fabs(curve.panels[i].c[j])
        most = max(most, bound)
    return most


cdef void cut_short(Chain* chain, const Phases* cycle, double unit, Work* work) noexcept nogil:
    """Stop following repairs after the latest phase, if those that are left no longer count."""
    cdef const Sum* end = chain.ends[chain.n - 1]
    cdef bint lives = shrinks(&cycle.lives), repairs = shrinks(&cycle.repairs), after_life = chain.n % 2
    cdef double chance = INFINITY
    cdef Law replacement
    if end.pdf != NULL:
        chain.peak = min(chain.peak, highest(end.pdf))
    if lives and repairs and after_life:
        chance = cover(cycle, chain.n, chain.peak, unit, work) + cover(cycle, chain.n + 1, chain.peak, unit, work)
        # Every cycle is short by what is left out, and that adds up for as long as the cycles keep in step.
        replacement = open_law(cycle.replacement, unit, work)
        chance *= 2 + chain.peak * (end.middle + law_middle(&replacement))
        if chance <= LEFT_OUT:
            chain.count, chain.left_out = chain.n // 2, chance
    elif lives != repairs and lives == after_life and cycle.count == INFINITY:
        chance = cover(cycle, chain.n + 1, chain.peak, unit, work)
        if chance <= LEFT_OUT:
            chain.last, chain.left_out = chain.n - 1, chance


cdef int extend(Chain* chain, const Phases* cycle, double unit, Work* work) except -1 nogil:
    if chain.n == 2 * most_followed(cycle) + 2:
        refuse(work, "repairs is too large for this t, by which more than {:,.0f} repairs can have happened and still "
               "count; take an earlier t, or steady_availability", most_followed(cycle))
    cdef bint replacing = chain.n == 2 * chain.count + 1
    cdef Law law = open_law(cycle.replacement, unit, work) if replacing else phase(cycle, chain.n, unit, work)
    cdef Key key
    start_key(&key, &PHASE)
    key_address(&key, chain)
    key_number(&key, chain.n)
    cdef Entry* entry = recall(work, &key)
    cdef Entry* mark = work.temporary
    cdef Sum* end = chain.ends[chain.n - 1] if chain.n else NULL
    cdef Sum* step
    if end == NULL:
        end = rescaled(entry, &law, chain.tolerance, work)
        chain.law_error, chain.fit_error = end.error, 0
    elif not is_fixed(&law) and law.scale > 1e-100:
        step = rescaled(scratch_entry(work), &law, chain.tolerance, work)
        end = add(entry, end, step, chain.tolerance, work)
        shed(work, chain.ends[chain.n - 1].cdf)
        # The estimate of `add` is for sums that double. One phase at a time, each adds the same rounding, and the
        # errors of the fits have no common sign.
        chain.law_error = max(chain.law_error, step.error)
        chain.fit_error = hypot(chain.fit_error, end.cdf.error + fabs(1 - end.mass))
        end.error = min(end.error, chain.law_error + chain.fit_error + 16 * DBL_EPSILON * end.terms)
    elif law.shift > 0:
        end = delay(entry, end, law.shift, work)
    release(work, mark)
    chain.ends[chain.n] = end
    chain.n += 1
    if chain.count > MOST_REPAIRS:
        cut_short(chain, cycle, unit, work)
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
    cdef Curve* survival = new_curve(entry, work)
    cdef double mean = 0
    cdef int i
    cdef Key key
    start_key(&key, &RENEWAL)
    key_address(&key, chain)
    chain.up = new_curve(entry, work)
    chain.up.step = chain.ends[0].middle
    fit(chain.up, sample_up, chain, Tolerance(max(chain.tolerance.rtol / 2, 1e-11), 1, False), phase_stops(chain, work),
        chain.ends[chain.n - 2].end, work)
    complement(survival, whole.cdf, work)
    survival.n -= 1
    for i in range(survival.n):
        mean += panel_area(survival.panels + i)
    chain.error = chain.up.error + whole.error + chain.left_out
    chain.renewal = start_renewal(recall(work, &key), survival, NULL, &whole.kinks, mean, 0,
                                  Tolerance(max(chain.tolerance.rtol / 4, 2e-12), 1, False), work)
    return 0


cdef Tolerance tolerance_for(const Phases* cycle, Work* work) noexcept nogil:
    """A chance needs only absolute accuracy. But errors gather along a chain, and across the cycles in a long tail."""
    cdef double unit = cycle.lives.laws.scale
    cdef Law law = phase(cycle, 0, unit, work)
    cdef double life = law_middle(&law)
    cdef int i
    if cycle.count >= 20:
        return usual_tolerance()
    for i in range(2 * <int>cycle.count + 2):
        law = phase(cycle, i, unit, work)
        if not law_cumulative(&law, 50 * life) > 30:
            return usual_tolerance()
    return Tolerance(min(1.4e-10 / sqrt(cycle.count + 1), 8e-11), 1, False)


cdef Entry* stored_chain(const Phases* cycle, Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, &CHAIN)
    key_cycle(&key, cycle, work)
    cdef Entry* entry = recall(work, &key)
    cdef Chain* chain
    cdef Law life
    if entry.block == NULL:
        chain = <Chain*>attach(entry, sizeof(Chain) - 2 * (MOST_FOLLOWED - most_followed(cycle)) * sizeof(Sum*), work)
        chain.n, chain.renewal, chain.count = 0, NULL, cycle.count
        chain.last, chain.peak, chain.left_out = -1, INFINITY, 0
        chain.tolerance, life = tolerance_for(cycle, work), phase(cycle, 0, cycle.lives.laws.scale, work)
        chain.known = first_phases(&life, 2 * <int>cycle.count + 2) if cycle.count <= MOST_IN_SERIES else 0
    return entry


cdef int add_phases(Chain* chain, const Phases* cycle, int i, double stop, double* t, int* place, int n, double* up,
                    double* error, Work* work) except -1 nogil:
    """Add the terms of a from the i-th on. The times by which they may all have ended are left in `t` and `place`."""
    cdef double ended[BATCH]
    cdef const Sum* end
    cdef int j, kept
    while n and i < min(stop, 2 * chain.count + 2):
        poll(work)
        if i == chain.n:
            extend(chain, cycle, cycle.lives.laws.scale, work)
        end, kept = chain.ends[i], 0
        values_at(end.cdf, t, n, ended)
        for j in range(n):
            ended[j] = ended[j] if t[j] < end.end else 1
            error[place[j]] = 2 * end.error
            if ended[j] < NEGLIGIBLE:
                continue
            if i <= 2 * chain.count:
                up[place[j]] += ended[j] if i % 2 else -ended[j]
            if i == chain.last:
                error[place[j]] += chain.left_out
            else:
                t[kept], place[kept] = t[j], place[j]
                kept += 1
        i, n = i + 1, kept
    return n


cdef const Later* stored_series(const Chain* chain, const Phases* cycle, double horizon,
                                Work* work) except? <const Later*>1 nogil:
    cdef Key key
    start_key(&key, &LATER)
    key_address(&key, chain)
    cdef Entry* entry = recall(work, &key)
    cdef const Later* later = <const Later*>entry.block
    cdef Law[2 * MOST_IN_SERIES + 2] laws
    cdef int i, n = 2 * <int>cycle.count + 2
    if not entry.ready:
        for i in range(n):
            laws[i] = phase(cycle, i, cycle.lives.laws.scale, work)
        later_phases(entry, laws, n, chain.known, horizon, chain.tolerance, &later, work)
        entry.ready = True
    return later


cdef int add_series(const Chain* chain, const Phases* cycle, double* t, int* place, int n, double* up, double* error,
                    Work* work) except -1 nogil:
    """Finish the times that the series serves, and leave the others in `t` and `place`."""
    cdef double horizon = EARLY_LIVES * chain.ends[0].middle, earliest = INFINITY
    cdef double[BATCH] early, rest
    cdef int j, kept = 0
    for j in range(BATCH):  # every time takes a whole vector's route, so its digits do not depend on its place
        early[j] = min(t[j], horizon) if j < n else 0
        earliest = min(earliest, t[j]) if j < n else earliest
    cdef const Later* later = stored_series(chain, cycle, horizon, work) if earliest <= horizon else NULL
    if later == NULL:
        return n
    later_values(later, early, (n + 7) // 8 * 8, rest)
    for j in range(n):
        if t[j] <= horizon:
            up[place[j]] += rest[j]
            error[place[j]] += later.error
        else:
            t[kept], place[kept] = t[j], place[j]
            kept += 1
    return kept


cdef int availability_at(const Phases* cycle, const double* times, int n, double* up, double* error,
                         Work* work) except -1 nogil:
    cdef Entry* entry = stored_chain(cycle, work)
    cdef Chain* chain = <Chain*>entry.block
    cdef double[BATCH] t, later
    cdef int place[BATCH]
    cdef int j, waiting = 0
    for j in range(n):
        up[j], error[j] = 1, 0
        t[waiting], place[waiting] = times[j] / cycle.lives.laws.scale, j
        waiting += times[j] > 0
    n = add_phases(chain, cycle, 0, chain.known, t, place, waiting, up, error, work)
    if n and chain.known:
        n = add_series(chain, cycle, t, place, n, up, error, work)
    n = add_phases(chain, cycle, chain.known, INFINITY, t, place, n, up, error, work)
    if n and chain.renewal == NULL:
        close_cycle(chain, entry, work)
    cdef Renewal* renewal = chain.renewal
    cdef double tail_error = max(1e-14, 0.03 * chain.tolerance.rtol * chain.tolerance.floor)
    for j in range(n):
        if (t[j] > curve_end(renewal.density) or t[j] > renewal.horizon) and not renew_until(renewal, t[j], work):
            up[place[j]], error[place[j]], t[j] = NAN, INFINITY, 0
            continue
        if renewal.settled and curve_end(renewal.density) < 1e306:
            append_constant(renewal.density, 1e306, renewal.rate, work)
        # The tails of the phases are known to an absolute accuracy, and that adds up over the cycles that they span.
        error[place[j]] = (2 * (chain.error + renewal_error(renewal))
                           + tail_error * min(t[j], curve_end(renewal.survival)) * renewal.rate)
        t[j] = min(t[j], 1e305)
    if n:
        convolve_at(chain.up, renewal.density, t, n, later, work)
    for j in range(n):
        up[place[j]] += later[j]
    return 0
