/* The built-in families in standard form (scale 1, no shift), on blocks of points.
 *
 * Each gives its cumulative hazard H and its hazard h. Everything else follows from those two without
 * cancellation, in both tails: S = exp(-H), F = -expm1(-H), f = h S.
 */
#ifndef OVERHAUL_FAMILIES_H
#define OVERHAUL_FAMILIES_H

/* FIXED is a duration without spread; TABLE + i is a law in the i-th resource of a call. */
enum { EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, GOMPERTZ, UNIFORM, FIXED, TABLE };

/* For n <= BLOCK times z, which may be negative or infinite. `log_gamma` is read for GAMMA alone. */
void family_hazards(int kind, double shape, double log_gamma, const double *z, int n, double *H, double *h);

/* S, F and f from H and h. An output may be NULL. */
void hazards_to_values(const double *H, const double *h, int n, double *sf, double *cdf, double *pdf);

#endif
