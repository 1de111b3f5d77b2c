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
        /* Even and odd powers apart, which halves the chain of dependent steps. */
        double square[8], even[8], odd[8];
        for (int i = 0; i < 8; i++) square[i] = x[start + i] * x[start + i], odd[i] = 0;
        for (int i = 0; i < 8; i++) even[i] = terms % 2 ? c[terms - 1] : 0;
        for (int j = terms / 2 * 2 - 2; j >= 0; j -= 2)
#pragma GCC unroll 1
            for (int i = 0; i < 8; i++) even[i] = even[i] * square[i] + c[j], odd[i] = odd[i] * square[i] + c[j + 1];
        for (int i = 0; i < 8; i++) y[start + i] = even[i] + x[start + i] * odd[i];
    }
}

/* sin and 1 - cos of 2 pi turns: Taylor series for an eighth of the angle, and then three doublings. */
INLINE void circle_point(double turns, double *sine, double *versine) {
    turns = fabs(turns) < 1e15 ? turns - ((turns + ROUNDER) - ROUNDER) : 0;
    double x = turns * 0.7853981633974483, z = x * x;
    double s = 1. / 362880 - z * (1. / 39916800 - z * (1. / 6227020800.));
    double v = 1. / 40320 - z * (1. / 3628800 - z * (1. / 479001600 - z * (1. / 87178291200.)));
    s = x * (1 - z * (1. / 6 - z * (1. / 120 - z * (1. / 5040 - z * s))));
    v = z * (1. / 2 - z * (1. / 24 - z * (1. / 720 - z * v)));
#pragma GCC unroll 3
    for (int j = 0; j < 3; j++) {
        double doubled = 2 * s * (1 - v);
        v = 2 * s * s, s = doubled;
    }
    *sine = s, *versine = v;
}

CLONED void block_wave(double growth, double frequency, double a, double b, const double *restrict t, int n,
                       double *restrict y) {
    for (int i = 0; i < n; i++) y[i] = exp_point(growth * t[i]) * (frequency == 0 ? a : 1);
    if (frequency == 0) return;
    for (int i = 0; i < n; i++) {
        double s, v;
        circle_point(frequency * t[i] * 0.15915494309189535, &s, &v);
        y[i] *= a * (1 - v) + b * s;
    }
}

CLONED void block_fourier_moments(const double *restrict turns, const double *restrict mass, int n, int terms,
                                  double *restrict cosines, double *restrict sines) {
    memset(cosines, 0, terms * sizeof(double));
    memset(sines, 0, terms * sizeof(double));
    for (int start = 0; start < n; start += BLOCK) {
        int size = n - start < BLOCK ? n - start : BLOCK;
        double s[BLOCK], v[BLOCK], real[BLOCK], imag[BLOCK];
        for (int i = 0; i < size; i++) circle_point(turns[start + i], s + i, v + i);
        for (int i = 0; i < size; i++) real[i] = mass[start + i], imag[i] = 0;
        for (int k = 0; k < terms; k++) {
            double reals[8] = {0}, imags[8] = {0};
            for (int group = 0; group < size; group += 8)
#pragma GCC unroll 1
                for (int lane = 0; lane < 8; lane++) {
                    int i = group + lane;
                    double turned = real[i] - (v[i] * real[i] + s[i] * imag[i]);
                    imag[i] += s[i] * real[i] - v[i] * imag[i], real[i] = turned;
                    reals[lane] += real[i], imags[lane] += imag[i];
                }
            for (int lane = 0; lane < 8; lane++) cosines[k] += reals[lane], sines[k] += imags[lane];
        }
    }
}

CLONED void block_fourier_sum(const double *restrict cosines, const double *restrict sines, int terms,
                              const double *restrict turns, int n, double *restrict y) {
    double s[BLOCK], v[BLOCK], imag[BLOCK];
    for (int i = 0; i < n; i++) circle_point(turns[i], s + i, v + i);
    for (int i = 0; i < n; i++) y[i] = imag[i] = 0;
    for (int k = terms - 1; k >= 0; k--) /* Horner's rule on the unit circle */
        for (int i = 0; i < n; i++) {
            double a = y[i] + cosines[k], b = imag[i] - sines[k];
            y[i] = a - (v[i] * a + s[i] * b), imag[i] = b + (s[i] * a - v[i] * b);
        }
}

const char *vector_level(void) {
#ifdef OVERHAUL_CLONES
    if (__builtin_cpu_supports("x86-64-v4")) return "avx512";
    if (__builtin_cpu_supports("x86-64-v3")) return "avx2";
#endif
    return "plain";
}
