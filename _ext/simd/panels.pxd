# Chebyshev series on one panel: see panels.h.

cdef extern from "simd/panels.h" nogil:
    enum: ORDER

    ctypedef struct Panel:
        double a, b, base
        double c[ORDER]

    ctypedef struct Factor:
        const Panel* powers
        const Panel* heads
        int n
        double end

    ctypedef struct Rule:
        const double* masses
        double z0, z1

    ctypedef struct Stretch:
        const double* f
        const double* g
        double f0, f1, g0, g1

    ctypedef struct Probe:
        const double* c
        double z, base, factor
        double* y

    void series_probes(const Probe* probes, int n)
    void series_values(const double* c, const double* z, int n, double* y)
    void series_across(const double* c, double start, double width, const double* base, const double* t, int n,
                       double* y)
    void series_transform(const double* matrix, const double* x, double* y)
    void series_combine(const double* rows, const double* x, int terms, int size, double* y)
    void series_multiply(const Stretch* stretch, const double* fractions, double* y)
    void series_convolutions(const Factor* f, const Factor* g, const double* t, int n, double* y)
    void series_moments(const Rule* rules, int n, double* moments)
    void gauss_rule(double a, double b, double* x, double* weight)
    void series_quadrature(const double* f, double f0, double f1, double start, double width, double* x, double* mass)
    void series_solve(double* matrix, double* rhs)
