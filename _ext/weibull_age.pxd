# Age replacement for batches of Weibull assets: see weibull_age.h.

cdef extern from "weibull_age.h" nogil:
    enum: WEIBULL_LANES

    ctypedef struct WeibullBatch:
        double k[WEIBULL_LANES]
        double delta[WEIBULL_LANES]
        double cp[WEIBULL_LANES]
        double cf[WEIBULL_LANES]
        double age[WEIBULL_LANES]
        double value[WEIBULL_LANES]
        double second[WEIBULL_LANES]

    void weibull_make_rules()
    void weibull_optima(WeibullBatch* batch, int n)
    void weibull_costs(WeibullBatch* batch, int n)
