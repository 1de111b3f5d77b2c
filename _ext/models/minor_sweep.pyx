"""The joint optimum over ages and updates, by quadrature in log t. The symbols are those of minor_failure.pyx.

With g the density of the N-th update, the cost of a cycle and its length are

    spent(T) = cT + int_0^T (w (c1 H + (cF - cT) h) + (cN - cT) S g),   length(T) = int_0^T w.

A power of t at 0 is an exponential tail in log t, so a few panels resolve them. The life and the minor failure are
sampled once, and each N needs only g, which must have a closed form. Counts are tried upward until a bound rules out
the rest. The terms of `spent` may cancel, so the costs must be of one order.
"""

from libc.math cimport INFINITY, exp, fabs, log
from libc.string cimport memmove

from overhaul._ext.curves.curves cimport (
    integrate_nodes, interpolate, misfit, node_fractions, node_weights, running_mean,
)
from overhaul._ext.curves.search cimport Best, Range, beats, refine_between
from overhaul._ext.laws.hazards cimport hazards_to_values
from overhaul._ext.laws.law cimport (
    is_fixed, law_cdf, law_densities, law_doubts, law_error, law_hazards, law_inverse, law_middle, law_next_kink,
    law_sum, law_values,
)
from overhaul._ext.runtime.work cimport scratch
from overhaul._ext.simd.panels cimport ORDER, Panel, series_values
from overhaul._ext.simd.vector cimport block_exp

cdef enum:
    MOST_PANELS = 40
    MOST_COUNTS = 40

cdef double RTOL = 3e-10        # of the last terms on a panel, against the whole integral
cdef double CANCELLED = 0.1     # the share of those that is left in an integral up to a point
cdef double NEGLIGIBLE = 1e-14
cdef double MOST_RATIO = 200    # between two costs

cdef struct Stage:   # a panel in log t; its integrands carry the factor dt, as if its width were 1
    double a, b
    double[ORDER] t, S, alive, running    # the last two are the integrands of length and spent without updates
    double[ORDER] lived, ran              # their integrals from the start of the stage
    bint idle                             # no update comes so early, for this N or a higher one
    # For the N being tried:
    double[ORDER] awaited, arriving, lasting, spending, spent, length

cdef struct Sweep:
    const Setting* setting
    Stage* stages
    int n, live                     # the second is of those before the N-th update is sure to have come
    double least_length, cheapest   # of a cycle, for the scale of the errors
    double count, error
    Law arrival                     # of the N-th update


cdef inline double accumulate(const double* integrand, double start, double* integral) noexcept nogil:
    cdef int i
    integrate_nodes(integrand, integral)
    for i in range(ORDER):
        integral[i] += start
    return integral[ORDER - 1]


cdef double sample(const Sweep* sweep, Stage* stage) noexcept nogil:
    """Fill what does not depend on N, and return its error."""
    cdef const Setting* s = sweep.setting
    cdef double[ORDER] H, h, troubled, failing
    cdef double width = stage.b - stage.a, lost = 0
    cdef int i
    stage.idle = False
    for i in range(ORDER):
        stage.t[i] = stage.a + width * node_fractions()[i]
    block_exp(stage.t, ORDER, stage.t)
    law_hazards(&s.life, stage.t, ORDER, H, h)
    hazards_to_values(H, h, ORDER, stage.S, NULL, failing)
    law_values(&s.minor, stage.t, ORDER, NULL, troubled, NULL)
    for i in range(ORDER):
        stage.alive[i], failing[i] = width * stage.t[i] * stage.S[i], width * stage.t[i] * failing[i]
        stage.running[i] = s.c1 * troubled[i] * stage.alive[i] + (s.cF - s.cT) * failing[i]
        lost += node_weights()[i] * failing[i]
    integrate_nodes(stage.alive, stage.lived)
    integrate_nodes(stage.running, stage.ran)
    # A peak of the density that lies between the nodes shows in the mass.
    return max(misfit(stage.alive) / sweep.least_length, misfit(stage.running) / sweep.cheapest,
               fabs(lost - (stage.S[0] - stage.S[ORDER - 1])) * max(s.cT, s.cF) / sweep.cheapest / CANCELLED)


cdef bint split(Sweep* sweep, int place) noexcept nogil:
    """Toward 0 the integrands die away, so the first panel keeps more than half."""
    cdef Stage* stage = sweep.stages + place
    if sweep.n == MOST_PANELS:
        return False
    memmove(stage + 1, stage, (sweep.n - place) * sizeof(Stage))
    sweep.n += 1
    stage.b = (stage + 1).a = stage.a + (0.5 if place else 0.7) * (stage.b - stage.a)
    return True


cdef bint lay_mesh(Sweep* sweep, bint with_updates) noexcept nogil:
    cdef const Setting* s = sweep.setting
    cdef double middle = law_middle(&s.life), early = min(middle, law_middle(&s.minor)), error
    cdef double end = law_inverse(&s.life, 40), low = min(law_inverse(&s.life, NEGLIGIBLE), NEGLIGIBLE * early)
    cdef int i = 0
    if with_updates:
        early = min(early, law_middle(&s.update))
        low = min(low, NEGLIGIBLE * early)
    if not (low > 1e-60 and end < 1e3 * middle) or with_updates and law_cdf(&s.update, low) > NEGLIGIBLE:
        return False
    if s.c1 * end > 1e6 * sweep.cheapest:  # the nuisance would still tell past the end
        return False
    sweep.least_length = early / 4
    cdef double[7] edges = [log(low), log(early) - 10, log(early) - 4, log(early) - 1.5, log(middle) - 0.4,
                            (log(middle) + log(end)) / 2, log(end)]
    sweep.n = 6
    for i in range(6):
        sweep.stages[i].a, sweep.stages[i].b = edges[i], edges[i + 1]
    i = 0
    while i < sweep.n:
        error = sample(sweep, sweep.stages + i)
        if error <= RTOL:
            sweep.error, i = sweep.error + CANCELLED * error, i + 1
        elif not split(sweep, i):
            return False
    return True


cdef double integrate_stage(const Sweep* sweep, Stage* stage, double* totals) noexcept nogil:
    """Carry G, spent and length across a stage, and return the error that the updates add."""
    cdef double extra = sweep.setting.cN - sweep.setting.cT, width = stage.b - stage.a
    cdef double come = totals[0], spent = totals[1], length = totals[2]
    cdef int i
    if stage.idle:
        totals[1], totals[2] = stage.spent[ORDER - 1], stage.length[ORDER - 1]
        return 0
    if sweep.count == INFINITY:
        for i in range(ORDER):
            stage.awaited[i], stage.arriving[i] = 1, 0
            stage.lasting[i], stage.spending[i] = stage.alive[i], stage.running[i]
            stage.spent[i], stage.length[i] = spent + stage.ran[i], length + stage.lived[i]
        totals[1], totals[2] = stage.spent[ORDER - 1], stage.length[ORDER - 1]
        return 0
    law_densities(&sweep.arrival, stage.t, ORDER, stage.arriving)
    for i in range(ORDER):
        stage.arriving[i] *= width * stage.t[i]
    integrate_nodes(stage.arriving, stage.awaited)
    totals[0] = come + stage.awaited[ORDER - 1]
    for i in range(ORDER):
        stage.awaited[i] = 1 - (come + stage.awaited[i])
        stage.lasting[i] = stage.awaited[i] * stage.alive[i]
        stage.spending[i] = stage.awaited[i] * stage.running[i] + extra * stage.S[i] * stage.arriving[i]
    totals[1] = accumulate(stage.spending, spent, stage.spent)
    totals[2] = accumulate(stage.lasting, length, stage.length)
    stage.idle = totals[0] < NEGLIGIBLE and stage.t[ORDER - 1] < law_middle(&sweep.arrival)
    return max(misfit(stage.arriving) * stage.S[0], misfit(stage.spending) / sweep.cheapest,
               misfit(stage.lasting) / sweep.least_length)


cdef double integrate_count(Sweep* sweep, double count) noexcept nogil:
    """Refine the mesh as far as this count needs. Returns the error, which is infinite if that is too far."""
    cdef double[3] totals = [0, sweep.setting.cT, 0]
    cdef double[3] after
    cdef double error, gathered = 0
    cdef int i = 0
    sweep.count = count
    if count < INFINITY:
        law_sum(&sweep.setting.update, count, &sweep.arrival)
    while i < sweep.n:
        after = totals
        error = integrate_stage(sweep, sweep.stages + i, after)
        if error <= RTOL:
            totals, gathered, i = after, gathered + CANCELLED * error, i + 1
            if totals[0] > 0.99 and sweep.stages[i - 1].arriving[ORDER - 1] < 1e-12:
                break
        elif not (split(sweep, i) and sample(sweep, sweep.stages + i) + sample(sweep, sweep.stages + i + 1) < 2 * RTOL):
            return INFINITY
    sweep.live = i
    # A peak of g that lies between the nodes shows in the mass.
    if count < INFINITY and totals[0] < 1 - 1e-9:
        if fabs(totals[0] - law_cdf(&sweep.arrival, exp(sweep.stages[i - 1].b))) > 1e-3:
            return INFINITY
    return gathered


cdef struct Valley:   # series on one stage
    Panel spending, lasting, spent, length


cdef int in_valley(void* context, const double* share, int n, double* value, double* slope) except -1 nogil:
    """At a share of the way across the stage, counted from 1."""
    cdef const Valley* valley = <const Valley*>context
    cdef double z, spending, lasting, spent, length
    cdef int i
    for i in range(n):
        z = 2 * share[i] - 3
        series_values(valley.spending.c, &z, 1, &spending)
        series_values(valley.lasting.c, &z, 1, &lasting)
        series_values(valley.spent.c, &z, 1, &spent)
        series_values(valley.length.c, &z, 1, &length)
        value[i] = (valley.spent.base + (share[i] - 1) * spent) / (valley.length.base + (share[i] - 1) * length)
        slope[i] = spending - value[i] * lasting
    return 0


cdef int refine_age(const Stage* stage, int node, Best* best, Work* work) except -1 nogil:
    """The minimum between a node and the one before it."""
    cdef Valley valley
    interpolate(stage.spending, valley.spending.c)
    interpolate(stage.lasting, valley.lasting.c)
    running_mean(valley.spending.c, valley.spent.c)
    running_mean(valley.lasting.c, valley.length.c)
    valley.spent.base, valley.length.base = stage.spent[0], stage.length[0]
    refine_between(in_valley, &valley, Range(1 + node_fractions()[node - 1], 1 + node_fractions()[node]), best, work)
    best.x = exp(stage.a + (stage.b - stage.a) * (best.x - 1))
    return 0


cdef int best_age(const Sweep* sweep, double rival, double margin, Best* best, Work* work) except -1 nogil:
    """For the count last integrated. A valley that cannot beat `rival` is passed over."""
    cdef const Stage* stage = sweep.stages + sweep.live - 1
    cdef double never = stage.spent[ORDER - 1] / stage.length[ORDER - 1], slope, before
    cdef Best found
    cdef int i
    best[0] = Best(INFINITY, never)
    for stage in sweep.stages[:sweep.live]:
        slope = 0
        for i in range(0 if stage.idle else ORDER):  # an idle stage has been searched without updates
            before, slope = slope, stage.spending[i] * stage.length[i] - stage.lasting[i] * stage.spent[i]
            if not (before < 0 <= slope and stage.S[i - 1] * stage.awaited[i - 1] > 1e-11):
                continue
            if min(stage.spent[i - 1], stage.spent[i]) < 1.01 * min(rival, best.value) * stage.length[i]:
                refine_age(stage, i, &found, work)
                if found.value < best.value and beats(found.value, never, margin):
                    best[0] = found
    return 0


cdef bint none_later(const Sweep* sweep, double least) noexcept nogil:
    """Whether no policy with this count or a higher one can cost less than `least`.

    A policy wins only if spent - least * length is negative. If its update comes at s, that is what a fixed age s gives
    at the price of an update, or what some earlier age gives. The least of those from s on rises with s, and s with N.
    """
    cdef double[MOST_PANELS * ORDER] bound
    cdef double by_age = INFINITY, excess = sweep.setting.cT, before, mean = 0, later
    cdef const Stage* stage
    cdef int i, j
    for j in range(sweep.n):
        stage, before = sweep.stages + j, excess
        for i in range(ORDER):
            excess = before + (stage.ran[i] - least * stage.lived[i])
            by_age = min(by_age, excess)
            bound[j * ORDER + i] = min(by_age, excess + (sweep.setting.cN - sweep.setting.cT) * stage.S[i])
    later = bound[sweep.n * ORDER - 1]
    for i in range(sweep.live * ORDER, sweep.n * ORDER):
        later = min(later, bound[i])
    mean = later * sweep.stages[sweep.live - 1].awaited[ORDER - 1]
    for j in range(sweep.live - 1, -1, -1):
        for i in range(-1 if sweep.stages[j].idle else ORDER - 2, -1, -1):
            later = min(later, bound[j * ORDER + i])
            mean += later * (sweep.stages[j].awaited[i] - sweep.stages[j].awaited[i + 1])
    # Between the nodes the bound may dip a little lower.
    return mean > 0.2 * fabs(by_age) + 3e-3 * sweep.setting.cT


cdef bint is_smooth(const Law* law) noexcept nogil:
    return not is_fixed(law) and law.shift == 0 and law_next_kink(law, 0) == INFINITY and law_doubts(law).lower == 0


cdef bint sweep_counts(const Setting* setting, Swept* out, Work* work) except -1 nogil:
    cdef const Setting* s = setting
    cdef double cheapest = min(s.cT, s.cF, s.cN), error, count = 1
    cdef bint with_updates = s.cN < s.cT   # otherwise the best fixed age does as well
    cdef Sweep sweep
    cdef Best best
    if not (cheapest > 0 and max(s.cT, s.cF, s.cN) < MOST_RATIO * cheapest and is_smooth(&s.life)
            and is_smooth(&s.minor) and law_doubts(&s.life).area < 1e-13):
        return False
    if with_updates and not (is_smooth(&s.update) and law_sum(&s.update, 1, &sweep.arrival)):
        return False
    sweep.setting, sweep.cheapest, sweep.stages = s, cheapest, <Stage*>scratch(work, MOST_PANELS * sizeof(Stage))
    sweep.error = 1e-13 + (law_error(&s.life) + law_error(&s.minor)) * max(s.cT, s.cF) / cheapest
    if not lay_mesh(&sweep, with_updates):
        return False
    integrate_count(&sweep, INFINITY)
    cdef const Stage* last = sweep.stages + sweep.n - 1
    best_age(&sweep, INFINITY, 1e-12, &best, work)
    out[0] = Swept(best.x, INFINITY, best.value, last.spent[ORDER - 1] / last.length[ORDER - 1], sweep.error)
    while with_updates:
        error = sweep.error + integrate_count(&sweep, count)
        if not error < 1e-9 or count > MOST_COUNTS:
            return False
        best_age(&sweep, out.value, 1e-12, &best, work)
        if beats(best.value, out.value, 1e-12):
            out.age, out.updates, out.value, out.error = best.x, count, best.value, error
        elif none_later(&sweep, out.value):
            break
        count += 1
    return out.error < 1e-9
