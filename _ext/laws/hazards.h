/* The hazards of the commonest families in standard form (scale 1, no shift), on blocks of points.
 *
 * Each gives its cumulative hazard H and its hazard h. Everything else follows from those two without
 * cancellation, in both tails: S = exp(-H), F = -expm1(-H), f = h S.
 */
#ifndef OVERHAUL_HAZARDS_H
#define OVERHAUL_HAZARDS_H

/* For n <= BLOCK times z, which may be negative or infinite. */
void exponential_hazards(const double *z, int n, double *H, double *h);
void weibull_hazards(double shape, const double *z, int n, double *H, double *h);
void gamma_hazards(double shape, double log_gamma, const double *z, int n, double *H, double *h);
void lognormal_hazards(double sigma, const double *z, int n, double *H, double *h);
void loglogistic_hazards(double shape, const double *z, int n, double *H, double *h);
void gompertz_hazards(double shape, const double *z, int n, double *H, double *h);
void uniform_hazards(const double *z, int n, double *H, double *h);

/* S, F and f from H and h. An output may be NULL. */
void hazards_to_values(const double *H, const double *h, int n, double *sf, double *cdf, double *pdf);

#endif
