#include "vector.h"

CLONED void block_exp(const double *x, int n, double *y) {
    for (int i = 0; i < n; i++) y[i] = exp_point(x[i]);
}

CLONED void block_expm1(const double *x, int n, double *y) {
    for (int i = 0; i < n; i++) y[i] = expm1_point(x[i]);
}

CLONED void block_log(const double *x, int n, double *y) {
    for (int i = 0; i < n; i++) y[i] = log_point(x[i]);
}

CLONED void block_polynomial(const double *restrict c, int terms, const double *restrict x, int n, double *restrict y) {
    for (int start = 0; start < n; start += 8) {
        double sum[8] = {0};
        for (int j = terms - 1; j >= 0; j--)
#pragma GCC unroll 1
            for (int i = 0; i < 8; i++) sum[i] = sum[i] * x[start + i] + c[j];
        memcpy(y + start, sum, sizeof sum);
    }
}

CLONED void block_wave(double growth, double frequency, double a, double b, const double *restrict t, int n,
                       double *restrict y) {
    for (int i = 0; i < n; i++) y[i] = exp_point(growth * t[i]) * (frequency == 0 ? a : 1);
    if (frequency == 0) return;
    for (int i = 0; i < n; i++) {
        /* Taylor series for an eighth of the angle, less its whole turns, and then three doublings. */
        double turns = frequency * t[i] * 0.15915494309189535;
        turns = fabs(turns) < 1e15 ? turns - ((turns + ROUNDER) - ROUNDER) : 0;
        double x = turns * 0.7853981633974483, z = x * x;
        double s = 1. / 362880 - z * (1. / 39916800 - z * (1. / 6227020800.));
        double v = 1. / 40320 - z * (1. / 3628800 - z * (1. / 479001600));
        s = x * (1 - z * (1. / 6 - z * (1. / 120 - z * (1. / 5040 - z * s))));
        v = z * (1. / 2 - z * (1. / 24 - z * (1. / 720 - z * v))); /* 1 - cos */
#pragma GCC unroll 3
        for (int j = 0; j < 3; j++) {
            double doubled = 2 * s * (1 - v);
            v = 2 * s * s, s = doubled;
        }
        y[i] *= a * (1 - v) + b * s;
    }
}

const char *vector_level(void) {
#ifdef OVERHAUL_CLONES
    if (__builtin_cpu_supports("x86-64-v4")) return "avx512";
    if (__builtin_cpu_supports("x86-64-v3")) return "avx2";
#endif
    return "plain";
}
