# Chebyshev series on one panel: see panels.h.

cdef extern from "panels.h" nogil:
    enum: ORDER

    void series_values(const double* c, const double* z, int n, double* y)
    void series_transform(const double* matrix, const double* x, double* y)
    double series_mean_product(const double* f, double f0, double f1, const double* g, double g0, double g1)
    void series_moments(const double* f, double f0, double f1, double t0, double t1, double weight, double* moments)
    void series_quadrature(const double* f, double f0, double f1, double start, double width, double* x, double* mass)
    void series_solve(double* matrix, double* rhs)
