"""The bound that spares the shock model a search over thresholds.

The symbols are those of shock_cycle.pyx. A cycle lasts sum_j p_j c_j on average, where c_j = x sum_n Poisson(j; n x)
does not depend on the margin. So if the system survives N shocks,

    A - share * cycle = E phi(N),   phi(n) = sum_{j <= n} (1 - share * c_j).

A narrower margin can only lower N. At best it stops at the highest phi so far, and gains the drop since then.
"""

from libc.math cimport M_PI, exp, expm1, sqrt

from overhaul._ext.models.shock_cycle cimport weight


cdef double narrowing_gain(const Health* health, double x, double share) noexcept nogil:
    """Each c_j is an average of those before it. Its Fourier series says when it has come close to 1."""
    cdef double[BOUNDED_SHOCKS] c, poisson
    cdef double hit = -expm1(-x), fading = x / sqrt(x * x + 4 * M_PI * M_PI), ripple = 3 * fading
    cdef double drop = 0, gain = 0
    cdef int i, j
    c[0], poisson[0] = x / hit, exp(-x) / hit
    for j in range(1, health.stop):
        ripple *= fading
        if j > 1 and ripple < 0.15 and share * (1 + ripple) < 1:
            if drop == 0:
                break
            c[j] = 1 + ripple
        else:
            poisson[j], c[j] = poisson[j - 1] * x / j, 0
            for i in range(j):
                c[j] += poisson[j - i] * c[i]
        drop = max(drop + share * c[j] - 1, 0.)
        gain += drop * (weight(&health.survival, health, j) - weight(&health.survival, health, j + 1))
    return gain
