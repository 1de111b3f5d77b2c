"""Probability laws on blocks of points."""

from libc.math cimport INFINITY, M_LN2, NAN, exp, expm1, log1p, pow, tgamma
from scipy.special.cython_special cimport exp1, gammainccinv, gammaincinv, gammaln, ndtri

from overhaul._ext.laws.tables cimport open_table, table_hazards, table_inverse
from overhaul._ext.runtime.fleet cimport doubles, kernel
from overhaul._ext.runtime.work cimport check_interrupt
from overhaul._ext.simd.vector cimport BLOCK, vector_level

KINDS = {
    "exponential": float(EXPONENTIAL),
    "weibull": float(WEIBULL),
    "gamma": float(GAMMA),
    "lognormal": float(LOGNORMAL),
    "gompertz": float(GOMPERTZ),
    "uniform": float(UNIFORM),
    "fixed": float(FIXED),
    "table": float(TABLE),
}
VECTOR_LEVEL = vector_level().decode()


cdef Law open_law(const LawRow* row, double unit, Work* work) noexcept nogil:
    cdef Law law = Law(<int>row.kind, row.shape, row.scale / unit, row.shift / unit, 0, NULL)
    if law.kind >= TABLE:
        law.table = open_table(work.resources[law.kind - TABLE], <size_t>row.shape)
        law.kind = TABLE
    elif law.kind == GAMMA:
        law.log_gamma = gammaln(law.shape)
    return law


cdef Law gamma_law(double shape) noexcept nogil:
    return Law(GAMMA, shape, 1, 0, gammaln(shape), NULL)


cdef Law standard(const Law* law) noexcept nogil:
    return Law(law.kind, law.shape, 1, 0, law.log_gamma, law.table)


cdef void law_key(const Law* law, double* key) noexcept nogil:
    key[0] = <double><size_t>law.table if law.kind == TABLE else law.kind
    key[1] = law.shape
    key[2] = law.scale
    key[3] = law.shift


cdef void law_hazards(const Law* law, const double* t, int n, double* H, double* h) noexcept nogil:
    cdef double z[BLOCK]
    cdef bint plain = law.scale == 1 and law.shift == 0
    cdef int i
    if law.kind == FIXED:
        for i in range(n):
            H[i] = h[i] = INFINITY if t[i] >= law.shift else 0
        return
    if not plain:
        for i in range(n):
            z[i] = (t[i] - law.shift) / law.scale
        t = z
    if law.kind == TABLE:
        table_hazards(law.table, t, n, H, h)
    else:
        family_hazards(law.kind, law.shape, law.log_gamma, t, n, H, h)
    if not plain:
        for i in range(n):
            h[i] /= law.scale


cdef void law_values(const Law* law, const double* t, int n, double* sf, double* cdf, double* pdf) noexcept nogil:
    cdef double H[BLOCK]
    cdef double h[BLOCK]
    law_hazards(law, t, n, H, h)
    hazards_to_values(H, h, n, sf, cdf, pdf)


cdef double law_sf(const Law* law, double t) noexcept nogil:
    law_values(law, &t, 1, &t, NULL, NULL)
    return t


cdef double law_cdf(const Law* law, double t) noexcept nogil:
    law_values(law, &t, 1, NULL, &t, NULL)
    return t


cdef double law_pdf(const Law* law, double t) noexcept nogil:
    law_values(law, &t, 1, NULL, NULL, &t)
    return t


cdef double law_inverse(const Law* law, double H) noexcept nogil:
    cdef double z = H
    if law.kind == FIXED or H == 0:
        return law.shift
    if H == INFINITY:
        return law_end(law)
    if law.kind == WEIBULL:
        z = pow(H, 1 / law.shape)
    elif law.kind == GAMMA:
        z = gammaincinv(law.shape, -expm1(-H)) if H < M_LN2 else gammainccinv(law.shape, exp(-H))
    elif law.kind == LOGNORMAL:
        z = exp(law.shape * (ndtri(-expm1(-H)) if H < M_LN2 else -ndtri(exp(-H))))
    elif law.kind == GOMPERTZ:
        z = log1p(H / law.shape)
    elif law.kind == UNIFORM:
        z = -expm1(-H)
    elif law.kind == TABLE:
        z = table_inverse(law.table, H)
    return law.shift + law.scale * z


cdef double law_middle(const Law* law) noexcept nogil:
    if law.kind == GAMMA:
        return law.shift + law.scale * law.shape
    if law.kind == LOGNORMAL or (law.kind == TABLE and not law.table.bounded):
        return law.shift + law.scale
    return law_inverse(law, M_LN2)


cdef double law_end(const Law* law) noexcept nogil:
    if law.kind == FIXED:
        return law.shift
    if law.kind == UNIFORM or (law.kind == TABLE and law.table.bounded):
        return law.shift + law.scale
    return INFINITY


cdef double law_hazard_limit(const Law* law) noexcept nogil:
    cdef double t = INFINITY, H, h
    law_hazards(law, &t, 1, &H, &h)
    return h


cdef double law_error(const Law* law) noexcept nogil:
    if law.kind == TABLE:
        return law.table.error
    if law.kind == GAMMA:
        return 1e-14 + 1e-15 * pow(law.shape, 0.5) + 1e-15 / law.shape
    return 4e-15


cdef double family_mean(const Law* law) noexcept nogil:
    cdef double k = law.shape, mean = 1
    cdef int j
    if law.kind == WEIBULL:
        mean = tgamma(1 + 1 / k)
    elif law.kind == GAMMA:
        mean = k
    elif law.kind == LOGNORMAL:
        mean = exp(k * k / 2)
    elif law.kind == GOMPERTZ and k < 500:
        mean = exp(k) * exp1(k)
    elif law.kind == GOMPERTZ:
        for j in range(9, 0, -1):
            mean = 1 - j * mean / k
        mean /= k
    elif law.kind == UNIFORM:
        mean = 0.5
    elif law.kind == FIXED:
        mean = 0
    elif law.kind == TABLE:
        mean = NAN
    return law.shift + law.scale * mean


# The methods of the Python laws.

cdef enum:
    SF, CDF, PDF, HAZARD, PPF, MEAN

METHODS = {"sf": float(SF), "cdf": float(CDF), "pdf": float(PDF), "hazard": float(HAZARD), "ppf": float(PPF),
           "mean": float(MEAN)}

cdef struct Call:
    LawRow law
    double method, x


cdef void apply(const Law* law, int method, const double* x, int n, double* y) noexcept nogil:
    cdef double H[BLOCK]
    cdef int i
    if method == HAZARD:
        law_hazards(law, x, n, H, y)
    elif method < HAZARD:
        law_values(law, x, n, y if method == SF else NULL, y if method == CDF else NULL, y if method == PDF else NULL)
    else:
        for i in range(n):
            y[i] = law_inverse(law, -log1p(-x[i])) if method == PPF else family_mean(law)


cdef int apply_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Call* call = <const Call*>row
    cdef Law law = open_law(&call.law, 1, work)
    apply(&law, <int>call.method, &call.x, 1, out)
    return 0


apply_each = kernel(apply_row, sizeof(Call), sizeof(double))


def apply_blocks(double kind, double shape, double scale, double shift, double method, x, y):
    """y = method(x), for one built-in law at many points."""
    cdef LawRow row = LawRow(kind, shape, scale, shift)
    cdef Work work
    cdef Py_ssize_t i = 0, n = x.size
    cdef const double* source = doubles(x, n)
    cdef double* target = doubles(y, n)
    work.cancelled, work.last_check = False, 0
    cdef Law law = open_law(&row, 1, &work)
    with nogil:
        while i < n:
            apply(&law, <int>method, source + i, <int>min(<Py_ssize_t>BLOCK, n - i), target + i)
            i += BLOCK
            check_interrupt(&work)
