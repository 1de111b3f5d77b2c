/* Ages under a lognormal life, from its partial moments. The variable is the standard score of log T. */
#include "laws/age_search.h"

INLINE int serves(double k, double delta) { return (k > 1e-3) & (k < (delta > 0 ? 1.5 : 2)); }

INLINE double variable_at(double k, double age) {
    double u = log_point(age) / k;
    return (u > -10) & (fabs(u * k) < 60) & (u < 33) ? u : NAN;
}

INLINE double age_at(double k, double u) { return exp_point(k * u); }

/* Phi(x), given phi(x). Both may carry a factor `whole`. */
INLINE double normal_below(double x, double density, double whole) {
    double tail = density * mills_ratio(fabs(x));
    return x > 0 ? whole - tail : tail;
}

/* G, the integral of (1 - exp(-delta t)) / delta dF, is a series in the partial moments of the life. The j-th of those
 * is exp(j^2 sigma^2 / 2) Phi(u - j sigma), and that factor times phi(u - j sigma) is T^j phi(u). */
INLINE void terms(const Group *restrict g, Terms *restrict at) {
    double density[LANES], S[LANES], G[LANES], factor[LANES], whole[LANES];
    for (int i = 0; i < LANES; i++) at->T[i] = exp_point(g->k[i] * g->u[i]), whole[i] = INFINITY;
    discount(g, whole, at);
    for (int i = 0; i < LANES; i++) density[i] = exp_point(-0.5 * g->u[i] * g->u[i] - LOG_ROOT_TWO_PI);
    for (int i = 0; i < LANES; i++) factor[i] = at->T[i], G[i] = 0;
    for (int j = 1, more = 1; more; j++) {
        more = 0;
        for (int i = 0; i < LANES; i++) whole[i] = exp_point(j * g->k[i] * (j * g->k[i] / 2 - g->u[i]));
        for (int i = 0; i < LANES; i++) whole[i] = normal_below(g->u[i] - j * g->k[i], density[i], whole[i]);
        for (int i = 0; i < LANES; i++) {
            G[i] += factor[i] * whole[i];
            factor[i] *= -g->delta[i] * at->T[i] * (1. / (j + 1));
        }
        for (int i = 0; i < LANES; i++) more |= fabs(factor[i] * whole[i]) > 1e-17 * fabs(G[i]);
    }
    for (int i = 0; i < LANES; i++) S[i] = density[i] * mills_ratio(fabs(g->u[i]));
    for (int i = 0; i < LANES; i++) {
        double u = g->u[i], F = u > 0 ? 1 - S[i] : S[i], left = u > 0 ? S[i] : 1 - S[i], rate = density[i] / left;
        at->h[i] = rate / (g->k[i] * at->T[i]);
        at->rise[i] = (left > LEAST_SURVIVAL) & (at->T[i] > 0) ? rate - u - g->k[i] : NAN;
        at->w[i] = at->kept[i] * left, at->D[i] = F - g->delta[i] * G[i], at->L[i] = at->span[i] * left + G[i];
    }
}

/* With discounting, by the trapezoidal rule in the standard score. */
INLINE void whole_life(const Group *restrict g, double *restrict L, double *restrict D) {
    double lost[LANES], t[LANES];
    for (int i = 0; i < LANES; i++) L[i] = exp_point(g->k[i] * g->k[i] / 2), D[i] = 1, lost[i] = 0;
    if (!g->discounted) return;
    for (int j = -41; j <= 50; j++) {
        double u = j / 5., weight = exp_point(-0.5 * u * u - LOG_ROOT_TWO_PI) / 5;
        for (int i = 0; i < LANES; i++) t[i] = exp_point(g->k[i] * u);
        for (int i = 0; i < LANES; i++) lost[i] -= weight * expm1_point(-g->delta[i] * t[i]);
    }
    for (int i = 0; i < LANES; i++) D[i] = 1 - lost[i], L[i] = g->delta[i] > 0 ? lost[i] / g->delta[i] : L[i];
}

INLINE int falls_short(double k, double L, double D, double target) { return 0; }

INLINE double first_guess(double k, double log_gamma, double target) {
    return -sqrt(2 * log_point(1 + 0.4 / (k * target)));
}

INLINE void find_peaks(Group *restrict g) {
    double density[LANES];
    for (int i = 0; i < LANES; i++) {
        g->state[i] = g->k[i] > 0.25 ? g->state[i] : REFUSED;
        g->u[i] = g->state[i] == SEARCHING ? 1 / g->k[i] - 1.5 * g->k[i] : 0;
    }
    for (int round = 0; round < 4; round++) {
        for (int i = 0; i < LANES; i++) density[i] = exp_point(-0.5 * g->u[i] * g->u[i] - LOG_ROOT_TWO_PI);
        for (int i = 0; i < LANES; i++) {
            double u = g->u[i], rate = density[i] / normal_below(-u, density[i], 1);
            g->u[i] += g->state[i] == SEARCHING ? (rate - u - g->k[i]) / (1 - rate * (rate - u)) : 0;
        }
    }
}

CLONED(void, lognormal_optima, (AgeBatch *restrict b, int n), (b, n)) { optima(b, n, 0, 1); }
CLONED(void, lognormal_costs, (AgeBatch *restrict b, int n), (b, n)) { costs(b, n); }
