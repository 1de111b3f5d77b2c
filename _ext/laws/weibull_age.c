/* With x = T^k, the cumulative hazard at T, and a = 1 / k:
 *
 * without discounting,  L = T exp(-x) (1 + x / (a + 1) + x^2 / ((a + 1)(a + 2)) + ...),   D = 1 - exp(-x);
 * with it,  G = int_0^x exp(-y) (1 - exp(-delta y^a)) dy,   delta L = G + exp(-x) (1 - exp(-delta T)),   D = F - G.
 *
 * T counts from the shift. Seen from there, the time before it adds head = (exp(delta shift) - 1) / delta to L.
 *
 * Every loop runs across the assets, so that it vectorises. The rules for G have fixed nodes, and the limits below
 * are those within which the tests hold them to the general route and to mpmath.
 */
#include "laws/age_batch.h"

#include "simd/vector.h"

#define LANES AGE_LANES
#define FAR_NODES 30
#define MOST_DISCOUNT 5.0
#define MOST_DISCOUNTED_HAZARD 12.0
#define LAST_HAZARD 36.0 /* past this cumulative hazard, nothing is left to save */

/* The Gauss-Legendre rule on [0, 1]. */
static const double GAUSS_NODES[NEAR_NODES] = {
    0.0013680690752592183, 0.007194244227365833, 0.017618872206246784, 0.03254696203113015, 0.05183942211697394,
    0.07531619313371501, 0.1027581020160288, 0.13390894062985517, 0.1684778665348924, 0.20614212137961885,
    0.2465500455338853, 0.2893243619346823, 0.33406569885893617, 0.38035631887393145, 0.42776401920860174,
    0.4758461671561308, 0.5241538328438692, 0.5722359807913983, 0.6196436811260685, 0.6659343011410638,
    0.7106756380653176, 0.7534499544661147, 0.7938578786203812, 0.8315221334651076, 0.8660910593701449,
    0.8972418979839712, 0.9246838068662849, 0.9481605778830261, 0.9674530379688698, 0.9823811277937532,
    0.9928057557726342, 0.9986319309247408};
static const double GAUSS_WEIGHTS[NEAR_NODES] = {
    0.003509305004735048, 0.008137197365452835, 0.01269603265463103, 0.017136931456510716, 0.02141794901111334,
    0.025499029631188087, 0.029342046739267772, 0.032911111388180925, 0.03617289705442425, 0.039096947893535156,
    0.041655962113473374, 0.043826046502201906, 0.045586939347881945, 0.04692219954040228, 0.04781936003963743,
    0.0482700442573639, 0.0482700442573639, 0.04781936003963743, 0.04692219954040228, 0.045586939347881945,
    0.043826046502201906, 0.041655962113473374, 0.039096947893535156, 0.03617289705442425, 0.032911111388180925,
    0.029342046739267772, 0.025499029631188087, 0.02141794901111334, 0.017136931456510716, 0.01269603265463103,
    0.008137197365452835, 0.003509305004735048};

/* 1 / Gamma(1.5 + y) for |y| <= 1/2, highest power first. */
static const double INVERSE_GAMMA[16] = {
    1.6830710938973937e-08, -9.002261834603835e-08, 5.80540732549556e-08, 2.1565577829270528e-06,
    -1.3896829354060864e-05, 2.5355130539175535e-05, 0.00015235762354157663, -0.001110730245918119,
    0.002120731442396242, 0.006612897826273515, -0.042155169368530074, 0.050966860247723254, 0.1751020260439345,
    -0.5266544355255447, -0.0411745264452831, 1.1283791670955126};

RuleNode near_rule[NEAR_NODES];
static RuleNode far_rule[FAR_NODES]; /* on [0, infinity) with the weight exp(-y): a double exponential rule */

void weibull_make_rules(void) {
    for (int j = 0; j < NEAR_NODES; j++) {
        double z = GAUSS_NODES[j];
        near_rule[j] = (RuleNode){pow(z, 5), 5 * log(z), 5 * pow(z, 4) * GAUSS_WEIGHTS[j]};
    }
    for (int j = 0; j < FAR_NODES; j++) {
        double s = (j - 14) / 4.0, y = exp(s - exp(-s));
        far_rule[j] = (RuleNode){y, s - exp(-s), y * (1 + exp(-s)) * exp(-y) / 4};
    }
}

typedef struct {
    double a[LANES], x[LANES], T[LANES];  /* in; T is read only where delta or the shift is not 0 */
    double head[LANES];
    double mean[LANES], w[LANES], D[LANES]; /* out; mean = L / T */
    double powers[NEAR_NODES][LANES];     /* y^a at the nodes */
    int plain, discounted, shifted;       /* whether the batch has assets of that kind */
} Exposure;

INLINE void prepare(Exposure *restrict e, const AgeBatch *restrict b, int n) {
    e->plain = e->discounted = e->shifted = 0;
    for (int i = 0; i < n; i++) {
        e->a[i] = 1 / b->k[i], e->T[i] = 0;
        e->plain |= b->delta[i] == 0;
        e->discounted |= b->delta[i] > 0;
        e->shifted |= (e->head[i] = b->shift[i]) > 0;
    }
    if (e->shifted & e->discounted)
        for (int i = 0; i < n; i++)
            e->head[i] = b->delta[i] > 0 ? expm1_point(b->delta[i] * b->shift[i]) / b->delta[i] : b->shift[i];
    for (int j = 0; j < NEAR_NODES && e->discounted; j++)
        for (int i = 0; i < n; i++) e->powers[j][i] = exp_point(e->a[i] * near_rule[j].log_y);
}

INLINE void expose(Exposure *restrict e, const double *restrict delta, int n) {
    double term[LANES], G[LANES];
    for (int i = 0; i < n; i++) e->D[i] = -expm1_point(-e->x[i]);
    for (int i = 0; i < n; i++) e->w[i] = exp_point(-e->x[i]);
    for (int i = 0; i < n; i++) e->mean[i] = term[i] = e->w[i], G[i] = 0;
    for (int j = 1, open = e->plain; open; j += 3) {
        open = 0;
        for (int i = 0; i < n; i++) {
            double x = e->x[i], last = e->a[i] + (j + 2), middle = e->a[i] + (j + 1);
            double shared = term[i] * x / ((e->a[i] + j) * middle * last);
            e->mean[i] += shared * (middle * last + x * (last + x));
            term[i] = shared * x * x;
        }
        for (int i = 0; i < n; i++) open |= term[i] > 1e-17 * e->mean[i];
    }
    if (!e->discounted) return;
    for (int j = 0; j < NEAR_NODES; j++) {
        for (int i = 0; i < n; i++) term[i] = exp_point(-e->x[i] * near_rule[j].y);
        for (int i = 0; i < n; i++)
            G[i] -= near_rule[j].weight * term[i] * expm1_point(-delta[i] * e->T[i] * e->powers[j][i]);
    }
    for (int i = 0; i < n; i++) {
        double decay = delta[i] * e->T[i], lost = -expm1_point(-decay);
        e->mean[i] = delta[i] > 0 ? (e->x[i] * G[i] + e->w[i] * lost) / decay : e->mean[i];
        e->D[i] -= delta[i] > 0 ? e->x[i] * G[i] : 0;
        e->w[i] *= 1 - lost;
    }
}

INLINE void add_heads(Exposure *restrict e, int n) {
    if (e->shifted)
        for (int i = 0; i < n; i++) e->mean[i] += e->head[i] > 0 ? e->head[i] / e->T[i] : 0;
}

INLINE int in_range(double k, double delta, double shift) {
    int early = (shift == 0) | ((shift < 1e3) & (delta * shift <= MOST_DISCOUNT));
    return early & ((delta == 0) | ((k >= 1) & (delta > 1e-200) & (delta <= MOST_DISCOUNT)));
}

INLINE void baselines(const Exposure *restrict e, AgeBatch *restrict b, int n) {
    double G[LANES], power[LANES];
    for (int i = 0; i < n; i++) {
        double sum = 0;
#pragma GCC unroll 16
        for (int j = 0; j < 16; j++) sum = sum * (e->a[i] - 0.5) + INVERSE_GAMMA[j];
        b->baseline[i] = b->cf[i] * sum, G[i] = 0;
    }
    for (int i = 0; i < n; i++)
        if (e->a[i] > 1) b->baseline[i] = b->cf[i] / tgamma(1 + e->a[i]);
    for (int j = 0; j < FAR_NODES && e->discounted; j++) {
        for (int i = 0; i < n; i++) power[i] = exp_point(e->a[i] * far_rule[j].log_y);
        for (int i = 0; i < n; i++) G[i] -= far_rule[j].weight * expm1_point(-b->delta[i] * power[i]);
    }
    if (e->discounted)
        for (int i = 0; i < n; i++)
            b->baseline[i] = b->delta[i] > 0 ? b->cf[i] * b->delta[i] * (1 - G[i]) / G[i] : b->baseline[i];
    if (e->shifted)
        for (int i = 0; i < n; i++)
            b->baseline[i] /= e->head[i] > 0 ? 1 + e->head[i] * b->baseline[i] / (b->cf[i] * (1 - G[i])) : 1;
}

/* Halley's method for log(h L - D) = log(cp / (cf - cp)) in log x, where the left side is nearly a line. */
INLINE void optima(AgeBatch *restrict b, int n) {
    const double SEARCHING = 0, FOUND = 1, NEVER = 2, REFUSED = 3; /* as wide as the numbers that they select */
    Exposure e;
    double target[LANES], log_x[LANES], state[LANES], hL[LANES], inverse[LANES], miss[LANES], step[LANES];
    double last = log_point(LAST_HAZARD);
    prepare(&e, b, n);
    baselines(&e, b, n);
    for (int i = 0; i < n; i++) {
        double k = b->k[i];
        int sound = in_range(k, b->delta[i], b->shift[i]) & (b->cp[i] > 1e-200 * b->cf[i]);
        sound &= b->shift[i] > 0 ? k > 1.05 : (k <= 1) | (k > 1.001);
        state[i] = !sound ? REFUSED : (k <= 1) | (b->cf[i] <= b->cp[i]) ? NEVER : SEARCHING;
        target[i] = b->cp[i] * (1 + b->delta[i] * e.head[i]) / (b->cf[i] - b->cp[i]);
        double start = target[i] / (k - 1);
        start *= 1 + start * e.a[i] / (2 + 2 * e.a[i]) + 0.4 * b->delta[i] * e.a[i];
        log_x[i] = state[i] == SEARCHING ? log_point(start < LAST_HAZARD ? start : LAST_HAZARD) : -40;
    }
    if (e.shifted)
        for (int i = 0; i < n; i++) { /* where h head alone reaches the target */
            double start = log_point(target[i] * e.a[i] / e.head[i]) / (1 - e.a[i]);
            log_x[i] = (state[i] == SEARCHING) & (start < log_x[i]) ? start : log_x[i];
            state[i] = log_x[i] < -600 ? REFUSED : state[i];
        }
    for (int round = 0, open = 1; open && round < 40; round++) {
        for (int i = 0; i < n; i++) e.x[i] = exp_point(log_x[i]);
        for (int i = 0; i < n; i++) e.x[i] = state[i] == SEARCHING ? e.x[i] : 0;
        if (e.discounted | e.shifted)
            for (int i = 0; i < n; i++) e.T[i] = exp_point(e.a[i] * log_x[i]);
        expose(&e, b->delta, n);
        add_heads(&e, n);
        open = 0;
        for (int i = 0; i < n; i++) hL[i] = b->k[i] * e.x[i] * e.mean[i], inverse[i] = 1 / (hL[i] - e.D[i]);
        for (int i = 0; i < n; i++) miss[i] = log_point(target[i] * inverse[i]);
        for (int i = 0; i < n; i++) {
            double slope = (1 - e.a[i]) * hL[i] * inverse[i];
            double bend = slope + miss[i] / 2 * (1 - e.a[i] + e.x[i] * e.w[i] / hL[i] - slope);
            step[i] = miss[i] / (bend > slope / 2 ? bend : slope / 2);
        }
        for (int i = 0; i < n; i++) {
            double next = log_x[i] + (state[i] == SEARCHING ? step[i] : 0);
            double outcome = (log_x[i] >= last) & (miss[i] > 1e-6) ? NEVER : fabs(step[i]) < 5e-5 ? FOUND : SEARCHING;
            log_x[i] = next < last ? next : last;
            state[i] = state[i] == SEARCHING ? outcome : state[i];
        }
        for (int i = 0; i < n; i++) open |= state[i] == SEARCHING;
    }
    for (int i = 0; i < n; i++) e.x[i] = exp_point(log_x[i]);
    for (int i = 0; i < n; i++) {
        /* At a stationary point C = (cf - cp) h - delta cp. */
        double T = exp_point(e.a[i] * log_x[i]), rent = b->delta[i] * b->cp[i];
        double value = (b->cf[i] - b->cp[i]) * b->k[i] * e.x[i] / T - rent;
        int sound = (state[i] == FOUND) & (rent < 5 * value) & ((rent == 0) | (e.x[i] < MOST_DISCOUNTED_HAZARD));
        int never = (state[i] == NEVER) | (sound & (b->baseline[i] - value <= 1e-12 * value));
        b->age[i] = never ? INFINITY : b->shift[i] + T;
        b->value[i] = never ? b->baseline[i] : sound ? value : NAN;
    }
}

INLINE void costs(AgeBatch *restrict b, int n) {
    Exposure e;
    prepare(&e, b, n);
    for (int i = 0; i < n; i++) e.T[i] = b->age[i] - b->shift[i], e.x[i] = b->k[i] * log_point(e.T[i]);
    for (int i = 0; i < n; i++) e.x[i] = exp_point(e.x[i]);
    for (int i = 0; i < n; i++) {
        double x = e.x[i], most = b->delta[i] > 0 ? MOST_DISCOUNTED_HAZARD : LAST_HAZARD;
        int sound = in_range(b->k[i], b->delta[i], b->shift[i]) & (x > 1e-100) & (x < most);
        sound &= b->delta[i] * e.T[i] <= MOST_DISCOUNT;
        e.x[i] = sound ? x : 0;
    }
    expose(&e, b->delta, n);
    add_heads(&e, n);
    for (int i = 0; i < n; i++) {
        double L = e.T[i] * e.mean[i], gain = b->k[i] * e.x[i] * e.mean[i] - e.D[i];
        b->value[i] = e.x[i] > 0 ? (b->cp[i] * e.w[i] + b->cf[i] * e.D[i]) / L : NAN;
        b->slope[i] = ((b->cf[i] - b->cp[i]) * gain - b->cp[i] * (1 + b->delta[i] * e.head[i])) * e.w[i] / L / L;
    }
}

/* Compiled for one asset, the loops vanish and their numbers stay in registers, which halves the time. */

CLONED(void, weibull_optima, (AgeBatch *restrict b, int n), (b, n)) {
    if (b->alone)
        optima(b, 1);
    else
        optima(b, whole_vectors(b, n, 8));
}

CLONED(void, weibull_costs, (AgeBatch *restrict b, int n), (b, n)) {
    if (b->alone)
        costs(b, 1);
    else
        costs(b, whole_vectors(b, n, 8));
}
