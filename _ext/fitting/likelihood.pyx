"""The log-likelihood of any form of law with any covariates, and its maximum, as Python sees them.

The parameters are those of forms.pxd, and then a coefficient for each covariate. A record whose covariates add e to
the logarithm of the time scale has the terms of log_likelihood.pyx at x - e. Its derivatives in e are those along the
direction in which the law's own parameters stretch time.
"""

from libc.string cimport memset

from overhaul._ext.fitting.forms cimport (
    ALONE, COMPETING, LOCATED, MIXED, RUN, Form, Part, cumulative_hazards, in_own_parameters, log_chances,
    log_densities, open_form, set_parameters,
)
from overhaul._ext.fitting.jets cimport MOST_OWN, Wide, add_wide, set_constant
from overhaul._ext.fitting.log_likelihood cimport log_likelihood
from overhaul._ext.fitting.log_linear cimport Design, add_design, gather
from overhaul._ext.fitting.newton cimport Landscape
from overhaul._ext.fitting.sample cimport Lifetimes, Sample, Terms
from overhaul._ext.laws.estimator cimport Estimator, Jet
from overhaul._ext.laws.law cimport registered
from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.runtime.work cimport poll

cdef dict JOININGS = {"alone": ALONE, "located": LOCATED, "mixed": MIXED, "competing": COMPETING}

cdef struct Regression:
    const Sample* sample
    Form form
    const double* covariates   # a row for each record
    int columns
    bint by_moments            # the next two serve for all but the intervals
    Design exact, survived

cdef struct Totals:
    Wide own
    double* gradient
    double* hessian


cdef void add_covariates(const Regression* job, const Wide* term, double weight, const double* row,
                         Totals* totals) noexcept nogil:
    cdef double[MOST_OWN] cross
    cdef double slope = 0, bend = 0, scaled
    cdef double* line
    cdef int i, j, own = job.form.n
    for i in range(own):
        cross[i] = 0
        for j in range(own):
            cross[i] += job.form.stretch[j] * term.second[max(i, j)][min(i, j)]
        slope, bend = slope + job.form.stretch[i] * term.first[i], bend + job.form.stretch[i] * cross[i]
    for i in range(job.columns):
        scaled, line = weight * row[i], totals.hessian + (own + i) * (own + job.columns)
        totals.gradient[own + i] += scaled * slope
        for j in range(own):
            line[j] += scaled * cross[j]
        for j in range(i + 1):
            line[own + j] += scaled * bend * row[j]


cdef int add_terms(const Regression* job, const Terms* terms, const double* coefficients,
                   Totals* totals) except -1 nogil:
    cdef const Sample* s = job.sample
    cdef const double* rows[RUN]
    cdef double[RUN] x
    cdef Wide[RUN] found
    cdef Wide run
    cdef double sign = -1 if terms == &s.survived else 1
    cdef Py_ssize_t start = 0
    cdef int i, j, n
    while start < terms.n:
        poll(s.work)
        n = <int>min(terms.n - start, <Py_ssize_t>RUN)
        for i in range(n):
            x[i], rows[i] = terms.x[start + i], job.covariates + terms.record[start + i] * job.columns
            for j in range(job.columns):
                x[i] -= coefficients[j] * rows[i][j]
        if terms == &s.exact:
            log_densities(&job.form, x, n, found)
        elif terms == &s.survived:
            cumulative_hazards(&job.form, x, n, found)
        else:
            log_chances(&job.form, x, s.width + start, n, found)
        set_constant(&run, 0, job.form.n)
        for i in range(n):
            add_wide(&run, terms.weight[start + i], found + i, job.form.n)
            if job.columns:
                add_covariates(job, found + i, sign * terms.weight[start + i], rows[i], totals)
        add_wide(&totals.own, sign, &run, job.form.n)
        start += n
    return 0


cdef int surface(void* context, const double* parameters, double* value, double* gradient,
                 double* hessian) except -1 nogil:
    cdef Regression* job = <Regression*>context
    cdef const Part* part = job.form.parts
    cdef int i, j, own = job.form.n, n = own + job.columns
    cdef Totals totals
    cdef Jet plain
    set_parameters(&job.form, parameters)
    if n == 2:  # the family's own sums serve
        log_likelihood(job.sample, job.form.family, part.working.u, part.working.v, True, &plain)
        plain = in_own_parameters(part, plain)
        value[0], gradient[0], gradient[1] = plain.value, plain.u, plain.v
        hessian[0], hessian[1], hessian[2], hessian[3] = plain.uu, plain.uv, plain.uv, plain.vv
        return 0
    set_constant(&totals.own, 0, own)
    totals.gradient, totals.hessian = gradient, hessian
    memset(gradient, 0, n * sizeof(double))
    memset(hessian, 0, n * n * sizeof(double))
    value[0] = 0
    if job.by_moments:
        add_design(&job.exact, True, parameters, value, gradient, hessian)
        add_design(&job.survived, False, parameters, value, gradient, hessian)
    else:
        add_terms(job, &job.sample.exact, parameters + own, &totals)
        add_terms(job, &job.sample.survived, parameters + own, &totals)
    add_terms(job, &job.sample.interval, parameters + own, &totals)
    value[0] += totals.own.value
    for i in range(n):
        if i < own:
            gradient[i] += totals.own.first[i]
        for j in range(i + 1):
            hessian[i * n + j] = hessian[j * n + i] = hessian[i * n + j] + (totals.own.second[i][j] if i < own else 0)
    return 0


cdef class Likelihood(Landscape):
    """Of a sample under a family's `kind`. `covariates` is a contiguous float64 matrix, with a row for each record.

    Like the sample, it serves one thread at a time.
    """

    cdef Regression job
    cdef Lifetimes lifetimes
    cdef object covariates

    def __cinit__(self, Lifetimes lifetimes not None, double kind, str joining not None, covariates):
        cdef const Estimator* family = registered(kind).estimator
        if family == NULL or not lifetimes.in_range or len(covariates) != lifetimes.records:
            raise ValueError("this family cannot be fitted to these records")
        self.lifetimes, self.covariates = lifetimes, covariates
        cdef Regression* job = &self.job
        job.sample, job.form = &lifetimes.sample, open_form(family, JOININGS[joining])
        job.covariates, job.columns = doubles(covariates, covariates.size), covariates.shape[1]
        job.by_moments = family.is_log_linear and job.form.joining == ALONE and job.columns > 0
        self.surface, self.context, self.work = surface, job, job.sample.work
        self.size, self.offset = job.form.n + job.columns, lifetimes.density_unit
        if job.by_moments:  # the memory lasts as long as the sample
            gather(&job.exact, &job.sample.exact, job.covariates, job.columns, job.sample.work)
            gather(&job.survived, &job.sample.survived, job.covariates, job.columns, job.sample.work)
