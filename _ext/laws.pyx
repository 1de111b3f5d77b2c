"""Probability laws on blocks of points."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport INFINITY, M_LN2, NAN, exp, expm1, fabs, log, log1p, pow, tgamma
from scipy.special.cython_special cimport exp1, gammainccinv, gammaincinv, gammaln, ndtri

from overhaul._ext.fleet cimport Resource, doubles, kernel
from overhaul._ext.panels cimport ORDER, series_values
from overhaul._ext.vector cimport BLOCK, block_exp, block_log, vector_level
from overhaul._ext.work cimport check_interrupt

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


cdef class Tables(Resource):
    """Tabulated laws, each described by (edges, series, kinks, bounded, power_tail, hazard_limit, error)."""

    cdef list descriptions

    def __cinit__(self, list descriptions not None):
        cdef Table* table = <Table*>PyMem_Calloc(len(descriptions) + 1, sizeof(Table))
        if table == NULL:
            raise MemoryError
        self.data = table
        self.descriptions = descriptions
        for edges, series, kinks, bounded, power_tail, hazard_limit, error in descriptions:
            table.n = len(edges) - 1
            table.n_kinks = len(kinks)
            table.edges = doubles(edges, 2)
            table.series = doubles(series, 2 * ORDER * table.n)
            table.kinks = doubles(kinks, table.n_kinks)
            table.bounded, table.power_tail = bounded, power_tail
            table.hazard_limit, table.error = hazard_limit, error
            table += 1

    def __dealloc__(self):
        PyMem_Free(<void*>self.data)


cdef void table_series(const Table* table, int panel, const double* u, int n, double* y, double* slope) noexcept nogil:
    cdef double z[BLOCK]
    cdef double a = table.edges[panel], stretch = 2 / (table.edges[panel + 1] - a)
    cdef int i
    for i in range(n):
        z[i] = (u[i] - a) * stretch - 1
    series_values(table.series + 2 * ORDER * panel, z, n, y)
    series_values(table.series + 2 * ORDER * panel + ORDER, z, n, slope)


cdef void table_logs(const Table* table, const double* u, int n, double* y, double* slope) noexcept nogil:
    """y = log H, and dy/du. Neighbours that share a panel are evaluated together."""
    cdef int i = 0, run, low, high, middle
    cdef double edge
    while i < n:
        run = 1
        if table.edges[0] <= u[i] <= table.edges[table.n]:
            low, high = 0, table.n
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if table.edges[middle] <= u[i] else (low, middle)
            while i + run < n and table.edges[low] <= u[i + run] < table.edges[high]:
                run += 1
            table_series(table, low, u + i, run, y + i, slope + i)
        else:
            low = table.n - 1 if u[i] > table.edges[0] else 0
            edge = table.edges[table.n if u[i] > table.edges[0] else 0]
            table_series(table, low, &edge, 1, y + i, slope + i)
            if u[i] > edge and table.power_tail:
                y[i] += log1p(slope[i] * (u[i] - edge))
                slope[i] /= 1 + slope[i] * (u[i] - edge)
            else:
                y[i] += slope[i] * (u[i] - edge)
        i += run


cdef void table_hazards(const Table* table, const double* z, int n, double* H, double* h) noexcept nogil:
    cdef double u[BLOCK]
    cdef double inside[BLOCK]
    cdef double end = 1 if table.bounded else INFINITY
    cdef int i
    for i in range(n):
        inside[i] = z[i] if 1e-300 < z[i] < end else 1e-300
        u[i] = inside[i] / (1 - inside[i]) if table.bounded else inside[i]
    block_log(u, n, u)
    table_logs(table, u, n, H, h)
    block_exp(H, n, H)
    for i in range(n):
        h[i] = max(h[i], 0.) * H[i] / (inside[i] * (1 - inside[i]) if table.bounded else inside[i])
        if z[i] >= end:
            H[i], h[i] = INFINITY, table.hazard_limit
        elif z[i] <= 0:
            H[i] = 0
            h[i] = h[i] if z[i] == 0 else 0


cdef double table_inverse(const Table* table, double H) noexcept nogil:
    """Newton's method on log H, kept inside a bracket."""
    cdef double target = log(H), low = -700, high = 700, u = 0, y, slope, step
    cdef int _
    for _ in range(200):
        table_logs(table, &u, 1, &y, &slope)
        low, high = (u, high) if y < target else (low, u)
        step = (target - y) / slope
        if fabs(step) < 1e-13 or high - low < 1e-13:
            break
        u = u + step if low < u + step < high else (low + high) / 2
    return 1 / (1 + exp(-u)) if table.bounded else exp(u)


cdef Law open_law(const LawRow* row, double unit, Work* work) noexcept nogil:
    cdef Law law = Law(<int>row.kind, row.shape, row.scale / unit, row.shift / unit, 0, NULL)
    if law.kind >= TABLE:
        law.table = <const Table*>work.resources[law.kind - TABLE] + <size_t>row.shape
        law.kind = TABLE
    elif law.kind == GAMMA:
        law.log_gamma = gammaln(law.shape)
    return law


cdef Law gamma_law(double shape) noexcept nogil:
    return Law(GAMMA, shape, 1, 0, gammaln(shape), NULL)


cdef Law standard(const Law* law) noexcept nogil:
    return Law(law.kind, law.shape, 1, 0, law.log_gamma, law.table)


cdef void law_key(const Law* law, double* key) noexcept nogil:
    key[0] = law.kind
    key[1] = <double><size_t>law.table if law.kind == TABLE else law.shape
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
