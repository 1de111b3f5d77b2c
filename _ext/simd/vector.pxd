# Elementary functions on blocks of points: see vector.h.

cdef extern from "simd/vector.h" nogil:
    enum: BLOCK

    void block_exp(const double* x, int n, double* y)
    void block_expm1(const double* x, int n, double* y)
    void block_log(const double* x, int n, double* y)
    void block_product(const double* x, const double* y, int n, double* z)
    void block_add_multiple(double factor, const double* x, int n, double* y)
    void block_polynomial(const double* c, int terms, const double* x, int n, double* y)
    bint block_within(const double* x, int n, double low, double high, double* copy)
    void block_poisson_sums(const double* c, const double* d, int terms, double first, double step, double end,
                            double* sums)
    void block_turn(const double* c, const double* s, int n, double* real, double* imag)
    void block_exp_moments(double level, double slope, const double* x, const double* weight, int n, double* sums)
    double block_dot(const double* x, const double* y, int n)
    void block_wave(double growth, double frequency, double a, double b, const double* t, int n, double* y)
    void block_fourier_moments(const double* turns, const double* mass, int n, int first, int terms, double* cosines,
                               double* sines)
    void block_fourier_sum(const double* cosines, const double* sines, int terms, const double* turns, int n, double* y)
    double mills_ratio(double x)
    const char* vector_level()
