/* Ages under gamma and lognormal lives, from series, and their optima by Newton's method across a batch of assets.
 *
 * A stationary point has gain(T) = target: h L - D = cp / (cf - cp) for age replacement, and T h - H = cp / cf for
 * minimal repair. The gain rises while the hazard does, and these hazards rise once at most. So a root at which the
 * hazard rises is the only minimum, and there is none if the gain is still short where the hazard peaks.
 * An asset whose iteration strays, or ends far out in the tail, is refused.
 */
#include "laws/age_batch.h"

#include "simd/vector.h"

#define LANES 16
#define LEAST_SURVIVAL 2e-3
#define MOST_DECAY 3.0 /* of delta T, past which the series cancel */

enum { GAMMA_AGE, GAMMA_MINIMAL, LOGNORMAL_AGE };

static const double SEARCHING = 0, FOUND = 1, NEVER = 2, REFUSED = 3; /* as wide as the numbers that they select */

typedef struct { /* LANES assets of a batch */
    double k[LANES], delta[LANES], cp[LANES], cf[LANES], log_gamma[LANES];
    double u[LANES]; /* log T, or its standard score */
    double state[LANES];
    int discounted;  /* whether any of them is */
} Group;

typedef struct { /* at u, for the lanes that are searching */
    double T[LANES], w[LANES], D[LANES], L[LANES], h[LANES];
    double rise[LANES]; /* of log h with u; NaN where the series do not hold */
    double kept[LANES], span[LANES]; /* exp(-delta T), and its integral */
} Terms;

INLINE void open_group(Group *restrict g, const AgeBatch *restrict b, int start, int model) {
    g->discounted = 0;
    for (int i = 0; i < LANES; i++) {
        double k = g->k[i] = b->k[start + i], delta = g->delta[i] = b->delta[start + i];
        double cp = g->cp[i] = b->cp[start + i], cf = g->cf[i] = b->cf[start + i];
        int sound = (cp > 1e-200) & (cp < 1e200) & (cf > 1e-200) & (cf < 1e200);
        sound &= model == LOGNORMAL_AGE ? (k > 1e-3) & (k < (delta > 0 ? 1.5 : 2)) : (k > 0.05) & (k < 40);
        g->state[i] = sound & ((delta == 0) | ((delta > 1e-100) & (delta < MOST_DECAY))) ? SEARCHING : REFUSED;
        g->log_gamma[i] = model == LOGNORMAL_AGE ? 0 : b->log_gamma[start + i];
        g->discounted |= delta > 0;
    }
}

/* Set T to 0 in the lanes that take no part, or lie past `most`, and discount the others. */
INLINE void discount(const Group *restrict g, const double *restrict most, Terms *restrict at) {
    for (int i = 0; i < LANES; i++) {
        int inside = (g->state[i] == SEARCHING) & (at->T[i] < most[i]) & (g->delta[i] * at->T[i] < MOST_DECAY);
        at->T[i] = at->span[i] = inside ? at->T[i] : 0, at->kept[i] = 1;
    }
    if (!g->discounted) return;
    for (int i = 0; i < LANES; i++) {
        double lost = -expm1_point(-g->delta[i] * at->T[i]);
        at->kept[i] = 1 - lost, at->span[i] = g->delta[i] > 0 ? lost / g->delta[i] : at->span[i];
    }
}

/* With P = T^k exp(-T) / Gamma(k + 1) and t_j = T^j / ((k + 1) ... (k + j)), F = P (1 + t_1 + t_2 + ...).
 * Discounting turns t_j into exp(-delta T) t_j (1 + delta)^j. If G is the sum of t_j ((1 + delta)^j - 1) / delta,
 * exp(-delta T) P G is the integral of exp(-delta t) F. */
INLINE void gamma_terms(const Group *restrict g, Terms *restrict at, int minimal) {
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
        at->w[i] = minimal ? 1 : at->kept[i] * S;
        at->D[i] = at->kept[i] * (F + g->delta[i] * early);
        at->L[i] = minimal ? T : g->delta[i] > 0 ? at->span[i] - at->kept[i] * early : T * S + k * P[i] * rest[i];
    }
    if (minimal)
        for (int i = 0; i < LANES; i++) at->D[i] = -log1p_point(-at->D[i]);
}

/* Phi(x), given phi(x). Both may carry a factor `whole`. */
INLINE double normal_below(double x, double density, double whole) {
    double tail = density * mills_ratio(fabs(x));
    return x > 0 ? whole - tail : tail;
}

/* G, the integral of (1 - exp(-delta t)) / delta dF, is a series in the partial moments of the life. The j-th of those
 * is exp(j^2 sigma^2 / 2) Phi(u - j sigma), and that factor times phi(u - j sigma) is T^j phi(u). */
INLINE void lognormal_terms(const Group *restrict g, Terms *restrict at) {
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

INLINE void terms(const Group *restrict g, Terms *restrict at, int model) {
    if (model == LOGNORMAL_AGE) lognormal_terms(g, at);
    else gamma_terms(g, at, model == GAMMA_MINIMAL);
}

/* L at an infinite age, and D. For a discounted lognormal life, by the trapezoidal rule in the standard score. */
INLINE void whole_life(const Group *restrict g, double *restrict L, double *restrict D, int model) {
    double lost[LANES], t[LANES];
    for (int i = 0; i < LANES; i++) L[i] = model == LOGNORMAL_AGE ? exp_point(g->k[i] * g->k[i] / 2) : g->k[i];
    for (int i = 0; i < LANES; i++) D[i] = 1, lost[i] = 0;
    if (!g->discounted) return;
    if (model == LOGNORMAL_AGE) {
        for (int j = -41; j <= 50; j++) {
            double u = j / 5., weight = exp_point(-0.5 * u * u - LOG_ROOT_TWO_PI) / 5;
            for (int i = 0; i < LANES; i++) t[i] = exp_point(g->k[i] * u);
            for (int i = 0; i < LANES; i++) lost[i] -= weight * expm1_point(-g->delta[i] * t[i]);
        }
        for (int i = 0; i < LANES; i++) D[i] = 1 - lost[i];
    } else {
        for (int i = 0; i < LANES; i++) t[i] = -g->k[i] * log1p_point(g->delta[i]);
        for (int i = 0; i < LANES; i++) D[i] = exp_point(t[i]), lost[i] = -expm1_point(t[i]);
    }
    for (int i = 0; i < LANES; i++) L[i] = g->delta[i] > 0 ? lost[i] / g->delta[i] : L[i];
}

/* Step on log gain, which is nearly a line in u, and return whether any asset is still searching. */
INLINE int step(Group *restrict g, const Terms *restrict at, const double *restrict target, double *restrict value) {
    double gain[LANES], slope[LANES], change[LANES];
    int open = 0;
    for (int i = 0; i < LANES; i++) {
        gain[i] = at->h[i] * at->L[i] - at->D[i];
        slope[i] = at->h[i] * at->L[i] * at->rise[i];
    }
    for (int i = 0; i < LANES; i++) change[i] = log_point(target[i] / gain[i]) * gain[i] / slope[i];
    for (int i = 0; i < LANES; i++) {
        int searching = g->state[i] == SEARCHING, sound = (slope[i] > 0.05 * gain[i]) & (gain[i] > 0);
        double limited = change[i] > 1 ? 1 : change[i] < -1 ? -1 : change[i];
        double outcome = !sound ? REFUSED : fabs(change[i]) < 1e-8 ? FOUND : SEARCHING;
        g->u[i] += searching & sound ? limited : 0;
        value[i] = searching ? (g->cp[i] * at->w[i] + g->cf[i] * at->D[i]) / at->L[i] : value[i];
        g->state[i] = searching ? outcome : g->state[i];
    }
    for (int i = 0; i < LANES; i++) open |= g->state[i] == SEARCHING;
    return open;
}

/* Among the `suspects` whose search failed, find those whose gain is short even at the peak of a lognormal hazard. */
INLINE void try_peaks(Group *restrict g, const double *restrict suspects, const double *restrict target) {
    Group peak = *g;
    Terms at;
    double density[LANES];
    int any = 0;
    for (int i = 0; i < LANES; i++) {
        peak.state[i] = (suspects[i] == SEARCHING) & (g->state[i] == REFUSED) & (g->k[i] > 0.25) ? SEARCHING : REFUSED;
        peak.u[i] = peak.state[i] == SEARCHING ? 1 / g->k[i] - 1.5 * g->k[i] : 0;
        any |= peak.state[i] == SEARCHING;
    }
    if (!any) return;
    for (int round = 0; round < 4; round++) {
        for (int i = 0; i < LANES; i++) density[i] = exp_point(-0.5 * peak.u[i] * peak.u[i] - LOG_ROOT_TWO_PI);
        for (int i = 0; i < LANES; i++) {
            double u = peak.u[i], rate = density[i] / normal_below(-u, density[i], 1);
            peak.u[i] += peak.state[i] == SEARCHING ? (rate - u - g->k[i]) / (1 - rate * (rate - u)) : 0;
        }
    }
    lognormal_terms(&peak, &at);
    for (int i = 0; i < LANES; i++) {
        int short_of_it = (fabs(at.rise[i]) < 1e-6) & (at.h[i] * at.L[i] - at.D[i] < (1 - 1e-9) * target[i]);
        g->state[i] = short_of_it ? NEVER : g->state[i];
    }
}

INLINE void optima(AgeBatch *restrict b, int n, int model) {
    Group g;
    Terms at;
    double target[LANES], first_state[LANES], L[LANES], D[LANES], value[LANES];
    int minimal = model == GAMMA_MINIMAL, lognormal = model == LOGNORMAL_AGE;
    n = whole_vectors(b, n, LANES);
    for (int start = 0; start < n; start += LANES) {
        open_group(&g, b, start, model);
        whole_life(&g, L, D, model);
        for (int i = 0; i < LANES; i++) {
            double k = g.k[i], aim = target[i] = g.cp[i] / (g.cf[i] - (minimal ? 0 : g.cp[i]));
            /* A gamma hazard tends to 1. */
            int never = (g.cf[i] <= g.cp[i]) | (lognormal ? 0 : (k <= 1) | (L[i] - D[i] < (1 - 1e-9) * aim));
            int plain = (aim > 1e-12) & (aim < 1e3) & (lognormal | (k > 1.05));
            double state = g.state[i] == REFUSED ? REFUSED : never & !minimal ? NEVER : plain ? SEARCHING : REFUSED;
            double u = lognormal ? -sqrt(2 * log_point(1 + 0.4 / (k * aim)))
                                 : (log_point(aim / (k - 1)) + g.log_gamma[i]) / k;
            g.state[i] = first_state[i] = state, g.u[i] = state == SEARCHING ? u : 0, value[i] = NAN;
        }
        for (int round = 0, open = 1; open && round < 12; round++) {
            terms(&g, &at, model);
            open = step(&g, &at, target, value);
        }
        if (lognormal) try_peaks(&g, first_state, target);
        for (int i = 0; i < LANES; i++) {
            /* After its peak a lognormal hazard falls, and the cost may fall below this minimum again. */
            double baseline = minimal ? g.cf[i] : g.cf[i] * D[i] / L[i];
            double age = exp_point((lognormal ? g.k[i] : 1) * g.u[i]);
            int found = g.state[i] == FOUND;
            int never = (g.state[i] == NEVER) | (found & (value[i] > (1 + 1e-9) * baseline));
            b->age[start + i] = never ? INFINITY : age, b->baseline[start + i] = baseline;
            b->value[start + i] = never ? baseline : found & (value[i] < (1 - 1e-9) * baseline) ? value[i] : NAN;
        }
    }
}

INLINE void costs(AgeBatch *restrict b, int n, int model) {
    Group g;
    Terms at;
    n = whole_vectors(b, n, LANES);
    for (int start = 0; start < n; start += LANES) {
        open_group(&g, b, start, model);
        for (int i = 0; i < LANES; i++) {
            double u = log_point(b->age[start + i]), depth = model == LOGNORMAL_AGE ? 6 * u / g.k[i] : u * g.k[i];
            g.state[i] = (depth > -60) & (fabs(u) < 60) & (depth < 200) ? g.state[i] : REFUSED;
            g.u[i] = g.state[i] == SEARCHING ? u / (model == LOGNORMAL_AGE ? g.k[i] : 1) : 0;
        }
        terms(&g, &at, model);
        for (int i = 0; i < LANES; i++) {
            double L = at.L[i], gain = at.h[i] * L - at.D[i];
            b->value[start + i] = isnan(at.rise[i]) ? NAN : (g.cp[i] * at.w[i] + g.cf[i] * at.D[i]) / L;
            b->slope[start + i] = ((g.cf[i] - g.cp[i]) * gain - g.cp[i]) * at.w[i] / L / L;
        }
    }
}

CLONED void gamma_optima(AgeBatch *restrict b, int n) { optima(b, n, GAMMA_AGE); }
CLONED void gamma_minimal_optima(AgeBatch *restrict b, int n) { optima(b, n, GAMMA_MINIMAL); }
CLONED void lognormal_optima(AgeBatch *restrict b, int n) { optima(b, n, LOGNORMAL_AGE); }
CLONED void gamma_costs(AgeBatch *restrict b, int n) { costs(b, n, GAMMA_AGE); }
CLONED void lognormal_costs(AgeBatch *restrict b, int n) { costs(b, n, LOGNORMAL_AGE); }
