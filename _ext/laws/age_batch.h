/* Replacement ages for the commonest laws, with scale 1, across a batch of assets at once.
 * The symbols are those of age_replacement.pyx. Results are good to 1e-12. */
#ifndef OVERHAUL_AGE_BATCH_H
#define OVERHAUL_AGE_BATCH_H

#define AGE_LANES 64

typedef struct {
    double k[AGE_LANES];         /* in: the shape, or sigma; NaN for an asset that is not to be solved */
    double shift[AGE_LANES];     /* in: nothing fails before it; only Weibull lives are solved if it is not 0 */
    double log_gamma[AGE_LANES]; /* in, for a gamma life: log Gamma(k + 1) */
    double delta[AGE_LANES], cp[AGE_LANES], cf[AGE_LANES]; /* in */
    double age[AGE_LANES];       /* in for a cost, and out for an optimum */
    double value[AGE_LANES];     /* out: NaN for an asset that needs the general route */
    double baseline[AGE_LANES];  /* out, for an optimum */
    double slope[AGE_LANES];     /* out, for a cost */
    int alone;                   /* in: there is one asset, and its last digits need not be those that a fleet gets */
} AgeBatch;

#define NEAR_NODES 32

typedef struct {
    double y, log_y, weight;
} RuleNode;

/* A Gauss rule on [0, 1] in the fifth root of y, which smooths a power of y. */
extern RuleNode near_rule[NEAR_NODES];

void weibull_make_rules(void); /* once, before the others */

/* The best age, which may be infinite, its cost rate, and the baseline. */
void weibull_optima(AgeBatch *batch, int n);
void gamma_optima(AgeBatch *batch, int n);
void lognormal_optima(AgeBatch *batch, int n);
void loglogistic_optima(AgeBatch *batch, int n);
void gompertz_optima(AgeBatch *batch, int n);

/* The same if failures get a minimal repair at the cost cf, without discounting. It finds finite ages only. */
void gamma_minimal_optima(AgeBatch *batch, int n);

/* The cost rate at each age, and its derivative. */
void weibull_costs(AgeBatch *batch, int n);
void gamma_costs(AgeBatch *batch, int n);
void lognormal_costs(AgeBatch *batch, int n);
void loglogistic_costs(AgeBatch *batch, int n);
void gompertz_costs(AgeBatch *batch, int n);

/* Repeat the last asset up to a multiple of `lanes`, and return that. The compiler would round a scalar remainder
 * differently, and an asset's digits must not depend on its place in the fleet. */
static inline int whole_vectors(AgeBatch *b, int n, int lanes) {
    for (; n % lanes; n++) {
        b->k[n] = b->k[n - 1], b->delta[n] = b->delta[n - 1], b->cp[n] = b->cp[n - 1], b->cf[n] = b->cf[n - 1];
        b->age[n] = b->age[n - 1], b->log_gamma[n] = b->log_gamma[n - 1], b->shift[n] = b->shift[n - 1];
    }
    return n;
}

#endif
