# The hazards of the families on blocks of points: see hazards.h.

cdef extern from "laws/hazards.h" nogil:
    void exponential_hazards(const double* z, int n, double* H, double* h)
    void weibull_hazards(double shape, const double* z, int n, double* H, double* h)
    void gamma_hazards(double shape, double log_gamma, const double* z, int n, double* H, double* h)
    void lognormal_hazards(double sigma, const double* z, int n, double* H, double* h)
    void loglogistic_hazards(double shape, const double* z, int n, double* H, double* h)
    void gompertz_hazards(double shape, const double* z, int n, double* H, double* h)
    void uniform_hazards(const double* z, int n, double* H, double* h)
    void hazards_to_values(const double* H, const double* h, int n, double* sf, double* cdf, double* pdf)
