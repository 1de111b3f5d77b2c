# Replacement ages for batches of assets: see age_batch.h.

cdef extern from "laws/age_batch.h" nogil:
    enum: AGE_LANES

    ctypedef struct AgeBatch:
        double k[AGE_LANES]
        double shift[AGE_LANES]
        double log_gamma[AGE_LANES]
        double delta[AGE_LANES]
        double cp[AGE_LANES]
        double cf[AGE_LANES]
        double age[AGE_LANES]
        double value[AGE_LANES]
        double baseline[AGE_LANES]
        double slope[AGE_LANES]
        bint alone

    void weibull_make_rules()
    void weibull_optima(AgeBatch* batch, int n)
    void gamma_optima(AgeBatch* batch, int n)
    void gamma_minimal_optima(AgeBatch* batch, int n)
    void lognormal_optima(AgeBatch* batch, int n)
    void loglogistic_optima(AgeBatch* batch, int n)
    void gompertz_optima(AgeBatch* batch, int n)
    void weibull_costs(AgeBatch* batch, int n)
    void gamma_costs(AgeBatch* batch, int n)
    void lognormal_costs(AgeBatch* batch, int n)
    void loglogistic_costs(AgeBatch* batch, int n)
    void gompertz_costs(AgeBatch* batch, int n)
