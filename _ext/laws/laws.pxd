# A probability law in C: shift + scale * Z, where Z belongs to a built-in family or is given by a table.

from overhaul._ext.laws.tables cimport Table
from overhaul._ext.runtime.work cimport Work

cdef extern from "laws/families.h" nogil:
    enum: EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, GOMPERTZ, UNIFORM, FIXED, TABLE

    void family_hazards(int kind, double shape, double log_gamma, const double* z, int n, double* H, double* h)
    void hazards_to_values(const double* H, const double* h, int n, double* sf, double* cdf, double* pdf)

cdef struct LawRow:          # a law's four columns in an asset's row; `shape` numbers the law of a TABLE
    double kind, shape, scale, shift

cdef struct Law:
    int kind
    double shape, scale, shift
    double log_gamma
    const Table* table

# Kernels measure time in a `unit` of their choice, mostly a law's scale, which frees them from the user's unit.
cdef Law open_law(const LawRow* row, double unit, Work* work) noexcept nogil
cdef Law gamma_law(double shape) noexcept nogil
cdef Law standard(const Law* law) noexcept nogil

# The four numbers that identify a law, for a key in the store.
cdef void law_key(const Law* law, double* key) noexcept nogil

# On blocks of n <= BLOCK points. An output of `law_values` may be NULL.
cdef void law_hazards(const Law* law, const double* t, int n, double* H, double* h) noexcept nogil
cdef void law_values(const Law* law, const double* t, int n, double* sf, double* cdf, double* pdf) noexcept nogil

cdef double law_sf(const Law* law, double t) noexcept nogil
cdef double law_cdf(const Law* law, double t) noexcept nogil
cdef double law_pdf(const Law* law, double t) noexcept nogil
cdef double law_inverse(const Law* law, double H) noexcept nogil   # the time at which the cumulative hazard is H
cdef double law_middle(const Law* law) noexcept nogil              # near the median, and quick
cdef double law_end(const Law* law) noexcept nogil                 # of the support
cdef double law_hazard_limit(const Law* law) noexcept nogil
cdef double law_error(const Law* law) noexcept nogil               # relative, of its values
cdef double family_mean(const Law* law) noexcept nogil             # NaN for a table: see survival.pxd
