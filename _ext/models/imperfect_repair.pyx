"""Replacement after k imperfect repairs. In mean times a cycle,

    P(k) = (revenue_rate * up - repair_cost_rate * repairing - replacement_cost) / (up + repairing + replacing).

A row starts with the lives and then the repairs, each as the number of listed laws and those laws, or as 0 and one
law. So its length varies, and `read` finds the parts.
"""

from libc.math cimport INFINITY, NAN, exp, expm1, fabs, floor, log

from overhaul._ext.curves.search cimport Outcome, Range, Rate, conclude, on_bound
from overhaul._ext.curves.survival cimport law_mean, mean_error
from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.law cimport Law, LawRow, law_draw, open_law
from overhaul._ext.models.repair_cycle cimport (
    MOST_REPAIRS, MOST_STAGES, Phases, Sequence, availability_at, cycle_expansion, phase,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport BATCH, ZEROS, Kernel, Shortcut, Solver, Workspace, doubles, kernel, like_rows
from overhaul._ext.runtime.work cimport RAISED, Work, finish_asset, poll, refuse
from overhaul._ext.transforms.residues cimport Terms, terms_at, terms_to_array

import numpy as np

cdef enum:
    QUICK_STAGES = 300   # past so many, convolution is the quicker route

cdef double LAST_COUNT = 2.0 ** 52
cdef double MOST_SUMMED = 1e100   # repairs; the rates have reached their limits, and 0 * infinity is avoided

cdef struct Listing:     # at its shortest
    double listed
    LawRow first

cdef struct Listings:
    Listing life, repair_time

cdef struct Asset:       # after the listings
    double life_ratio, repair_ratio
    LawRow replacement_time
    double revenue_rate, repair_cost_rate, replacement_cost

cdef struct Evaluation:
    Asset asset
    double repairs, with_gradient

cdef struct LongRun:
    Asset asset
    double repairs

cdef struct Moment:
    Asset asset
    double repairs, t

cdef struct Search:
    Asset asset
    Range repairs

cdef struct Simulation:
    Asset asset
    double repairs
    Run run

cdef struct Optimum:
    Outcome outcome
    double repairs

cdef struct Breakdown:
    double cycle, error, down, failures, repairs

cdef struct Totals:      # mean times in a cycle, all multiplied by `weight` so that none overflows
    double up, repairing, replacing, weight

cdef struct Progression:  # of the means of a sequence that is not listed
    double first, growth  # the logarithm of the ratio, where that counts

cdef struct Problem:
    Phases phases
    Progression lives, repairs   # these three are filled by `find_means`
    double replacing
    const Asset* asset
    double error
    Work* work


cdef const double* read_sequence(const double* row, Sequence* sequence) noexcept nogil:
    sequence.listed, sequence.laws = <int>(<const Listing*>row).listed, &(<const Listing*>row).first
    return <const double*>(sequence.laws + max(sequence.listed, 1))


cdef const Asset* read(const double* row, Problem* p, Work* work) noexcept nogil:
    p.asset = <const Asset*>read_sequence(read_sequence(row, &p.phases.lives), &p.phases.repairs)
    p.phases.lives.ratio, p.phases.repairs.ratio = p.asset.life_ratio, p.asset.repair_ratio
    p.phases.replacement, p.phases.count = &p.asset.replacement_time, (<const LongRun*>p.asset).repairs
    p.phases.columns, p.phases.n_columns = row, &p.asset.revenue_rate - row
    p.error, p.work = 0, work
    return p.asset


cdef double mean_of(Problem* p, const LawRow* row) except -1 nogil:
    cdef Law law = open_law(row, 1, p.work)
    cdef double mean = law_mean(&law, p.work)
    p.error = max(p.error, mean_error(&law, p.work))
    if not mean < INFINITY:
        refuse(p.work, "life, repair_time and replacement_time must have finite means")
    return mean


cdef int measure(Problem* p, const Sequence* sequence, Progression* out) except -1 nogil:
    out.first = 0 if sequence.listed else mean_of(p, sequence.laws)
    out.growth = -INFINITY if out.first == 0 else log(sequence.ratio) if sequence.ratio != 1 else 0
    return 0


cdef int find_means(Problem* p) except -1 nogil:
    measure(p, &p.phases.lives, &p.lives)
    measure(p, &p.phases.repairs, &p.repairs)
    p.replacing = mean_of(p, p.phases.replacement)
    return 0


cdef double sum_means(Problem* p, const Sequence* sequence, Progression means, double k, int extra,
                      double top) except -1 nogil:
    """The sum over k + extra stages, times exp(-k top), where top >= 0 is the fastest growth of any sequence."""
    cdef double rate = means.growth, total = means.first, n = k + extra
    cdef int i
    if sequence.listed:
        for i in range(<int>n):
            total += mean_of(p, sequence.laws + i)
        return total * exp(-k * top)
    if total == 0 or n == 0:
        return 0
    if rate > 0:
        return total * exp((extra - 1) * rate + (k * (rate - top) if rate < top else 0)) * (expm1(-n * rate)
                                                                                            / expm1(-rate))
    return total * (n if rate == 0 or n == 1 else expm1(n * rate) / expm1(rate)) * (exp(-k * top) if top > 0 else 1)


cdef int totals(Problem* p, double k, Totals* out) except -1 nogil:
    cdef double top = max(p.lives.growth, p.repairs.growth)
    if top >= 0:
        k = min(k, MOST_SUMMED)
    top = max(top, 0.)
    out.weight = exp(-k * top) if top > 0 else 1
    out.up = sum_means(p, &p.phases.lives, p.lives, k, 1, top)
    out.repairing = sum_means(p, &p.phases.repairs, p.repairs, k, 0, top)
    out.replacing = out.weight * p.replacing
    return 0


cdef struct Profit:
    double value, size, availability   # `size` is that of the terms, which may cancel


cdef Profit profit_of(const Asset* asset, Totals t) noexcept nogil:
    cdef double length = t.up + t.repairing + t.replacing, revenue = asset.revenue_rate * t.up
    cdef double costs = asset.repair_cost_rate * t.repairing + asset.replacement_cost * t.weight
    return Profit((revenue - costs) / length, (revenue + costs) / length, t.up / length)


cdef int profit(Problem* p, double k, Profit* out) except -1 nogil:
    cdef Totals cycle
    totals(p, k, &cycle)
    out[0] = profit_of(p.asset, cycle)
    return 0


cdef int long_run(const double* row, bint profit_rate, Rate* out, Work* work) except -1 nogil:
    cdef Problem p
    cdef Profit at
    read(row, &p, work)
    find_means(&p)
    profit(&p, p.phases.count, &at)
    out[0] = Rate(at.value if profit_rate else at.availability, p.error)
    return 0


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    return long_run(row, True, <Rate*>out, work)


cdef int steady_asset(const double* row, double* out, Work* work) except -1 nogil:
    return long_run(row, False, <Rate*>out, work)


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef Problem p
    cdef Totals t
    read(row, &p, work)
    find_means(&p)
    cdef double k = p.phases.count
    totals(&p, k, &t)
    cdef double down = t.repairing + t.replacing, length = t.up + down, cycle = length / t.weight
    if k > MOST_SUMMED and max(p.lives.growth, p.repairs.growth) >= 0:
        cycle *= k / MOST_SUMMED
    (<Breakdown*>out)[0] = Breakdown(cycle, p.error, down / length, k + 1, k)
    return 0


cdef double added_profit(Problem* p, double k) except? RAISED nogil:
    """The profit rate of the repair and the life that follow k repairs."""
    cdef double life = p.phases.lives.ratio * p.lives.first
    life *= exp(k * (log(p.phases.lives.ratio) - log(p.phases.repairs.ratio)))
    return profit_of(p.asset, Totals(life, p.repairs.first, 0, 0)).value


cdef bint next_repair_pays(Problem* p, double k) except -1 nogil:
    """P(k + 1) is an average of P(k) and what is added."""
    cdef Profit now
    profit(p, k, &now)
    return added_profit(p, k) > now.value


cdef double early_peak(const Problem* p, double last) noexcept nogil:
    """The first count after which a repair does not pay, by adding one at a time. NaN if it lies further on."""
    cdef Totals cycle = Totals(p.lives.first, 0, p.replacing, 1)
    cdef double life = p.lives.first, repair = p.repairs.first, k = 0, earned, added
    cdef const Asset* asset = p.asset
    while k < min(last, 64.) and 1e-100 < life + repair < 1e100:
        life *= p.phases.lives.ratio
        earned = asset.revenue_rate * cycle.up - asset.repair_cost_rate * cycle.repairing - asset.replacement_cost
        added = asset.revenue_rate * life - asset.repair_cost_rate * repair
        if added * (cycle.up + cycle.repairing + cycle.replacing) <= earned * (life + repair):
            return k
        cycle.up, cycle.repairing, k = cycle.up + life, cycle.repairing + repair, k + 1
        repair *= p.phases.repairs.ratio
    return NAN


cdef double geometric_optimum(Problem* p, Range span) except -1 nogil:
    """Where repairs grow faster than lives, what each adds falls, and P has one peak. Otherwise an end is best."""
    cdef double low = span.low, high = low + 1, middle, last = min(span.high, LAST_COUNT), early
    if p.lives.growth >= p.repairs.growth or not low < last:
        return low
    early = early_peak(p, last)
    if early >= 0 or not next_repair_pays(p, low):
        return early if early > low else low
    while high < last and next_repair_pays(p, high):
        low, high = high, min(2 * high, last)
    while high - low > 1:
        middle = floor((low + high) / 2)
        low, high = (middle, high) if next_repair_pays(p, middle) else (low, middle)
    return high


cdef bint peak_is_out_of_reach(Problem* p, Range span, double found) except -1 nogil:
    """Whether P still rises where floats stop counting, and may fall again before its limit."""
    cdef Profit there, limit
    if found < LAST_COUNT or span.high <= found or p.lives.growth >= p.repairs.growth:
        return False
    profit(p, found, &there)
    profit(p, INFINITY, &limit)
    # What is added falls from here on, so it bounds every later P. And a P that has its limit here has no peak left.
    return (added_profit(p, found) - max(there.value, limit.value) > 1e-12 * there.size
            and fabs(limit.value - there.value) > 1e-12 * there.size)


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef Problem p
    cdef Range span = (<const Search*>read(row, &p, work)).repairs
    cdef Optimum* result = <Optimum*>out
    cdef double k, most = INFINITY
    cdef Profit best, trial, baseline
    find_means(&p)
    if p.phases.lives.listed:
        most = p.phases.lives.listed - 1
    if p.phases.repairs.listed:
        most = min(most, <double>p.phases.repairs.listed)
    result.repairs = geometric_optimum(&p, span) if most == INFINITY else span.low
    cdef bint unbounded = most == INFINITY and peak_is_out_of_reach(&p, span, result.repairs)
    profit(&p, result.repairs, &best)
    k = span.high if most == INFINITY else span.low + 1
    while k <= span.high:
        poll(work)
        profit(&p, k, &trial)
        if trial.value - best.value > (1e-14 * best.size if k < INFINITY else -1e-12 * fabs(best.value) - 1e-300):
            result.repairs, best = k, trial
        if k == span.high:
            break
        k += 1
    profit(&p, 0, &baseline)
    conclude(&result.outcome, best.size, baseline.value, INFINITY if unbounded else 4 * p.error,
             result.repairs == INFINITY, on_bound(result.repairs, span, 0, most))
    result.outcome.value = best.value
    return 0


cdef void simplify(Problem* p) noexcept nogil:
    """Repairs that change nothing, without end, make a cycle of one life and one repair."""
    if p.phases.count == INFINITY and p.phases.lives.ratio == 1 and p.phases.repairs.ratio == 1:
        p.phases.count, p.phases.replacement = 0, p.phases.repairs.laws


cdef inline Rate chance(double value, double error) noexcept nogil:
    return Rate(0 if value < 0 else 1 if value > 1 else value, error)


cdef int availability_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                            Work* work) except -1 nogil:
    """Take each run of rows that differ only in their time together: through the expansion, if that is sound.

    Those that may be refused are left, so that the error names the right one.
    """
    cdef double[BATCH] t, values, errors
    cdef const Terms* terms
    cdef Problem p
    cdef int i, run, first = 0
    while first < n:
        run = like_rows(rows + first * width, width, n - first, work)
        read(rows + first * width, &p, work)
        simplify(&p)
        cycle_expansion(&p.phases, QUICK_STAGES, &terms, work)
        for i in range(run):
            t[i] = rows[(first + i + 1) * width - 1]
        if terms != NULL and terms.error < 1e-10:
            for i in range(run):
                t[i], errors[i], solved[first + i] = min(t[i], 1e300), terms.error, True
            terms_at(terms, t, run, values)
        elif p.phases.count <= MOST_REPAIRS:
            for i in range(run):
                t[i], solved[first + i] = t[i] if t[i] < INFINITY else 0, t[i] < INFINITY
            availability_at(&p.phases, t, run, values, errors, work)
        for i in range(run):
            if solved[first + i]:
                (<Rate*>out)[first + i] = chance(values[i] if t[i] > 0 else 1, errors[i])
        finish_asset(work)
        first += run
    return 0


cdef int availability_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef Problem p
    cdef double t = (<const Moment*>read(row, &p, work)).t, value, error
    if t == INFINITY:
        return steady_asset(row, out, work)
    simplify(&p)
    availability_at(&p.phases, &t, 1, &value, &error, work)
    (<Rate*>out)[0] = chance(value, error)
    return 0


def expansion(list columns not None, tuple resources not None):
    """The terms and their error for one asset, or None if it has no expansion."""
    cdef Workspace space = Workspace(resources)
    cdef const Terms* terms
    cdef Problem p
    row = np.array(columns)
    read(doubles(row, len(columns)), &p, &space.work)
    with nogil:
        simplify(&p)
        cycle_expansion(&p.phases, MOST_STAGES, &terms, &space.work)
    return None if terms == NULL else (terms_to_array(terms), terms.error)


cdef int play(const void* context, const Law* unused, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Problem* p = <const Problem*>context
    cdef double index = 0, duration
    cdef Law law
    cycle.reward = -p.asset.replacement_cost
    while index <= 2 * p.phases.count + 1:
        law = phase(&p.phases, index, 1, p.work)
        duration = law_draw(&law, stream)
        cycle.length += duration
        if <long>index % 2 == 0:
            cycle.reward += p.asset.revenue_rate * duration
        elif index < 2 * p.phases.count:
            cycle.reward -= p.asset.repair_cost_rate * duration
        index += 1
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef Problem p
    cdef Run run = (<const Simulation*>read(row, &p, work)).run
    return simulate_cycles(play, &p, NULL, run, out, work)


cdef Kernel after_listings(Solver solver, dict row, dict out, Shortcut shortcut=NULL):
    cdef Kernel made = kernel(solver, dict((<Listings*>ZEROS)[0], **row), out, shortcut)
    made.has_lists = True
    return made


evaluate = after_listings(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Rate*>ZEROS)[0])
steady = after_listings(steady_asset, (<LongRun*>ZEROS)[0], (<Rate*>ZEROS)[0])
breakdown = after_listings(breakdown_asset, (<LongRun*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
availability = after_listings(availability_asset, (<Moment*>ZEROS)[0], (<Rate*>ZEROS)[0], availability_batch)
optimize = after_listings(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
simulate = after_listings(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
REPAIR_LIMIT, STAGE_LIMIT = <int>MOST_REPAIRS, <int>MOST_STAGES
