/* Ages under a Gompertz life, whose hazard is h = k exp(T). The variable is log T. Term by term in powers of h,
 *
 *     L = exp(k) sum_n (-1)^n (h^n exp(-delta T) - k^n) / (n! (n - delta)).
 *
 * The terms alternate, so the limits below keep what cancels within a thousand roundings.
 */
#include "laws/age_search.h"

#define MOST_SHAPE 1.5
#define MOST_HAZARD 5.0
#define MOST_DISCOUNT 0.25

/* log Gamma(1 - delta) / delta, highest power first: zeta(n) / n, and last Euler's constant. */
static const double LOG_GAMMA[24] = {
    0.04166666915034121, 0.04347826605304026, 0.04545455629320467, 0.04761907033014223, 0.05000004769810169,
    0.05263167937961666, 0.055555767627403614, 0.05882397865868458, 0.06250095514121304, 0.06666870588242046,
    0.07143294629536134, 0.0769325164113522, 0.083353840546109, 0.09095401714582904, 0.10009945751278179,
    0.11133426586956469, 0.12550966952474304, 0.14404989676884614, 0.16955717699740822, 0.207385551028674,
    0.27058080842778454, 0.40068563438653143, 0.8224670334241132, 0.5772156649015329};

INLINE int serves(double k, double delta) { return (k > 1e-12) & (k <= MOST_SHAPE) & (delta <= MOST_DISCOUNT); }

INLINE double variable_at(double k, double age) { return (age > 1e-20) & (age < 40) ? log_point(age) : NAN; }

INLINE double age_at(double k, double u) { return exp_point(u); }

/* Add the terms from n = 1 on. `gap` is h^n exp(-delta T) - k^n over n!, and starts at n = 0. */
INLINE void add_terms(const Group *restrict g, const double *restrict H, double *restrict gap, double *restrict L) {
    double power[LANES];
    for (int i = 0; i < LANES; i++) power[i] = 1;
    for (int n = 1, more = 1; more; n += 2) {
        double first = -1. / n, second = -1. / (n + 1);
        more = 0;
        for (int i = 0; i < LANES; i++) {
            double k = g->k[i], odd = first * ((k + H[i]) * gap[i] + H[i] * power[i]), a = n - g->delta[i];
            gap[i] = second * ((k + H[i]) * odd + H[i] * power[i] * (first * k));
            power[i] *= first * second * k * k;
            L[i] += (odd * (a + 1) + gap[i] * a) / (a * (a + 1));
        }
        for (int i = 0; i < LANES; i++) more |= fabs(gap[i]) + H[i] * power[i] > 1e-17 * fabs(L[i]);
    }
}

INLINE void terms(const Group *restrict g, Terms *restrict at) {
    double H[LANES], most[LANES], gap[LANES], F[LANES];
    for (int i = 0; i < LANES; i++) at->T[i] = exp_point(g->u[i]);
    for (int i = 0; i < LANES; i++) H[i] = g->k[i] * expm1_point(at->T[i]);
    for (int i = 0; i < LANES; i++) most[i] = g->k[i] + H[i] < MOST_HAZARD ? INFINITY : 0;
    discount(g, most, at);
    for (int i = 0; i < LANES; i++) {
        H[i] = at->T[i] > 0 ? H[i] : 0;
        at->L[i] = at->span[i], gap[i] = -g->delta[i] * at->span[i];
    }
    add_terms(g, H, gap, at->L);
    for (int i = 0; i < LANES; i++) at->L[i] *= exp_point(g->k[i]), F[i] = -expm1_point(-H[i]);
    for (int i = 0; i < LANES; i++) {
        double waited = g->delta[i] * at->L[i];
        at->h[i] = g->k[i] + H[i], at->w[i] = at->kept[i] * (1 - F[i]);
        at->D[i] = at->kept[i] * F[i] + g->delta[i] * (at->span[i] - at->L[i]);
        at->rise[i] = (at->T[i] > 1e-2) & (at->D[i] > 1e-3 * waited) ? at->T[i] : NAN;
    }
}

/* The same series as T grows, in which Gamma(-delta) takes the place of the powers of h. */
INLINE void whole_life(const Group *restrict g, double *restrict L, double *restrict D) {
    double k[LANES], power[LANES];
    for (int i = 0; i < LANES; i++) k[i] = g->state[i] == SEARCHING ? g->k[i] : 1, power[i] = 1, L[i] = 0;
    for (int j = 0; j < 24; j++)
        for (int i = 0; i < LANES; i++) L[i] = L[i] * g->delta[i] + LOG_GAMMA[j];
    for (int i = 0; i < LANES; i++) L[i] += log_point(k[i]);
    for (int i = 0; i < LANES; i++) L[i] = g->delta[i] > 0 ? -expm1_point(g->delta[i] * L[i]) / g->delta[i] : -L[i];
    for (int n = 1; n <= 22; n++)
        for (int i = 0; i < LANES; i++) power[i] *= k[i] * (-1. / n), L[i] -= power[i] / (n - g->delta[i]);
    for (int i = 0; i < LANES; i++) L[i] *= exp_point(k[i]), D[i] = 1 - g->delta[i] * L[i];
}

INLINE int falls_short(double k, double L, double D, double target) { return 0; }

/* While few have failed, the gain is k (1 + (T - 1) exp(T)). */
INLINE double first_guess(double k, double log_gamma, double target) {
    double root = sqrt(2 * target / k), late = log_point(1 + root * (1 + root / 2));
    return log_point(late * (1 - log_point(1 + late) / (2.3 + late)) + 0.1 * late / (1 + late));
}

INLINE void find_peaks(Group *restrict g) {}

CLONED(void, gompertz_optima, (AgeBatch *restrict b, int n), (b, n)) { optima(b, n, 0, 0); }
CLONED(void, gompertz_costs, (AgeBatch *restrict b, int n), (b, n)) { costs(b, n); }
