/* Optimal ages under gamma and lognormal lives, by Newton's method across a batch of assets.
 *
 * A stationary point has gain(T) = target: h L - F = cp / (cf - cp) for age replacement, and T h - H = cp / cf for
 * minimal repair. The gain rises while the hazard does, and these hazards rise once at most. So a root at which the
 * hazard rises is the only minimum. An asset whose iteration strays, or ends far out in the tail, is refused.
 */
#include "age_batch.h"

#include "vector.h"

/* Always whole groups: the compiler rounds a scalar remainder differently, and an asset's result must not depend on
 * its place in the fleet. */
#define LANES 16
#define LEAST_SURVIVAL 2e-3

static const double SEARCHING = 0, FOUND = 1, REFUSED = 2;

typedef struct { /* a part of an AgeBatch */
    double k[LANES], delta[LANES], cp[LANES], cf[LANES], age[LANES], value[LANES], second[LANES];
} Group;

typedef struct {
    double u[LANES], target[LANES], state[LANES];   /* u is log T, or its standard score */
    double gain[LANES], slope[LANES], value[LANES]; /* at u; the slope is that of the gain */
} Newton;

/* Step on log gain, which is nearly a line in u, and return whether any asset is still searching. */
INLINE int step(Newton *restrict s, Group *restrict b) {
    double change[LANES];
    int open = 0;
    for (int i = 0; i < LANES; i++) change[i] = log_point(s->target[i] / s->gain[i]) * s->gain[i] / s->slope[i];
    for (int i = 0; i < LANES; i++) {
        int searching = s->state[i] == SEARCHING, sound = (s->slope[i] > 0.05 * s->gain[i]) & (s->gain[i] > 0);
        double limited = change[i] > 1 ? 1 : change[i] < -1 ? -1 : change[i];
        double outcome = !sound ? REFUSED : fabs(change[i]) < 1e-8 ? FOUND : SEARCHING;
        s->u[i] += searching & sound ? limited : 0;
        b->value[i] = searching & (outcome == FOUND) ? s->value[i] : b->value[i];
        s->state[i] = searching ? outcome : s->state[i];
    }
    for (int i = 0; i < LANES; i++) open |= s->state[i] == SEARCHING;
    return open;
}

INLINE int plain_costs(const Group *b, int i, double target) {
    return (b->delta[i] == 0) & (target > 1e-12) & (target < 1e3) & (b->cp[i] > 1e-200) & (b->cf[i] < 1e200);
}

/* With P = T^k exp(-T) / Gamma(k + 1) and rest = T / (k + 1) + T^2 / ((k + 1)(k + 2)) + ...,
 * F = P (1 + rest) and L = T S + k P rest. */
INLINE void gamma_group(Group *restrict b, int minimal) {
    Newton s;
    double T[LANES], P[LANES], term[LANES], rest[LANES], H[LANES];
    for (int i = 0; i < LANES; i++) {
        double k = b->k[i], target = s.target[i] = b->cp[i] / (b->cf[i] - (minimal ? 0 : b->cp[i]));
        s.state[i] = plain_costs(b, i, target) & (k > 1.05) & (k < 40) ? SEARCHING : REFUSED;
        s.u[i] = s.state[i] == SEARCHING ? (log_point(target / (k - 1)) + b->second[i]) / k : 0;
        b->value[i] = NAN;
    }
    for (int round = 0, open = 1; open && round < 12; round++) {
        for (int i = 0; i < LANES; i++) T[i] = exp_point(s.u[i]);
        for (int i = 0; i < LANES; i++) {
            s.state[i] = (s.state[i] == SEARCHING) & !(T[i] < 2 * b->k[i] + 6) ? REFUSED : s.state[i];
            T[i] = s.state[i] == SEARCHING ? T[i] : 0;
            term[i] = 1, rest[i] = 0;
        }
        for (int j = 1, more = 1; more; j += 4) {
            more = 0;
            for (int i = 0; i < LANES; i++) {
                double x = T[i], a = b->k[i] + j, last = a + 3, two = (a + 2) * last, three = (a + 1) * two;
                double shared = term[i] * x / (a * three);
                rest[i] += shared * (three + x * (two + x * (last + x)));
                term[i] = shared * x * x * x;
            }
            for (int i = 0; i < LANES; i++) more |= term[i] > 1e-17 * rest[i];
        }
        for (int i = 0; i < LANES; i++) P[i] = exp_point(b->k[i] * s.u[i] - T[i] - b->second[i]);
        for (int i = 0; i < LANES; i++) H[i] = P[i] * (1 + rest[i]);
        if (minimal)
            for (int i = 0; i < LANES; i++) H[i] = -log1p_point(-H[i]);
        for (int i = 0; i < LANES; i++) {
            double k = b->k[i], S = 1 - P[i] * (1 + rest[i]), Th = k * P[i] / S;
            double L = minimal ? T[i] : T[i] * S + k * P[i] * rest[i], hL = Th * L / T[i];
            s.gain[i] = hL - H[i];
            s.slope[i] = S > LEAST_SURVIVAL ? hL * (k - 1 - T[i] + Th) : 0;
            s.value[i] = (b->cp[i] * (minimal ? 1 : S) + b->cf[i] * H[i]) / L;
        }
        open = step(&s, b);
    }
    for (int i = 0; i < LANES; i++) b->age[i] = exp_point(s.u[i]), b->second[i] = b->cf[i] / (minimal ? 1 : b->k[i]);
}

/* L = T S + mean Phi(u - sigma), and mean phi(u - sigma) = T phi(u). */
INLINE void lognormal_group(Group *restrict b) {
    Newton s;
    double density[LANES], tail[LANES], shifted[LANES], T[LANES], mean[LANES];
    for (int i = 0; i < LANES; i++) {
        double sigma = b->k[i], target = s.target[i] = b->cp[i] / (b->cf[i] - b->cp[i]);
        s.state[i] = plain_costs(b, i, target) & (sigma > 1e-3) & (sigma < 2) ? SEARCHING : REFUSED;
        s.u[i] = s.state[i] == SEARCHING ? -sqrt(2 * log_point(1 + 0.4 / (sigma * target))) : 0;
        b->value[i] = NAN;
    }
    for (int i = 0; i < LANES; i++) mean[i] = exp_point(b->k[i] * b->k[i] / 2);
    for (int round = 0, open = 1; open && round < 12; round++) {
        for (int i = 0; i < LANES; i++) density[i] = exp_point(-0.5 * s.u[i] * s.u[i] - LOG_ROOT_TWO_PI);
        for (int i = 0; i < LANES; i++) T[i] = exp_point(b->k[i] * s.u[i]);
        for (int i = 0; i < LANES; i++) tail[i] = density[i] * mills_ratio(fabs(s.u[i]));
        for (int i = 0; i < LANES; i++) shifted[i] = T[i] * density[i] * mills_ratio(fabs(s.u[i] - b->k[i]));
        for (int i = 0; i < LANES; i++) {
            double u = s.u[i], sigma = b->k[i], S = u > 0 ? tail[i] : 1 - tail[i], F = u > 0 ? 1 - tail[i] : tail[i];
            double L = T[i] * S + (u > sigma ? mean[i] - shifted[i] : shifted[i]), rate = density[i] / S;
            double hL = rate * L / (sigma * T[i]);
            s.gain[i] = hL - F;
            s.slope[i] = S > LEAST_SURVIVAL ? hL * (rate - u - sigma) : 0;
            s.value[i] = (b->cp[i] * S + b->cf[i] * F) / L;
        }
        open = step(&s, b);
    }
    for (int i = 0; i < LANES; i++) {
        b->age[i] = exp_point(b->k[i] * s.u[i]), b->second[i] = b->cf[i] / mean[i];
        /* After its peak the hazard falls, and the cost may fall below this minimum again. */
        b->value[i] = b->value[i] < (1 - 1e-9) * b->second[i] ? b->value[i] : NAN;
    }
}

/* Lanes past the end of the batch repeat its last asset. */
INLINE void load(Group *restrict group, const AgeBatch *restrict b, int start, int n) {
    for (int i = 0; i < LANES; i++) {
        int from = start + i < n ? start + i : n - 1;
        group->k[i] = b->k[from], group->delta[i] = b->delta[from];
        group->cp[i] = b->cp[from], group->cf[i] = b->cf[from];
    }
}

INLINE void store(const Group *restrict group, AgeBatch *restrict b, int start) {
    memcpy(b->age + start, group->age, sizeof group->age);
    memcpy(b->value + start, group->value, sizeof group->value);
    memcpy(b->second + start, group->second, sizeof group->second);
}

CLONED void gamma_optima(AgeBatch *restrict b, int n, int minimal) {
    Group group;
    for (int start = 0; start < n; start += LANES) {
        load(&group, b, start, n);
        for (int i = 0; i < LANES; i++) group.second[i] = b->second[start + i < n ? start + i : n - 1];
        gamma_group(&group, minimal);
        store(&group, b, start);
    }
}

CLONED void lognormal_optima(AgeBatch *restrict b, int n) {
    Group group;
    for (int start = 0; start < n; start += LANES) {
        load(&group, b, start, n);
        lognormal_group(&group);
        store(&group, b, start);
    }
}
