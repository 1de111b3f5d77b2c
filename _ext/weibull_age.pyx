"""Age replacement for the Weibull law. With x = T^k and a = 1 / k:

without discounting,   L = T exp(-x) (1 + x / (a + 1) + x^2 / ((a + 1)(a + 2)) + ...),   D = 1 - exp(-x);
with it,   L = T int_0^1 e,   D = k x int_0^1 u^(k - 1) e,   e = exp(-x u^k - delta T u),   by the tanh-sinh rule.
"""

from libc.math cimport INFINITY, M_PI, cosh, exp, expm1, fabs, log, log1p, pow, sinh, tgamma

from overhaul._ext.vector cimport block_exp

cdef enum:
    NODES = 160

cdef double LAST_HAZARD = 45  # past this cumulative hazard, nothing is left to save
cdef double U[NODES]
cdef double LOG_U[NODES]
cdef double WEIGHTS[NODES]

cdef struct Weibull:
    double k, delta
    double powers[NODES]   # u^(k - 1)


cdef void make_rule() noexcept:
    cdef double step = 1. / 25, s, y
    cdef int i
    for i in range(NODES):
        s = (i - NODES // 2) * step
        y = M_PI * sinh(s)
        LOG_U[i] = -log1p(exp(-y))
        U[i] = 1 / (1 + exp(-y))
        WEIGHTS[i] = step * M_PI * cosh(s) * U[i] / (1 + exp(y))


make_rule()


cdef bint prepare(Weibull* law, double k, double delta) noexcept nogil:
    cdef int i
    law.k, law.delta = k, delta
    if delta == 0:
        return k > 0.01
    if not (1 <= k <= 20 and delta <= 5):
        return False
    for i in range(NODES):
        law.powers[i] = (k - 1) * LOG_U[i]
    block_exp(law.powers, NODES, law.powers)
    return True


cdef double series(double a, double x) noexcept nogil:
    cdef double term = x / (a + 1), total = 1 + term, j = a + 2, inverse
    while term > 1e-17 * total:
        inverse = x / (j * (j + 1))
        total += term * (inverse * (j + 1 + x))
        term *= inverse * x
        j += 2
    return total


cdef bint expose(const Weibull* law, double x, double T, Exposure* out) noexcept nogil:
    cdef double e[NODES]
    cdef double L[4]
    cdef double D[4]
    cdef int i, j
    if law.delta == 0:
        out.D = -expm1(-x)
        out.w = 1 - out.D if x < 1 else exp(-x)
        out.L = T * out.w * series(1 / law.k, x)
        return True
    for i in range(NODES):
        e[i] = -U[i] * (x * law.powers[i] + law.delta * T)
    block_exp(e, NODES, e)
    for j in range(4):
        L[j] = D[j] = 0
    for i in range(0, NODES, 4):
        for j in range(4):
            L[j] += WEIGHTS[i + j] * e[i + j]
            D[j] += WEIGHTS[i + j] * e[i + j] * law.powers[i + j]
    out.w = exp(-x - law.delta * T)
    out.L, out.D = T * (L[0] + L[1] + L[2] + L[3]), law.k * x * (D[0] + D[1] + D[2] + D[3])
    # The even and the odd nodes are each a rule of twice the step, which has about half the digits.
    return fabs(L[0] - L[1] + L[2] - L[3]) < 1e-9 * L[0] and fabs(D[0] - D[1] + D[2] - D[3]) < 1e-9 * D[0]


cdef bint weibull_exposure(double k, double delta, double T, Exposure* out) noexcept nogil:
    cdef Weibull law
    cdef double x = pow(T, k)
    return 1e-200 < x < LAST_HAZARD and prepare(&law, k, delta) and expose(&law, x, T, out)


cdef bint weibull_optimum(double k, double delta, double cp, double cf, Best* best, double* baseline) noexcept nogil:
    """Halley's method for log(h L - D) = log(cp / (cf - cp)) in log x, where the left side is nearly a line."""
    cdef Weibull law
    cdef Exposure at
    cdef double a = 1 / k, target = cp / (cf - cp), x = target / (k - 1), T = 1, hL, gain, slope, step
    cdef int _
    if 1 < k < 1.001 or not cp > 1e-200 * cf or not prepare(&law, k, delta):
        return False
    if delta == 0:
        baseline[0] = cf / tgamma(1 + a)
    else:
        T = min(pow(LAST_HAZARD, a), LAST_HAZARD / delta)
        if not expose(&law, pow(T, k), T, &at):
            return False
        baseline[0] = cf * at.D / at.L
    best[0] = Best(INFINITY, baseline[0])
    if k <= 1 or cf <= cp:
        return True
    for _ in range(50):
        x = min(x, LAST_HAZARD)
        T = pow(x, a) if delta > 0 else 1  # without discounting T cancels from h L
        if not expose(&law, x, T, &at):
            return False
        hL = k * x * at.L / T
        gain = hL - at.D
        if x == LAST_HAZARD and gain < target:
            return True
        slope = (1 - a) * hL / gain
        step = log(target / gain) / slope
        step /= max(0.5, 1 + step / 2 * (1 - a + x * at.w / hL - slope))
        x *= exp(step)
        if fabs(step) < 1e-5:
            T = pow(x, a)
            best[0] = Best(T, (cf - cp) * k * x / T - delta * cp)  # C at a stationary point
            return delta * cp < 20 * best.value
    return False
