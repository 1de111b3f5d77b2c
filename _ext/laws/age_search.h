/* Newton's method for the best ages of a batch of assets, whatever their family. A family's file defines the functions
 * that are declared here, and the compiler builds them into its own copy of the search.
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

static const double SEARCHING = 0, FOUND = 1, NEVER = 2, REFUSED = 3; /* as wide as the numbers that they select */

typedef struct { /* LANES assets of a batch */
    double k[LANES], delta[LANES], cp[LANES], cf[LANES], log_gamma[LANES];
    double u[LANES]; /* the family's own variable, in which the logarithm of the gain is nearly a line */
    double state[LANES];
    int discounted;  /* whether any of them is */
    int minimal;     /* failures get a minimal repair */
} Group;

typedef struct { /* at u, for the lanes that are searching */
    double T[LANES], w[LANES], D[LANES], L[LANES], h[LANES];
    double rise[LANES]; /* of log h with u; NaN where the series do not hold */
    double kept[LANES], span[LANES]; /* exp(-delta T), and its integral */
} Terms;

INLINE int serves(double k, double delta);
INLINE double variable_at(double k, double age); /* NaN out of range */
INLINE double age_at(double k, double u);
INLINE void terms(const Group *restrict g, Terms *restrict at);
INLINE void whole_life(const Group *restrict g, double *restrict L, double *restrict D); /* at an infinite age */
INLINE int falls_short(double k, double L, double D, double target); /* if that is plain from the whole life */
INLINE double first_guess(double k, double log_gamma, double target); /* NaN to refuse */
INLINE void find_peaks(Group *restrict g); /* of the hazard: set u, or refuse */

INLINE void open_group(Group *restrict g, const AgeBatch *restrict b, int start, int minimal) {
    g->discounted = 0, g->minimal = minimal;
    for (int i = 0; i < LANES; i++) {
        double k = g->k[i] = b->k[start + i], delta = g->delta[i] = b->delta[start + i];
        double cp = g->cp[i] = b->cp[start + i], cf = g->cf[i] = b->cf[start + i];
        int sound = (cp > 1e-200) & (cp < 1e200) & (cf > 1e-200) & (cf < 1e200) & (b->shift[start + i] == 0);
        sound &= serves(k, delta) & ((delta == 0) | ((delta > 1e-100) & (delta < MOST_DECAY)));
        g->state[i] = sound ? SEARCHING : REFUSED, g->log_gamma[i] = b->log_gamma[start + i];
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

/* Take a step, and return whether any asset is still searching. */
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

/* Among the `suspects` whose search failed, find those whose gain is short even at the peak of the hazard. */
INLINE void try_peaks(Group *restrict g, const double *restrict suspects, const double *restrict target) {
    Group peak = *g;
    Terms at;
    int any = 0;
    for (int i = 0; i < LANES; i++) {
        peak.state[i] = (suspects[i] == SEARCHING) & (g->state[i] == REFUSED) ? SEARCHING : REFUSED;
        any |= peak.state[i] == SEARCHING;
    }
    if (!any) return;
    find_peaks(&peak);
    terms(&peak, &at);
    for (int i = 0; i < LANES; i++) {
        int short_of_it = (fabs(at.rise[i]) < 1e-6) & (at.h[i] * at.L[i] - at.D[i] < (1 - 1e-9) * target[i]);
        g->state[i] = short_of_it ? NEVER : g->state[i];
    }
}

INLINE void optima(AgeBatch *restrict b, int n, int minimal, int humped) {
    Group g;
    Terms at;
    double target[LANES], first_state[LANES], L[LANES], D[LANES], value[LANES];
    n = whole_vectors(b, n, LANES);
    for (int start = 0; start < n; start += LANES) {
        open_group(&g, b, start, minimal);
        whole_life(&g, L, D);
        for (int i = 0; i < LANES; i++) {
            double aim = target[i] = g.cp[i] / (g.cf[i] - (minimal ? 0 : g.cp[i]));
            double u = first_guess(g.k[i], g.log_gamma[i], aim);
            int never = (g.cf[i] <= g.cp[i]) | falls_short(g.k[i], L[i], D[i], aim);
            int plain = (aim > 1e-12) & (aim < 1e3) & (u == u);
            double state = g.state[i] == REFUSED ? REFUSED : never & !minimal ? NEVER : plain ? SEARCHING : REFUSED;
            g.state[i] = first_state[i] = state, g.u[i] = state == SEARCHING ? u : 0, value[i] = NAN;
        }
        for (int round = 0, open = 1; open && round < 12; round++) {
            terms(&g, &at);
            open = step(&g, &at, target, value);
        }
        if (humped) try_peaks(&g, first_state, target);
        for (int i = 0; i < LANES; i++) {
            /* After its peak a hazard falls, and the cost may fall below this minimum again. */
            double baseline = minimal ? g.cf[i] : g.cf[i] * D[i] / L[i], age = age_at(g.k[i], g.u[i]);
            int found = g.state[i] == FOUND;
            int never = (g.state[i] == NEVER) | (found & (value[i] > (1 + 1e-9) * baseline));
            b->age[start + i] = never ? INFINITY : age, b->baseline[start + i] = baseline;
            b->value[start + i] = never ? baseline : found & (value[i] < (1 - 1e-9) * baseline) ? value[i] : NAN;
        }
    }
}

INLINE void costs(AgeBatch *restrict b, int n) {
    Group g;
    Terms at;
    n = whole_vectors(b, n, LANES);
    for (int start = 0; start < n; start += LANES) {
        open_group(&g, b, start, 0);
        for (int i = 0; i < LANES; i++) {
            double u = variable_at(g.k[i], b->age[start + i]);
            g.state[i] = u == u ? g.state[i] : REFUSED;
            g.u[i] = g.state[i] == SEARCHING ? u : 0;
        }
        terms(&g, &at);
        for (int i = 0; i < LANES; i++) {
            double L = at.L[i], gain = at.h[i] * L - at.D[i];
            b->value[start + i] = isnan(at.rise[i]) ? NAN : (g.cp[i] * at.w[i] + g.cf[i] * at.D[i]) / L;
            b->slope[start + i] = ((g.cf[i] - g.cp[i]) * gain - g.cp[i]) * at.w[i] / L / L;
        }
    }
}
