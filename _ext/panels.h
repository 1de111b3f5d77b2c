/* Arithmetic on Chebyshev series of ORDER terms in z, which runs from -1 to 1 across a panel.
 *
 * Sixteen terms fill two AVX-512 registers, and the 16-point Gauss rule integrates a product of two series exactly.
 */
#ifndef OVERHAUL_PANELS_H
#define OVERHAUL_PANELS_H

#define ORDER 16

/* y[i] = the series c at z[i]. */
void series_values(const double *c, const double *z, int n, double *y);

/* y = the sum of x[j] times row j of an ORDER x ORDER matrix. */
void series_transform(const double *matrix, const double *x, double *y);

/* The mean of f g along a stretch on which f's variable runs from f0 to f1, and g's from g0 to g1. */
double series_mean_product(const double *f, double f0, double f1, const double *g, double g0, double g1);

/* moments[j] += weight times the mean of f T_j, where T_j's variable runs from t0 to t1. */
void series_moments(const double *f, double f0, double f1, double t0, double t1, double weight, double *moments);

/* The Gauss rule for f on [start, start + width], where its variable runs from f0 to f1: nodes, and f times weights. */
void series_quadrature(const double *f, double f0, double f1, double start, double width, double *x, double *mass);

/* Solve matrix x = rhs, with row pivoting. The matrix is destroyed, and x replaces rhs. */
void series_solve(double *matrix, double *rhs);

#endif
