"""Replacement at age T, at the N-th update or at a major failure. Time is in units of the life's scale.

With G the CDF of the time of the N-th update, and w = S (1 - G):

    C = (c1 int_0^T w H + cT P1 + cN P2 + cF P3) / int_0^T w
    P1 = w(T),   P2 = S(T) G(T) + int_0^T G dF,   P3 = int_0^T (1 - G) dF

Each probability is a sum of positive terms, so a rare and costly event keeps its digits. With a fixed time between
updates G is a step, and an update that falls on T itself is what ends the cycle.

minor_sweep has a quicker search, which serves smooth laws when there are no bounds. minor_chances has the
three probabilities for their own sake.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, ceil, fabs, floor, sqrt

from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, add_stop, append_constant, breaks, complement, curve_end, differentiate, fit, integrate,
    integrate_product, key_tolerance, merge_stops, new_stops, shared_floor, sort_stops, stretch, value_at, values_at,
)
from overhaul._ext.curves.grids cimport kink_stops, with_left_limits
from overhaul._ext.curves.least_hazard cimport slope_at_zero
from overhaul._ext.curves.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, least_margin, minimize, on_bound, scaled, unscaled,
)
from overhaul._ext.curves.survival cimport Survival, law_mean, survival
from overhaul._ext.equations.sums cimport MOST_TERMS, Sum, repeated, single
from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.hazards cimport hazards_to_values
from overhaul._ext.laws.law cimport (
    Law, LawRow, is_fixed, just_before, key_law, law_cdf, law_draw, law_end, law_error, law_hazards, law_middle,
    law_next_kink, law_pdf, law_sf, law_values, open_law,
)
from overhaul._ext.models.minor_chances cimport Endings, endings
from overhaul._ext.models.minor_sweep cimport Setting, Swept, sweep_counts
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport (
    RAISED, Curve, Entry, Key, Work, attach, key_address, key_number, new_curve, poll, recall, release, scratch,
    scratch_entry, start_key,
)
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK

cdef struct Asset:
    LawRow life, minor_failure, update_interval
    double nuisance_cost_rate, preventive_cost, failure_cost, update_replacement_cost

cdef struct Evaluation:
    Asset asset
    double age, updates, with_gradient

cdef struct Question:
    Asset asset
    double age, updates

cdef struct Search:
    Asset asset
    Range age, updates

cdef struct Simulation:
    Asset asset
    double age, updates
    Run run

cdef struct Gradient:
    Rate rate
    double age

cdef struct Optimum:
    Outcome outcome
    double age, updates

cdef struct Breakdown:
    double cycle, error, failures, planned, at_age, at_update

cdef struct Integrals:   # what depends on N; without updates, `arrived` is NULL
    Curve* arrived       # G
    Curve* arriving      # G'
    Curve* length
    Curve* nuisance
    Curve* before        # int G dF
    Curve* major         # P3
    double updates, end  # N, and where G reaches 1
    double error

cdef struct Trouble:
    Curve* curve         # S H
    Curve* area

cdef struct Problem:
    Law life, minor, update
    double c1, cT, cF, cN
    Tolerance tolerance
    Survival survival
    Trouble troubled
    Integrals now
    double bound_for, gap, late   # see none_better
    bint one_count                # N is held fixed, so its integrals are worth storing
    bint beyond_limit             # a good age to replace at the cost of an update lies past the limit on updates
    Work* work

cdef char TROUBLED, FAILURES, UPDATES
cdef double EVERY_COUNT = 16   # up to which a search tries each N


cdef int sample_troubled(void* context, const double* t, double* values) except -1 nogil:
    cdef const Problem* p = <const Problem*>context
    cdef double H[ORDER]
    cdef int i
    law_values(&p.life, t, ORDER, values, NULL, NULL)
    law_values(&p.minor, t, ORDER, NULL, H, NULL)
    for i in range(ORDER):
        values[i] *= H[i]
    return 0


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    cdef double unit = asset.life.scale
    p.life, p.minor = open_law(&asset.life, unit, work), open_law(&asset.minor_failure, unit, work)
    p.update, p.work = open_law(&asset.update_interval, unit, work), work
    p.c1, p.cT, p.cF, p.cN = (asset.nuisance_cost_rate * unit, asset.preventive_cost, asset.failure_cost,
                              asset.update_replacement_cost)
    # The numerator is at least the cheapest replacement, which says how small a term can still matter.
    cdef double cheapest = min(p.cT, p.cF, p.cN)
    p.tolerance = Tolerance(1e-12, shared_floor(cheapest / max(p.cT, p.cF, p.cN, 1e-300)), False)
    p.bound_for = -1
    survival(&p.life, 0, &p.survival, work)
    cdef double least = shared_floor(cheapest / max(p.c1, 1e-300))
    cdef Key key
    start_key(&key, &TROUBLED)
    key_law(&key, &p.life)
    key_law(&key, &p.minor)
    key_number(&key, least)
    cdef Entry* entry = recall(work, &key)
    if not entry.ready:
        p.troubled = Trouble(new_curve(entry, work), new_curve(entry, work))
        p.troubled.curve.step = law_middle(&p.minor)
        fit(p.troubled.curve, sample_troubled, p, Tolerance(1e-12, least, True),
            merge_stops(breaks(p.survival.curve, 1, work), kink_stops(&p.minor, work), work),
            curve_end(p.survival.curve), work)
        integrate(p.troubled.area, p.troubled.curve, work)
        (<Trouble*>attach(entry, sizeof(Trouble), work))[0] = p.troubled
        entry.ready = True
    p.troubled = (<const Trouble*>entry.block)[0]
    return 0


cdef int follow_updates(Problem* p, Integrals* made) except -1 nogil:
    """Fill G, and say where it reaches 1."""
    cdef double N = made.updates
    cdef Sum* total
    if is_fixed(&p.update):
        made.end = min(just_before(N * p.update.shift), 1e305)
        append_constant(made.arrived, made.end, 0, p.work)
    else:
        total = repeated(&p.update, <long>N, p.tolerance, p.work)
        made.end, made.error = N * p.update.shift + p.update.scale * total.end, made.error + total.error
        stretch(made.arrived, total.cdf, p.update.scale, N * p.update.shift, p.work)
    return append_constant(made.arrived, 1e306, 1, p.work) if curve_end(made.arrived) < 1e306 else 0


cdef double arrived_by(Problem* p, double N, double t) except? RAISED nogil:
    if is_fixed(&p.update):
        return t > just_before(N * p.update.shift)
    return value_at(repeated(&p.update, <long>N, p.tolerance, p.work).cdf, (t - N * p.update.shift) / p.update.scale)


cdef double untold_order(const Problem* p, const Curve* arrived) noexcept nogil:
    """The error where a failure and the update may both come within rounding of a time at which they start."""
    cdef double kink = law_next_kink(&p.life, 0), after, both = 0
    while kink < INFINITY:
        after = kink * (1 + 64 * DBL_EPSILON)
        both += ((law_cdf(&p.life, after) - law_cdf(&p.life, kink))
                 * fabs(value_at(arrived, after) - value_at(arrived, kink)))
        kink = law_next_kink(&p.life, kink)
    return both * fabs(p.cF - p.cN) / max(min(p.cF, p.cN), 1e-3 * max(p.cF, p.cN), 1e-300)


cdef int make_integrals(Problem* p, Entry* entry) except -1 nogil:
    """Turn those without updates into those with."""
    cdef Work* work = p.work
    cdef Integrals* made = &p.now
    cdef Key key
    start_key(&key, &FAILURES)
    key_law(&key, &p.life)
    key_tolerance(&key, p.tolerance)
    cdef Sum* failures = single(recall(work, &key), &p.life, p.tolerance, work)
    cdef Curve* awaited = new_curve(entry, work)   # 1 - G
    made.arrived, made.arriving, made.length = new_curve(entry, work), new_curve(entry, work), new_curve(entry, work)
    made.nuisance, made.before, made.major = new_curve(entry, work), new_curve(entry, work), new_curve(entry, work)
    made.error += failures.error
    follow_updates(p, made)
    made.error += untold_order(p, made.arrived)
    differentiate(made.arriving, made.arrived, 1, work)
    complement(awaited, made.arrived, work)
    if awaited.n > 1 and made.arrived.panels[awaited.n - 1].c[0] == 1:  # from there on, its products add nothing
        awaited.n -= 1
    integrate_product(made.length, awaited, p.survival.curve, work)
    integrate_product(made.nuisance, awaited, p.troubled.curve, work)
    integrate_product(made.before, made.arrived, failures.pdf, work)
    return integrate_product(made.major, awaited, failures.pdf, work)


cdef int set_updates(Problem* p, double N, bint keep) except -1 nogil:
    """Make the integrals for N updates: in scratch memory, unless they are worth keeping for further calls."""
    p.now = Integrals(NULL, NULL, p.survival.area, p.troubled.area, NULL, NULL, N, INFINITY,
                      p.survival.error + p.troubled.curve.error + law_error(&p.minor))
    if N == INFINITY:
        return 0
    if not keep:
        return make_integrals(p, scratch_entry(p.work))
    cdef Key key
    start_key(&key, &UPDATES)
    key_law(&key, &p.update)
    key_address(&key, p.troubled.curve)
    key_number(&key, N)
    key_tolerance(&key, p.tolerance)
    cdef Entry* entry = recall(p.work, &key)
    if not entry.ready:
        make_integrals(p, entry)
        (<Integrals*>attach(entry, sizeof(Integrals), p.work))[0] = p.now
        entry.ready = True
    p.now = (<const Integrals*>entry.block)[0]
    return 0


cdef double first_power(const Problem* p) noexcept nogil:
    """G starts as this power of T. It is NaN if G stays at 0 for a while."""
    cdef double t = 1e-30 * p.update.scale, H, h
    law_hazards(&p.update, &t, 1, &H, &h)
    return p.now.updates * t * h / H


cdef double at_once(const Problem* p, double density) noexcept nogil:
    """The limit of cN G(T) / T at 0."""
    cdef double power = first_power(p)
    return 0 if p.cN == 0 or not power < 1 + 1e-9 else INFINITY if power < 1 - 1e-9 else p.cN * density


cdef double rare_events_error(const Problem* p, double T, double spent) noexcept nogil:
    """The chances of the three endings are known to an absolute accuracy, which tells where one is very dear."""
    cdef double doubt = max(p.cF, p.cN) * p.tolerance.rtol * p.tolerance.floor
    if T <= p.now.end and value_at(p.now.arrived, T) > 0.5:
        doubt += 2e-14 * p.cT * law_sf(&p.life, T)
    return doubt / fabs(spent) if spent != 0 and p.cT > 0 else 0


cdef double error_at(const Problem* p, double T, double value) noexcept nogil:
    """Tails are known to an absolute accuracy, which tells where two of them are very heavy."""
    cdef double length
    if p.now.arrived != NULL and T == 0:
        return p.now.error
    if p.now.arrived != NULL:
        length = value_at(p.now.length, T)
        return (p.now.error + 2e-14 * value_at(p.survival.area, min(T, p.now.end)) / length
                + rare_events_error(p, T, value * length))
    if T < INFINITY or p.c1 == 0 or not p.survival.area.area < p.survival.total < INFINITY:
        return p.now.error
    return p.now.error + 4 * law_sf(&p.minor,
                                    curve_end(p.survival.curve)) * (1 - p.survival.area.area / p.survival.total)


cdef void terms(const Problem* p, const double* ages, int n, double* value, double* slope,
                double* weight) noexcept nogil:
    """C, and a slope that `weight` turns into C'."""
    cdef double T[BLOCK]
    cdef double S[BLOCK]
    cdef double F[BLOCK]
    cdef double h[BLOCK]
    cdef double H[BLOCK]
    cdef double length[BLOCK]
    cdef double G[BLOCK]
    cdef double g[BLOCK]
    cdef double before[BLOCK]
    cdef double major[BLOCK]
    cdef double rest, missed
    cdef int i
    for i in range(n):  # once the update is sure to have come, a later age changes nothing
        T[i] = min(ages[i], p.now.end * (1 + 2 * DBL_EPSILON))
    law_hazards(&p.life, T, n, H, h)
    hazards_to_values(H, h, n, S, F, NULL)
    law_values(&p.minor, T, n, NULL, H, NULL)
    values_at(p.now.length, T, n, length)
    values_at(p.now.nuisance, T, n, value)
    if p.now.arrived != NULL:
        values_at(p.now.arrived, T, n, G)
        values_at(p.now.arriving, T, n, g)
        values_at(p.now.before, T, n, before)
        values_at(p.now.major, T, n, major)
    for i in range(n):
        if p.now.arrived == NULL:
            G[i] = g[i] = before[i] = 0
        else:
            # Where the density is infinite, the first few floats hold a mass that no curve can place.
            missed = F[i] - before[i] - major[i]
            missed = missed if fabs(missed) > 1e-10 else 0
            before[i], F[i] = before[i] + missed * G[i], major[i] + missed * (1 - G[i])
        value[i] = p.c1 * value[i] + p.cT * S[i] * (1 - G[i]) + p.cN * (S[i] * G[i] + before[i]) + p.cF * F[i]
        # A life with a very heavy tail has area past its curve, when the minor failure has long since come.
        rest = p.survival.total - p.survival.area.area if T[i] == INFINITY and p.now.arrived == NULL else 0
        value[i] = (value[i] + p.c1 * rest) / (length[i] + rest) if rest < INFINITY else p.c1
        slope[i] = p.c1 * H[i] - value[i] + ((p.cF - p.cT) * h[i] if p.cF != p.cT else 0)
        # Further out the slope is noise, whose every change of sign a search would hunt down.
        slope[i] = slope[i] * (1 - G[i]) + (p.cN - p.cT) * g[i] if G[i] < 1 - 1e-12 else -1e-300
        weight[i] = S[i] / length[i]
        if T[i] == 0:
            value[i] = INFINITY if p.cT > 0 else (p.cF * h[i] if p.cF > 0 else 0) + at_once(p, g[i])
            slope[i] = -1


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef double weight[BLOCK]
    terms(<const Problem*>context, T, n, value, slope, weight)
    return 0


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.age / unit, value, slope, weight
    cdef Problem p
    pose(&p, &job.asset, work)
    set_updates(&p, job.updates, True)
    terms(&p, &T, 1, &value, &slope, &weight)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, error_at(&p, T, value)),
                                   slope * weight / unit / unit if weight > 0 else 0)
    if T == 0 and value < INFINITY:
        slope = slope_at_zero(&p.life, p.cF) + (p.c1 * law_pdf(&p.minor, 0) / 2 if p.c1 > 0 else 0)
        if p.cN > 0 and first_power(&p) < 2 + 1e-9:
            slope += slope_at_zero(&p.update, p.cN) if job.updates == 1 else NAN
        (<Gradient*>out).age = slope / unit / unit
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef double unit = job.asset.life.scale
    cdef Law life = open_law(&job.asset.life, unit, work), update = open_law(&job.asset.update_interval, unit, work)
    cdef Endings ends
    endings(&life, &update, job.age / unit, job.updates, &ends, work)
    (<Breakdown*>out)[0] = Breakdown(ends.length * unit, ends.error, min(ends.failure, 1.),
                                     min(ends.at_age + ends.at_update, 1.), min(ends.at_age, 1.),
                                     min(ends.at_update, 1.))
    return 0


cdef struct Policy:
    double age, updates, value, error
    double reached   # the chance that the N-th update ends a cycle that runs to the top of the ages

cdef struct Valley:
    Best bottom
    double start, end   # the ages of the peaks beside it


cdef Stops* before_last_update(const Problem* p) except NULL nogil:
    """Just before a dear update is sure to come, the cost rises. At that age itself the slope no longer shows it."""
    cdef Stops* ages = new_stops(36, p.work)
    cdef double gap = p.now.end if is_fixed(&p.update) else p.now.updates * p.update.scale
    cdef int _
    for _ in range(36):
        gap /= 2
        add_stop(ages, p.now.end - gap)
    return ages


cdef int best_age(Problem* p, Range ages, double N, Policy* policy) except -1 nogil:
    cdef Entry* mark = p.work.temporary
    cdef Stops* grid = NULL
    cdef Best best
    poll(p.work)
    set_updates(p, N, p.one_count)
    if ages.low < ages.high:
        grid = with_left_limits(breaks(p.now.nuisance, 3 if N == INFINITY else 2, p.work), &p.life, p.work)
        if N < INFINITY and p.cN > p.cT and law_end(&p.update) < INFINITY:
            grid = merge_stops(grid, before_last_update(p), p.work)
    minimize(objective, p, grid, ages, least_margin(p.now.error), &best, p.work)
    policy[0] = Policy(best.x, N, best.value, error_at(p, best.x, best.value), 0)
    if N < INFINITY:
        policy.reached = value_at(p.now.before, ages.high)
        policy.reached += law_sf(&p.life, ages.high) * value_at(p.now.arrived, ages.high)
    release(p.work, mark)
    return 0


cdef Stops* update_grid(Problem* p, Range ages, Range counts, double fixed_age) except NULL nogil:
    """Every N at first, then steps of an eighth; and closer ones where many updates act like a fixed age."""
    cdef Stops* grid = new_stops(256, p.work)
    cdef double N = 1, step = 1, last = min(counts.high, <double>MOST_TERMS), centre
    cdef double mean = law_mean(&p.update, p.work)
    cdef double landmarks[2]
    cdef int j
    add_stop(grid, counts.low)
    add_stop(grid, last)
    while N < last:
        if N > counts.low:
            add_stop(grid, N)
        N += step
        step *= 2 if N >= EVERY_COUNT * step else 1
    p.beyond_limit = MOST_TERMS < 1.1 * fixed_age / mean < INFINITY
    landmarks[0], landmarks[1] = fixed_age, ages.high
    for centre in landmarks:
        for j in range(-8, 16):
            N = floor(centre / mean + j * max(1., sqrt(centre / mean) / 2))
            if max(counts.low, EVERY_COUNT) < N < last:
                add_stop(grid, N)
    return sort_stops(grid)


cdef int narrow(Problem* p, Range ages, double low, Policy* best, double high) except -1 nogil:
    """Golden-section search on whole numbers, from a policy that is no worse than those at low and high."""
    cdef Policy trial
    while max(best.updates - low, high - best.updates) > 1:
        if best.updates - low > high - best.updates:
            best_age(p, ages, best.updates - ceil(0.38 * (best.updates - low)), &trial)
        else:
            best_age(p, ages, best.updates + ceil(0.38 * (high - best.updates)), &trial)
        if trial.value < best.value:
            best[0], trial = trial, best[0]
        low, high = (trial.updates, high) if trial.updates < best.updates else (low, trial.updates)
    return 0


cdef int set_bound(Problem* p, double least, double by_age) except -1 nogil:
    """Find `gap` and `late` for none_better."""
    cdef Stops* ages = breaks(p.troubled.curve, 3, p.work)
    cdef double* g = <double*>scratch(p.work, 3 * ages.n * sizeof(double))
    cdef double* length = g + ages.n
    cdef double* S = length + ages.n
    cdef int i = 0, n
    set_updates(p, INFINITY, False)
    while i < ages.n:
        n = min(<int>BLOCK, ages.n - i)
        objective(p, ages.at + i, n, g + i, S + i)
        law_values(&p.life, ages.at + i, n, S + i, NULL, NULL)
        i += n
    values_at(p.now.length, ages.at, ages.n, length)
    for i in range(ages.n):
        g[i] = (g[i] - least) * length[i]
    # Everywhere g >= (by_age - least) * length, which helps from the point up to which g is seen to fall.
    p.bound_for, p.gap, p.late, i = least, min(p.cT, p.cF) * (1 - least / by_age), 0, 0
    while i + 2 < ages.n and g[i] > g[i + 1] > g[i + 2]:
        i += 1
    if i:
        p.gap = max(p.gap, min((by_age - least) * length[i], g[i]))
    for i in range(ages.n):
        if g[i] - (p.cT - p.cN) * S[i] < 2 * p.gap:
            p.late = ages.at[i + 1] if i + 1 < ages.n else INFINITY
    return 0


cdef bint none_better(Problem* p, double N, double least, double by_age) except -1 nogil:
    """Whether no policy with N or more updates can cost less than `least`, where the best fixed age costs `by_age`.

    Such a policy is a mixture of fixed ages s, and wins only if the mean of g(s) = cost(s) - least * length(s) is
    negative. Ending at T gives g >= gap, and so does an update after some age `late`. An earlier one gives
    g >= gap + cN - cT, and that grows rarer with N.
    """
    cdef Entry* mark = p.work.temporary
    if p.bound_for != least:
        set_bound(p, least, by_age)
    cdef double early = arrived_by(p, N, p.late)
    release(p.work, mark)
    return (p.cT - p.cN) * early < p.gap


cdef int narrow_minima(Problem* p, Range ages, const Policy* tried, int n, double top, Policy* best) except -1 nogil:
    """Also those that lose to `top`, the cost with the most updates: a saving can lie wholly between two counts."""
    cdef Policy trial
    cdef int i, left, right
    for i in range(n):
        trial, left, right = tried[i], max(i - 1, 0), min(i + 1, n - 1)
        if not trial.value <= min(tried[left].value, tried[right].value):
            continue
        if beats(trial.value, top, 1e-13) or beats(trial.value, max(tried[left].value, tried[right].value), 1e-11):
            narrow(p, ages, tried[left].updates, &trial, tried[right].updates)
            if trial.value < best.value and beats(trial.value, top, 1e-12):
                best[0] = trial
    return 0


cdef Valley* find_valleys(Problem* p, double oldest, int* n) except NULL nogil:
    """The local minima of the cost of a fixed age, at the price of an update."""
    cdef Stops* ages = with_left_limits(breaks(p.troubled.area, 3, p.work), &p.life, p.work)
    cdef Valley* valleys = <Valley*>scratch(p.work, ages.n * sizeof(Valley))
    cdef double value[BLOCK]
    cdef double slope[BLOCK]
    cdef double cT = p.cT, age = 0, peak = 0
    cdef bint falling = True
    cdef int i
    set_updates(p, INFINITY, False)
    p.cT, n[0] = p.cN, 0
    for i in range(ages.n):
        if age >= oldest:
            break
        if i % BLOCK == 0:
            objective(p, ages.at + i, min(<int>BLOCK, ages.n - i), value, slope)
        if falling and slope[i % BLOCK] >= 0:
            valleys[n[0]].start, valleys[n[0]].end = peak, INFINITY
            minimize(objective, p, NULL, Range(age, min(ages.at[i], oldest)), 0, &valleys[n[0]].bottom, p.work)
            n[0] += 1
        elif not falling and slope[i % BLOCK] < 0:
            peak = valleys[n[0] - 1].end = ages.at[i]
        age, falling = ages.at[i], not slope[i % BLOCK] >= 0
    p.cT = cT
    return valleys


cdef int search_valley(Problem* p, Range ages, Range counts, double centre, double top, Policy* best) except -1 nogil:
    """Steps that double away from the count `centre` suit updates of any regularity."""
    cdef Stops* grid = new_stops(64, p.work)
    cdef double step = 1, last = min(counts.high, <double>MOST_TERMS)
    cdef int i
    add_stop(grid, max(counts.low, min(centre, last)))
    while step < max(centre / 2, 8 * sqrt(centre)):
        add_stop(grid, max(counts.low, min(centre - step, last)))
        add_stop(grid, max(counts.low, min(centre + step, last)))
        step *= 2
    sort_stops(grid)
    cdef Policy* tried = <Policy*>scratch(p.work, grid.n * sizeof(Policy))
    for i in range(grid.n):
        best_age(p, ages, grid.at[i], tried + i)
    return narrow_minima(p, ages, tried, grid.n, top, best)


cdef int search_valleys(Problem* p, Range ages, Range counts, double most, double top, Policy* best) except -1 nogil:
    """A policy is a mixture of fixed ages, so it can win only by updates that fall where a fixed age would.

    Each such valley is searched, but for the one that holds the best policy. Ages before it are left out, since their
    cost does not vary with N there, and could hide its slopes. No N above `most` can win.
    """
    cdef int n
    cdef Valley* valleys = find_valleys(p, ages.high, &n)
    cdef Valley valley
    cdef double mean = law_mean(&p.update, p.work), centre
    for valley in valleys[:n]:
        centre = floor(valley.bottom.x / mean)
        if not beats(valley.bottom.value, best.value, 1e-12):
            continue
        if valley.start < best.updates * mean < valley.end and best.age > valley.start:
            continue
        if 1.1 * centre > MOST_TERMS and min(most, counts.high) > MOST_TERMS:
            p.beyond_limit = True
        elif EVERY_COUNT / 2 < centre < 2 * min(most, counts.high, <double>MOST_TERMS):
            search_valley(p, Range(max(ages.low, valley.start), ages.high), counts, centre, top, best)
    return 0


cdef int search(Problem* p, Range ages, Range counts, Policy* best) except -1 nogil:
    best_age(p, ages, counts.high, best)
    # Replacing at an update is replacing at a random age. Unless it is cheaper, the best fixed age does as well.
    if counts.low == counts.high or (p.cN >= p.cT and ages.low == 0 and counts.high == INFINITY):
        return 0
    cdef Policy top = best[0], fixed
    cdef double cT = p.cT, least = top.value
    p.cT = p.cN
    best_age(p, Range(0, ages.high), INFINITY, &fixed)
    p.cT = cT
    # Nor can a random age win if no fixed one does at the same price.
    if counts.high == INFINITY and not beats(fixed.value, top.value, 1e-13):
        return 0
    cdef Stops* grid = update_grid(p, ages, counts, fixed.age)
    cdef Policy* tried = <Policy*>scratch(p.work, grid.n * sizeof(Policy))
    cdef int n = 0
    cdef bint hopeless = False
    while n < grid.n and not hopeless:
        best_age(p, ages, grid.at[n], tried + n)
        hopeless = tried[n].reached < 1e-14
        if tried[n].value < least:
            least = tried[n].value
        elif ages.low == 0 and counts.high == INFINITY and beats(least, top.value, 1e-9):
            hopeless |= none_better(p, grid.at[n], least, top.value)
        n += 1
    narrow_minima(p, ages, tried, n, top.value, best)
    search_valleys(p, ages, counts, grid.at[n - 1] if hopeless else INFINITY, top.value, best)
    if counts.high > MOST_TERMS and not hopeless and (best.updates == MOST_TERMS or p.beyond_limit):
        best.error = INFINITY
    return 0


cdef bint in_one_sweep(const Asset* asset, Optimum* result, Work* work) except -1 nogil:
    cdef double unit = asset.life.scale
    cdef Setting setting = Setting(
        open_law(&asset.life, unit, work), open_law(&asset.minor_failure, unit, work),
        open_law(&asset.update_interval, unit, work), asset.nuisance_cost_rate * unit, asset.preventive_cost,
        asset.failure_cost, asset.update_replacement_cost)
    cdef Swept best
    if not sweep_counts(&setting, &best, work):
        return False
    result.age, result.updates = best.age * unit, best.updates
    conclude(&result.outcome, best.value / unit, best.baseline / unit, best.error,
             result.age == INFINITY and result.updates == INFINITY, False)
    return True


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.life.scale
    cdef Problem p
    cdef Policy best, nothing
    if job.age.low == 0 and job.updates.low == 1 and job.age.high == job.updates.high == INFINITY:
        if in_one_sweep(&job.asset, result, work):
            return 0
    pose(&p, &job.asset, work)
    p.one_count = job.updates.low == job.updates.high
    best_age(&p, Range(INFINITY, INFINITY), INFINITY, &nothing)
    search(&p, scaled(job.age, unit), job.updates, &best)
    result.age, result.updates = unscaled(best.age, job.age, unit), best.updates
    conclude(&result.outcome, best.value / unit, nothing.value / unit, best.error,
             result.age == INFINITY and result.updates == INFINITY,
             on_bound(result.age, job.age, 0, INFINITY) or on_bound(result.updates, job.updates, 1, INFINITY))
    return 0


cdef int play(const void* row, const Law* laws, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double major = law_draw(laws, stream), minor = law_draw(laws + 1, stream), clock = 0, updates = 0
    cycle.length = min(major, job.age)
    cycle.reward = job.asset.failure_cost if major <= job.age else job.asset.preventive_cost
    if is_fixed(laws + 2):
        clock, updates = just_before(job.updates * laws[2].shift), job.updates
    while updates < job.updates < INFINITY and clock < cycle.length:
        clock += law_draw(laws + 2, stream)
        updates += 1
    if updates == job.updates and clock < cycle.length:
        cycle.length, cycle.reward = clock, job.asset.update_replacement_cost
    cycle.reward += job.asset.nuisance_cost_rate * max(cycle.length - minor, 0.)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law laws[3]
    laws[0] = open_law(&job.asset.life, 1, work)
    laws[1] = open_law(&job.asset.minor_failure, 1, work)
    laws[2] = open_law(&job.asset.update_interval, 1, work)
    return simulate_cycles(play, job, laws, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Question*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
