"""The renewal function that users call: from the law's series where that holds, and otherwise from a curve."""

from libc.math cimport INFINITY

from overhaul._ext.curves.curves cimport Tolerance
from overhaul._ext.equations.renewal cimport (
    Renewal, law_renewal, renewal_error, renewal_values, series_end, series_renewals,
)
from overhaul._ext.laws.law cimport (
    Law, LawRow, PowerSeries, key_law, law_cdf, law_error, law_renewal_series, open_law, row_is_fixed, whole_amounts,
)
from overhaul._ext.runtime.fleet cimport BATCH, ZEROS, kernel, like_rows
from overhaul._ext.runtime.work cimport Entry, Key, Work, attach, finish_asset, recall, start_key

cdef struct Question:
    LawRow law
    double rtol, t

cdef struct Answer:
    double value, error   # relative

cdef char SERIES


cdef const PowerSeries* stored_series(const Law* law, Work* work) except? <const PowerSeries*>1 nogil:
    cdef PowerSeries series
    cdef Key key
    start_key(&key, &SERIES)
    key_law(&key, law)
    cdef Entry* entry = recall(work, &key)
    if not entry.ready and law_renewal_series(law, &series):
        (<PowerSeries*>attach(entry, sizeof(PowerSeries), work))[0] = series
    entry.ready = True
    return <const PowerSeries*>entry.block


cdef int from_curve(const Law* law, double rtol, const double* t, int n, double* M, double* error,
                    Work* work) except -1 nogil:
    cdef Tolerance tolerance = Tolerance(max(1e-14, min(1e-2 * rtol, 1e-9)), 1e-2, False)
    cdef Renewal* renewal = law_renewal(law, tolerance, work)
    cdef Renewal* finer
    cdef double F
    cdef int i
    renewal_values(renewal, t, n, M, NULL, work)
    for i in range(n):
        error[i] = renewal_error(renewal) if M[i] >= 0 else INFINITY
        if not M[i] < tolerance.floor:
            continue
        # F <= M <= F / (1 - F). Between that and the floor, a finer mesh keeps the relative accuracy.
        M[i] = F = law_cdf(law, t[i])
        error[i] = F + law_error(law)
        if F >= 1e-13:
            finer = law_renewal(law, Tolerance(tolerance.rtol, 1e-13, False), work)
            renewal_values(finer, t + i, 1, M + i, NULL, work)
            error[i] = renewal_error(finer) if M[i] >= 0 else INFINITY
    return 0


cdef int answer_run(const Question* jobs, int n, Answer* answers, Work* work) except -1 nogil:
    """For questions that differ only in their time."""
    cdef double[BATCH] t, M, error
    cdef int place[BATCH]
    cdef int i, early = 0, late = n
    if row_is_fixed(&jobs.law):
        for i in range(n):
            answers[i] = Answer(whole_amounts(jobs[i].t, jobs.law.shift), 0)
        return 0
    cdef Law law = open_law(&jobs.law, jobs.law.scale, work)
    cdef const PowerSeries* series = stored_series(&law, work)
    cdef double end = series_end(series) if series != NULL and series.error <= jobs.rtol else -1, time
    for i in range(n):
        time = jobs[i].t / jobs.law.scale
        if time <= end:
            t[early], place[early], error[early] = time, i, series.error
            early += 1
        else:
            late -= 1
            t[late], place[late] = time, i
    if early:
        series_renewals(series, t, early, M, NULL)
    if late < n:
        from_curve(&law, jobs.rtol, t + late, n - late, M + late, error + late, work)
    for i in range(n):
        answers[place[i]] = Answer(M[i], error[i])
    return 0


cdef int answer_row(const double* row, double* out, Work* work) except -1 nogil:
    return answer_run(<const Question*>row, 1, <Answer*>out, work)


cdef int answer_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                      Work* work) except -1 nogil:
    cdef int i, run, first = 0
    while first < n:
        run = like_rows(rows + first * width, width, n - first, work)
        answer_run(<const Question*>rows + first, run, <Answer*>out + first, work)
        for i in range(run):
            solved[first + i] = True
        finish_asset(work)
        first += run
    return 0


function = kernel(answer_row, (<Question*>ZEROS)[0], (<Answer*>ZEROS)[0], answer_batch)
