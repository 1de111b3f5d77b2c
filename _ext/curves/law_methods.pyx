"""The kernels behind the methods of the Python laws."""

from libc.math cimport log, log1p

from overhaul._ext.curves.search cimport Rate
from overhaul._ext.curves.survival cimport law_mean, mean_error
from overhaul._ext.laws.law cimport Law, LawRow, law_hazards, law_inverse, law_stages, law_values, open_law
from overhaul._ext.runtime.fleet cimport ZEROS, Workspace, doubles, kernel
from overhaul._ext.runtime.work cimport Work, check_interrupt
from overhaul._ext.simd.vector cimport BLOCK

cdef enum:
    SF, CDF, PDF, HAZARD, CUMULATIVE_HAZARD, PPF, ISF

METHODS = {"sf": <double>SF, "cdf": <double>CDF, "pdf": <double>PDF, "hazard": <double>HAZARD,
           "cumulative_hazard": <double>CUMULATIVE_HAZARD, "ppf": <double>PPF, "isf": <double>ISF}

cdef struct Subject:
    LawRow law

cdef struct Call:
    LawRow law
    double method, x

cdef struct Value:
    double value


cdef void apply(const Law* law, int method, const double* x, int n, double* y) noexcept nogil:
    cdef double other[BLOCK]
    cdef int i
    if method == HAZARD:
        law_hazards(law, x, n, other, y)
    elif method == CUMULATIVE_HAZARD:
        law_hazards(law, x, n, y, other)
    elif method == PPF or method == ISF:
        for i in range(n):
            y[i] = law_inverse(law, -log1p(-x[i]) if method == PPF else -log(x[i]))
    else:
        law_values(law, x, n, y if method == SF else NULL, y if method == CDF else NULL, y if method == PDF else NULL)


cdef int apply_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Call* call = <const Call*>row
    cdef Law law = open_law(&call.law, 1, work)
    apply(&law, <int>call.method, &call.x, 1, out)
    return 0


def apply_blocks(list columns not None, tuple resources not None, double method, x, y):
    """y = method(x), for one law at many points."""
    cdef LawRow row
    row.kind, row.shape, row.scale, row.shift = columns
    cdef Workspace space = Workspace(resources)
    cdef Py_ssize_t i = 0, n = x.size
    cdef const double* source = doubles(x, n)
    cdef double* target = doubles(y, n)
    cdef Law law = open_law(&row, 1, &space.work)
    with nogil:
        while i < n:
            apply(&law, <int>method, source + i, <int>min(<Py_ssize_t>BLOCK, n - i), target + i)
            i += BLOCK
            check_interrupt(&space.work)


cdef int mean_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef Law law = open_law(<const LawRow*>row, 1, work)
    (<Rate*>out)[0] = Rate(law_mean(&law, work), mean_error(&law, work))
    return 0


cdef int stages_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef Law law = open_law(<const LawRow*>row, 1, work)
    out[0] = law_stages(&law)
    return 0


apply_each = kernel(apply_row, (<Call*>ZEROS)[0], (<Value*>ZEROS)[0])
mean = kernel(mean_row, (<Subject*>ZEROS)[0], (<Rate*>ZEROS)[0])
stages = kernel(stages_row, (<Subject*>ZEROS)[0], (<Value*>ZEROS)[0])
