# The terms of a regression under a law whose log H is a line in x. They are moments, which whole vectors can sum.

from overhaul._ext.fitting.sample cimport Terms
from overhaul._ext.runtime.work cimport Work

cdef struct Design:      # terms with their covariates, in blocks that are padded with terms of no weight
    const double* blocks   # each has x, the weights, and then each covariate
    Py_ssize_t n_blocks
    int columns

# In scratch memory. `covariates` has a row for each record.
cdef int gather(Design* design, const Terms* terms, const double* covariates, int columns, Work* work) except -1 nogil

# Add -H for each term, and if they are `exact` failures the log hazard too. The parameters are those of likelihood.pyx,
# and only the lower triangle of `hessian` is added to.
cdef void add_design(const Design* design, bint exact, const double* parameters, double* value, double* gradient,
                     double* hessian) noexcept nogil
