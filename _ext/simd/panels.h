/* Arithmetic on Chebyshev series of ORDER terms in z, which runs from -1 to 1 across a panel.
 *
 * Sixteen terms fill two AVX-512 registers, and the 16-point Gauss rule integrates a product of two series exactly.
 */
#ifndef OVERHAUL_PANELS_H
#define OVERHAUL_PANELS_H

#define ORDER 16

typedef struct {
    double a, b;
    double base; /* in an integral, the area to the left of a */
    double c[ORDER];
} Panel;

/* y[i] = the series c at z[i]. */
void series_values(const double *c, const double *z, int n, double *y);

/* The same at times t, on a panel from `start`. Outside it the series keeps its end values.
 * With a `base`, y is that plus (t - start) times the series. */
void series_across(const double *c, double start, double width, const double *base, const double *t, int n,
                   double *y);

/* Points that each have a series of their own: *y = base + factor times the series c at z. */
typedef struct {
    const double *c;
    double z, base, factor;
    double *y;
} Probe;

void series_probes(const Probe *probes, int n);

/* y = the sum of x[j] times row j of an ORDER x ORDER matrix. */
void series_transform(const double *matrix, const double *x, double *y);

/* The same for so many rows of any size. The last is added first. */
void series_combine(const double *rows, const double *x, int terms, int size, double *y);

/* A range, along which the variable of the series f runs from f0 to f1, and that of g from g0 to g1. */
typedef struct {
    const double *f, *g;
    double f0, f1, g0, g1;
} Stretch;

/* f g at ORDER points, each a fraction of the way along a stretch. */
void series_multiply(const Stretch *stretch, const double *fractions, double *y);

/* A curve that is ready to be convolved: see convolution.pyx. It has n > 0 panels, and ends at `end`. */
typedef struct {
    const Panel *powers, *heads;
    int n;
    double end;
} Factor;

/* y = the integral of f(x) g(t - x) from 0 to t, at n times. The powers must reach the latest, and the heads half way
 * to it. */
void series_convolutions(const Factor *f, const Factor *g, const double *t, int n, double *y);

/* Masses at the nodes of a Gauss rule, along which a variable z runs from z0 to z1. */
typedef struct {
    const double *masses;
    double z0, z1;
} Rule;

/* moments[j] = the sum of mass T_j(z) over n rules. */
void series_moments(const Rule *rules, int n, double *moments);

/* The nodes and weights of the Gauss rule on [a, b]. */
void gauss_rule(double a, double b, double *x, double *weight);

/* The Gauss rule for f on [start, start + width], where its variable runs from f0 to f1: nodes, and f times weights. */
void series_quadrature(const double *f, double f0, double f1, double start, double width, double *x, double *mass);

/* Solve matrix x = rhs, with row pivoting. The matrix is destroyed, and x replaces rhs. */
void series_solve(double *matrix, double *rhs);

#endif
