/* Ages under a gamma life, from its series. The variable is log T. */
#include "laws/age_search.h"

INLINE int serves(double k, double delta) { return (k > 0.05) & (k < 40); }

INLINE double variable_at(double k, double age) {
    double u = log_point(age);
    return (u * k > -60) & (fabs(u) < 60) & (u * k < 200) ? u : NAN;
}

INLINE double age_at(double k, double u) { return exp_point(u); }

/* With P = T^k exp(-T) / Gamma(k + 1) and t_j = T^j / ((k + 1) ... (k + j)), F = P (1 + t_1 + t_2 + ...).
 * Discounting turns t_j into exp(-delta T) t_j (1 + delta)^j. If G is the sum of t_j ((1 + delta)^j - 1) / delta,
 * exp(-delta T) P G is the integral of exp(-delta t) F. */
INLINE void terms(const Group *restrict g, Terms *restrict at) {
    double P[LANES], term[LANES], rest[LANES], extra[LANES], G[LANES];
    for (int i = 0; i < LANES; i++) at->T[i] = exp_point(g->u[i]), term[i] = 2 * g->k[i] + 6;
    discount(g, term, at);
    for (int i = 0; i < LANES; i++) term[i] = 1, rest[i] = 0;
    for (int j = 1, more = 1; more; j += 4) {
        more = 0;
        for (int i = 0; i < LANES; i++) {
            double x = at->T[i], a = g->k[i] + j, last = a + 3, two = (a + 2) * last, three = (a + 1) * two;
            double shared = term[i] * x / (a * three);
            rest[i] += shared * (three + x * (two + x * (last + x)));
            term[i] = shared * x * x * x;
        }
        for (int i = 0; i < LANES; i++) more |= term[i] > 1e-17 * rest[i];
    }
    for (int i = 0; i < LANES; i++) term[i] = 1, extra[i] = G[i] = 0;
    for (int j = 1, more = g->discounted; more; j += 2) {
        more = 0;
        for (int i = 0; i < LANES; i++) {
            double a = g->k[i] + j, shared = at->T[i] / (a * (a + 1)), first = shared * (a + 1), second = shared * a;
            double odd = first * ((1 + g->delta[i]) * extra[i] + term[i]);
            extra[i] = second * ((1 + g->delta[i]) * odd + first * term[i]);
            term[i] *= first * second;
            G[i] += odd + extra[i];
        }
        for (int i = 0; i < LANES; i++) more |= extra[i] > 1e-17 * G[i];
    }
    for (int i = 0; i < LANES; i++) P[i] = exp_point(g->k[i] * g->u[i] - at->T[i] - g->log_gamma[i]);
    for (int i = 0; i < LANES; i++) {
        double k = g->k[i], T = at->T[i], F = P[i] * (1 + rest[i]), S = 1 - F, early = P[i] * G[i];
        at->h[i] = k * P[i] / (S * T);
        at->rise[i] = (S > LEAST_SURVIVAL) & (T > 0) ? k - 1 - T + T * at->h[i] : NAN;
        at->w[i] = g->minimal ? 1 : at->kept[i] * S;
        at->D[i] = at->kept[i] * (F + g->delta[i] * early);
        at->L[i] = g->minimal ? T : g->delta[i] > 0 ? at->span[i] - at->kept[i] * early : T * S + k * P[i] * rest[i];
    }
    if (g->minimal)
        for (int i = 0; i < LANES; i++) at->D[i] = -log1p_point(-at->D[i]);
}

INLINE void whole_life(const Group *restrict g, double *restrict L, double *restrict D) {
    double t[LANES];
    for (int i = 0; i < LANES; i++) L[i] = g->k[i], D[i] = 1;
    if (!g->discounted) return;
    for (int i = 0; i < LANES; i++) t[i] = -g->k[i] * log1p_point(g->delta[i]);
    for (int i = 0; i < LANES; i++)
        D[i] = exp_point(t[i]), L[i] = g->delta[i] > 0 ? -expm1_point(t[i]) / g->delta[i] : L[i];
}

/* The hazard tends to 1. */
INLINE int falls_short(double k, double L, double D, double target) {
    return (k <= 1) | (L - D < (1 - 1e-9) * target);
}

INLINE double first_guess(double k, double log_gamma, double target) {
    double u = (log_point(target / (k - 1)) + log_gamma) / k;
    return k > 1.05 ? u : NAN;
}

INLINE void find_peaks(Group *restrict g) {}

CLONED(void, gamma_optima, (AgeBatch *restrict b, int n), (b, n)) { optima(b, n, 0, 0); }
CLONED(void, gamma_minimal_optima, (AgeBatch *restrict b, int n), (b, n)) { optima(b, n, 1, 0); }
CLONED(void, gamma_costs, (AgeBatch *restrict b, int n), (b, n)) { costs(b, n); }
