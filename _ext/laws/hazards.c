#include "laws/hazards.h"

#include "simd/vector.h"

#define LANES 16

INLINE void weibull(double k, const double *restrict z, int n, double *restrict H, double *restrict h) {
    for (int i = 0; i < n; i++) H[i] = k * log_point(z[i]);
    for (int i = 0; i < n; i++) H[i] = exp_point(H[i]);
    for (int i = 0; i < n; i++) h[i] = k * (H[i] / z[i]);
}

INLINE void lognormal(double sigma, const double *restrict z, int n, double *restrict H, double *restrict h) {
    double x[BLOCK], mills[BLOCK], density[BLOCK];
    for (int i = 0; i < n; i++) x[i] = log_point(z[i]) / sigma;
    for (int i = 0; i < n; i++) mills[i] = mills_ratio(fabs(x[i]));
    for (int i = 0; i < n; i++) density[i] = exp_point(-0.5 * x[i] * x[i] - LOG_ROOT_TWO_PI);
    for (int i = 0; i < n; i++) {
        double cdf = density[i] * mills[i], part = x[i] > 0 ? mills[i] : 1 - cdf;
        double lost = x[i] > 0 ? 0.5 * x[i] * x[i] + LOG_ROOT_TWO_PI : cdf + (part - 1);
        H[i] = lost - log_point(part);
        h[i] = (x[i] > 0 ? 1 : density[i]) / (part * sigma * z[i]);
    }
}

/* sum = 1 + x / (k + 1) + x^2 / ((k + 1)(k + 2)) + ..., so that F = x^k exp(-x) sum / Gamma(k + 1). */
INLINE void gamma_series(double k, const double *restrict x, int n, double *restrict sum) {
    double term[LANES];
    for (int i = 0; i < n; i++) sum[i] = term[i] = 1;
    for (int j = 1, open = 1; open; j += 4) {
        double r0 = 1 / (k + j), r1 = 1 / (k + j + 1), r2 = 1 / (k + j + 2), r3 = 1 / (k + j + 3);
        open = 0;
        for (int i = 0; i < n; i++) {
            double t0 = term[i] * (x[i] * r0), t1 = t0 * (x[i] * r1), t2 = t1 * (x[i] * r2), t3 = t2 * (x[i] * r3);
            sum[i] += (t0 + t1) + (t2 + t3);
            term[i] = t3;
            open |= t3 > 2e-17 * sum[i];
        }
    }
}

/* Legendre's continued fraction for x h(x) = b0 + a1 / (b1 + ...), with aj = j (k - j) and bj = x - k + 2j + 1. */
INLINE void gamma_fraction(double k, const double *restrict x, int n, double *restrict value) {
    double top[LANES], bottom[LANES]; /* the convergent before `value`, on the scale where its denominator is 1 */
    for (int i = 0; i < n; i++) value[i] = x[i] - k + 1, top[i] = 1, bottom[i] = 0;
    for (int j = 1, open = 1; open && j < 100000; j += 4) {
        open = 0;
        for (int i = 0; i < n; i++) {
            double p = value[i], q = 1, p_before = top[i], q_before = bottom[i];
#pragma GCC unroll 4
            for (int step = 0; step < 4; step++) {
                double a = (j + step) * (k - (j + step)), b = x[i] - k + (2 * (j + step) + 1);
                double p_next = b * p + a * p_before, q_next = b * q + a * q_before;
                p_before = p, q_before = q, p = p_next, q = q_next;
            }
            double inverse = 1 / q;
            open |= fabs(p * inverse - value[i]) > 2e-15 * value[i];
            value[i] = p * inverse, top[i] = p_before * inverse, bottom[i] = q_before * inverse;
        }
    }
}

INLINE void gamma_lanes(double k, double log_gamma, const double *restrict z, int n, double *restrict H,
                        double *restrict h) {
    double lead[LANES], near[LANES], far[LANES], sum[LANES], fraction[LANES], split = k + 2 + 1.5 * sqrt(k);
    int any_near = 0, any_far = 0;
    /* lead = log(z^k exp(-z) / Gamma(k)). For large k, Stirling's series takes out what would cancel. */
    if (k < 20) {
        for (int i = 0; i < n; i++) lead[i] = k * log_point(z[i]) - z[i] - log_gamma;
    } else {
        double r = 1 / (k * k);
        double stirling = (1. / 12 - r * (1. / 360 - r * (1. / 1260 - r * (1. / 1680 - r / 1188)))) / k;
        double constant = 0.5 * log_point(k) - LOG_ROOT_TWO_PI - stirling;
        for (int i = 0; i < n; i++) {
            double ratio = z[i] / k, rounding = fabs(ratio - 1) < 0.5 ? ((z[i] - k) / k - (ratio - 1)) / ratio : 0;
            lead[i] = k * (log_point(ratio) + rounding) - (z[i] - k) + constant;
        }
    }
    for (int i = 0; i < n; i++) {
        near[i] = z[i] > 0 && z[i] < split ? z[i] : 0;
        far[i] = z[i] >= split && z[i] < 1e30 ? z[i] : 1e30;
        sum[i] = 0, fraction[i] = 1;
        any_near |= z[i] < split;
        any_far |= z[i] >= split;
    }
    if (any_near) gamma_series(k, near, n, sum);
    if (any_far) gamma_fraction(k, far, n, fraction);
    for (int i = 0; i < n; i++) near[i] = exp_point(lead[i]);
    for (int i = 0; i < n; i++) {
        int low = z[i] < split;
        double cdf = near[i] * sum[i] / k, part = low ? 1 - cdf : fraction[i], logarithm = log_point(part);
        H[i] = low ? cdf + (part - 1) - logarithm : logarithm - lead[i];
        h[i] = (low ? near[i] : part) / (low ? z[i] * part : far[i]);
    }
}

/* Put right what a formula gives at the times that are not positive and finite, where the hazard has these limits. */
INLINE void mend_ends(const double *z, int n, double first, double last, double *H, double *h) {
    int special = 0;
    for (int i = 0; i < n; i++) special |= (z[i] <= 0) | (z[i] == INFINITY);
    if (!special) return;
    for (int i = 0; i < n; i++) {
        if (z[i] <= 0) H[i] = 0, h[i] = z[i] < 0 ? 0 : first;
        if (z[i] == INFINITY) H[i] = INFINITY, h[i] = last;
    }
}

/* The limit of z^power at 0. */
INLINE double power_at_zero(double power) { return power > 0 ? 0 : power < 0 ? INFINITY : 1; }

CLONED(void, exponential_hazards, (const double *z, int n, double *H, double *h), (z, n, H, h)) {
    for (int i = 0; i < n; i++) H[i] = z[i], h[i] = 1;
    mend_ends(z, n, 1, 1, H, h);
}

CLONED(void, weibull_hazards, (double shape, const double *z, int n, double *H, double *h), (shape, z, n, H, h)) {
    weibull(shape, z, n, H, h);
    mend_ends(z, n, power_at_zero(shape - 1), power_at_zero(1 - shape), H, h);
}

CLONED(void, gamma_hazards, (double shape, double log_gamma, const double *z, int n, double *H, double *h),
       (shape, log_gamma, z, n, H, h)) {
    for (int i = 0; i < n; i += LANES) {
        if (n - i >= LANES) gamma_lanes(shape, log_gamma, z + i, LANES, H + i, h + i);
        else gamma_lanes(shape, log_gamma, z + i, n - i, H + i, h + i);
    }
    mend_ends(z, n, power_at_zero(shape - 1), 1, H, h);
}

CLONED(void, lognormal_hazards, (double sigma, const double *z, int n, double *H, double *h), (sigma, z, n, H, h)) {
    lognormal(sigma, z, n, H, h);
    mend_ends(z, n, 0, 0, H, h);
}

CLONED(void, loglogistic_hazards, (double shape, const double *z, int n, double *H, double *h), (shape, z, n, H, h)) {
    double w[BLOCK], odds[BLOCK]; /* log z^shape, and the lesser of F / S and S / F */
    for (int i = 0; i < n; i++) w[i] = shape * log_point(z[i]);
    for (int i = 0; i < n; i++) odds[i] = exp_point(-fabs(w[i]));
    for (int i = 0; i < n; i++) H[i] = (w[i] > 0 ? w[i] : 0) + log1p_point(odds[i]);
    for (int i = 0; i < n; i++) h[i] = shape * ((w[i] > 0 ? 1 : odds[i]) / (1 + odds[i]) / z[i]);
    mend_ends(z, n, power_at_zero(shape - 1), 0, H, h);
}

CLONED(void, gompertz_hazards, (double shape, const double *z, int n, double *H, double *h), (shape, z, n, H, h)) {
    for (int i = 0; i < n; i++) H[i] = shape * expm1_point(z[i]), h[i] = H[i] + shape;
    mend_ends(z, n, shape, INFINITY, H, h);
}

CLONED(void, uniform_hazards, (const double *z, int n, double *H, double *h), (z, n, H, h)) {
    for (int i = 0; i < n; i++) {
        H[i] = z[i] < 1 ? -log1p_point(-z[i]) : INFINITY;
        h[i] = z[i] < 1 ? 1 / (1 - z[i]) : INFINITY;
    }
    mend_ends(z, n, 1, INFINITY, H, h);
}

CLONED(void, hazards_to_values, (const double *H, const double *h, int n, double *sf, double *cdf, double *pdf),
       (H, h, n, sf, cdf, pdf)) {
    if (cdf)
        for (int i = 0; i < n; i++) cdf[i] = 0 - expm1_point(-H[i]);
    if (sf)
        for (int i = 0; i < n; i++) sf[i] = exp_point(-H[i]);
    if (pdf)
        for (int i = 0; i < n; i++) pdf[i] = H[i] > 707 ? 0 : h[i] * exp_point(-H[i]);
}
