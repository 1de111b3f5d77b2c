/* Age replacement for the Weibull law with scale 1, across a batch of assets at once.
 * The symbols are those of age_replacement.pyx. Results are good to 1e-12. */
#ifndef OVERHAUL_WEIBULL_AGE_H
#define OVERHAUL_WEIBULL_AGE_H

#define WEIBULL_LANES 64

typedef struct {
    double k[WEIBULL_LANES], delta[WEIBULL_LANES], cp[WEIBULL_LANES], cf[WEIBULL_LANES]; /* in */
    double age[WEIBULL_LANES];    /* in or out; see below */
    double value[WEIBULL_LANES];  /* out: NaN for an asset that needs the general route */
    double second[WEIBULL_LANES]; /* out; see below */
} WeibullBatch;

void weibull_make_rules(void); /* once, before the others */

/* The best age, which may be infinite, its cost rate, and in `second` the baseline. */
void weibull_optima(WeibullBatch *batch, int n);

/* The cost rate at each age, and in `second` its derivative. */
void weibull_costs(WeibullBatch *batch, int n);

#endif
