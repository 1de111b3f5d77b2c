/* Replacement ages for the commonest laws, with scale 1, across a batch of assets at once.
 * The symbols are those of age_replacement.pyx. Results are good to 1e-12. */
#ifndef OVERHAUL_AGE_BATCH_H
#define OVERHAUL_AGE_BATCH_H

#define AGE_LANES 64

typedef struct {
    double k[AGE_LANES], delta[AGE_LANES], cp[AGE_LANES], cf[AGE_LANES]; /* in */
    double age[AGE_LANES];    /* in or out; see below */
    double value[AGE_LANES];  /* out: NaN for an asset that needs the general route */
    double second[AGE_LANES]; /* out; see below */
} AgeBatch;

void weibull_make_rules(void); /* once, before the others */

/* The best age, which may be infinite, its cost rate, and in `second` the baseline. */
void weibull_optima(AgeBatch *batch, int n);

/* The same for other laws, without discounting. `k` is the shape or sigma, and `second` comes in as log Gamma(k + 1).
 * With `minimal`, failures get a minimal repair at the cost cf. These two leave every infinite age to the caller. */
void gamma_optima(AgeBatch *batch, int n, int minimal);
void lognormal_optima(AgeBatch *batch, int n);

/* The cost rate at each age, and in `second` its derivative. */
void weibull_costs(AgeBatch *batch, int n);

#endif
