/* Ages under a log-logistic life, by a fixed rule in the odds x = T^k of having failed. The variable is log x. */
#include "laws/age_search.h"

#define MOST_ODDS 20.0 /* past which the pole at x = -1 is too close for the rule */
#define PI 3.14159265358979323846

INLINE int serves(double k, double delta) { return (k > 1.05) & (k < 1000) & ((delta == 0) | (delta > 1e-8)); }

INLINE double variable_at(double k, double age) {
    double u = k * log_point(age);
    return fabs(u) < 60 ? u : NAN;
}

INLINE double age_at(double k, double u) { return exp_point(u / k); }

/* G is the integral of (1 - exp(-delta t)) / delta dF, as for a lognormal life. */
INLINE void terms(const Group *restrict g, Terms *restrict at) {
    double x[LANES], a[LANES], t[LANES], G[LANES];
    for (int i = 0; i < LANES; i++) a[i] = 1 / g->k[i], x[i] = exp_point(g->u[i]), G[i] = 0;
    for (int i = 0; i < LANES; i++) at->T[i] = exp_point(a[i] * g->u[i]), t[i] = x[i] <= MOST_ODDS ? INFINITY : 0;
    discount(g, t, at);
    for (int j = 0; j < NEAR_NODES; j++) {
        for (int i = 0; i < LANES; i++) t[i] = at->T[i] * exp_point(a[i] * near_rule[j].log_y);
        if (g->discounted)
            for (int i = 0; i < LANES; i++)
                t[i] = g->delta[i] > 0 ? -expm1_point(-g->delta[i] * t[i]) / g->delta[i] : t[i];
        for (int i = 0; i < LANES; i++) {
            double whole = 1 + x[i] * near_rule[j].y;
            G[i] += near_rule[j].weight * x[i] * t[i] / (whole * whole);
        }
    }
    for (int i = 0; i < LANES; i++) {
        double S = 1 / (1 + x[i]), F = x[i] * S;
        at->h[i] = g->k[i] * F / at->T[i], at->rise[i] = at->T[i] > 0 ? S - a[i] : NAN;
        at->w[i] = at->kept[i] * S, at->D[i] = F - g->delta[i] * G[i], at->L[i] = at->span[i] * S + G[i];
    }
}

/* With discounting, by the trapezoidal rule in log x. */
INLINE void whole_life(const Group *restrict g, double *restrict L, double *restrict D) {
    double lost[LANES], t[LANES];
    for (int i = 0; i < LANES; i++) L[i] = PI / g->k[i] / sin(PI / g->k[i]), D[i] = 1, lost[i] = 0;
    if (!g->discounted) return;
    for (int j = -110; j <= 165; j++) {
        double u = 0.3 * j, odds = exp_point(u), weight = 0.3 * odds / ((1 + odds) * (1 + odds));
        for (int i = 0; i < LANES; i++) t[i] = exp_point(u / g->k[i]);
        for (int i = 0; i < LANES; i++) lost[i] -= weight * expm1_point(-g->delta[i] * t[i]);
    }
    for (int i = 0; i < LANES; i++) D[i] = 1 - lost[i], L[i] = g->delta[i] > 0 ? lost[i] / g->delta[i] : L[i];
}

INLINE int falls_short(double k, double L, double D, double target) { return 0; }

INLINE double first_guess(double k, double log_gamma, double target) { return log_point(target / (k - 1)); }

INLINE void find_peaks(Group *restrict g) {
    for (int i = 0; i < LANES; i++) g->u[i] = g->state[i] == SEARCHING ? log_point(g->k[i] - 1) : 0;
}

CLONED(void, loglogistic_optima, (AgeBatch *restrict b, int n), (b, n)) { optima(b, n, 0, 1); }
CLONED(void, loglogistic_costs, (AgeBatch *restrict b, int n), (b, n)) { costs(b, n); }
