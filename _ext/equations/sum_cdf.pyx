"""The kernel of `convolution_cdf`, by the first route that serves: closed form, Fourier series, convolution."""

from libc.math cimport INFINITY

from overhaul._ext.curves.curves cimport Tolerance, key_tolerance, value_at
from overhaul._ext.equations.fourier_sums cimport Series, fourier_series, series_cdf
from overhaul._ext.equations.sums cimport MOST_TERMS, Sum, repeated
from overhaul._ext.laws.law cimport (
    Law, LawRow, is_fixed, just_before, key_law, law_error, law_sum, law_values, open_law, standard,
)
from overhaul._ext.runtime.fleet cimport BATCH, ZEROS, kernel, like_rows
from overhaul._ext.runtime.work cimport Key, Work, finish_asset, key_number, recall, start_key

cdef struct Question:
    LawRow law
    double n, rtol, atol, t

cdef struct Answer:
    double value, miss   # the error as a share of what is allowed

cdef char SERIES


cdef inline Tolerance tolerance_for(const Question* job) noexcept nogil:
    return Tolerance(max(1e-14, min(1e-3 * job.rtol, 1e-9)), min(job.atol / job.rtol, 1.), False)


cdef inline Answer answer(const Question* job, double value, double error) noexcept nogil:
    return Answer(value, error / max(job.atol, job.rtol * value))


cdef int quick_run(const Question* jobs, int n, Answer* answers, bint* solved, Work* work) except -1 nogil:
    """For rows that differ only in t."""
    cdef Law law = open_law(&jobs.law, 1, work), plain = standard(&law)
    cdef double z[BATCH]
    cdef double cdf[BATCH]
    cdef Key key
    cdef const Series* series = NULL
    cdef Tolerance tolerance = tolerance_for(jobs)
    cdef double relative, absolute = 0
    cdef int i
    for i in range(n):
        z[i] = (jobs[i].t - jobs.n * law.shift) / law.scale
    if jobs.n == 0 or is_fixed(&law):
        return 0
    if jobs.n == 1 or law_sum(&plain, jobs.n, &plain):
        law_values(&plain, z, n, NULL, cdf, NULL)
        relative = law_error(&plain)
    else:
        start_key(&key, &SERIES)
        key_law(&key, &plain)
        key_number(&key, jobs.n)
        key_tolerance(&key, tolerance)
        if jobs.atol > 1e-14:
            fourier_series(recall(work, &key), repeated(&law, 1, tolerance, work), jobs.n, &series, work)
        if series == NULL:
            return 0
        series_cdf(series, z, n, cdf)
        relative, absolute = series.error, series.rounding
    for i in range(n):
        answers[i] = answer(jobs, cdf[i], absolute + relative * cdf[i])
        solved[i] = series == NULL or answers[i].miss <= 1
    return 0


cdef int quick_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                     Work* work) except -1 nogil:
    cdef int run, first = 0
    while first < n:
        run = like_rows(rows + first * width, width, n - first, work)
        quick_run(<const Question*>rows + first, run, <Answer*>out + first, solved + first, work)
        finish_asset(work)
        first += run
    return 0


cdef int by_convolution(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef Law law = open_law(&job.law, 1, work)
    cdef double z = (job.t - job.n * law.shift) / law.scale, value
    if job.n == 0 or is_fixed(&law):
        (<Answer*>out)[0] = Answer(job.t >= just_before(job.n * law.shift), 0)
        return 0
    if z <= 0 or z == INFINITY:
        (<Answer*>out)[0] = Answer(z > 0, 0)
        return 0
    cdef Sum* total = repeated(&law, <long>job.n, tolerance_for(job), work)
    value = max(0., min(value_at(total.cdf, z), 1.))
    (<Answer*>out)[0] = answer(job, value, total.error * max(value, tolerance_for(job).floor))
    return 0


cdf = kernel(by_convolution, (<Question*>ZEROS)[0], (<Answer*>ZEROS)[0], quick_batch)
TERM_LIMIT = <int>MOST_TERMS
