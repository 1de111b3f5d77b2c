#include "simd/vector.h"

CLONED(void, block_exp, (const double *x, int n, double *y), (x, n, y)) {
    for (int i = 0; i < n; i++) y[i] = exp_point(x[i]);
}

CLONED(void, block_expm1, (const double *x, int n, double *y), (x, n, y)) {
    for (int i = 0; i < n; i++) y[i] = expm1_point(x[i]);
}

CLONED(void, block_log, (const double *x, int n, double *y), (x, n, y)) {
    for (int i = 0; i < n; i++) y[i] = log_point(x[i]);
}

CLONED(void, block_product, (const double *x, const double *restrict y, int n, double *z), (x, y, n, z)) {
    for (int i = 0; i < n; i++) z[i] = x[i] * y[i];
}

CLONED(void, block_add_multiple, (double factor, const double *restrict x, int n, double *restrict y),
       (factor, x, n, y)) {
    for (int i = 0; i < n; i++) y[i] += factor * x[i];
}

CLONED(int, block_within, (const double *restrict x, int n, double low, double high, double *restrict copy),
       (x, n, low, high, copy)) {
    int64_t outside = 0;
    for (int i = 0; i < n; i++) {
        outside |= !(x[i] >= low) | !(x[i] <= high);
        if (copy) copy[i] = x[i] + 0.0;
    }
    return !outside;
}

/* sum t^8 + c[0] + c[1] t + ... + c[7] t^7, in short chains of dependent steps. */
INLINE double eight_more(double sum, const double *c, double t) {
    double t2 = t * t, t4 = t2 * t2;
    double low = (c[0] + c[1] * t) + t2 * (c[2] + c[3] * t), high = (c[4] + c[5] * t) + t2 * (c[6] + c[7] * t);
    return sum * (t4 * t4) + (low + t4 * high);
}

CLONED(void, block_polynomial, (const double *restrict c, int terms, const double *x, int n, double *y),
       (c, terms, x, n, y)) {
    for (int start = 0; start < n; start += 8) { /* in whole vectors, so that a point's place changes no digit */
        double t[8], sum[8] = {0};
        int size = n - start < 8 ? n - start : 8;
#pragma GCC unroll 1
        for (int i = 0; i < 8; i++) t[i] = i < size ? x[start + i] : 0;
        for (int j = terms - 8; j >= 0; j -= 8)
#pragma GCC unroll 1
            for (int i = 0; i < 8; i++) sum[i] = eight_more(sum[i], c + j, t[i]);
#pragma GCC unroll 1
        for (int i = 0; i < 8; i++)
            if (i < size) y[start + i] = sum[i];
    }
}

CLONED(void, block_poisson_sums, (const double *restrict c, const double *restrict d, int terms, double first,
                                  double step, double end, double *restrict sums),
       (c, d, terms, first, step, end, sums)) {
    double totals[8] = {0}, moments[8] = {0};
    while (first * step < end) {
        double t[64], y[64], z[64];
        int n = 0;
        for (; n < 64 && first * step < end; n += 8, first += 8)
#pragma GCC unroll 1
            for (int i = 0; i < 8; i++) {
                t[n + i] = (first + i) * step < end ? (first + i) * step : end;
                y[n + i] = z[n + i] = 0;
            }
        for (int j = (terms - 1) / 8 * 8; j >= 0; j -= 8)
            for (int i = 0; i < n; i++) y[i] = eight_more(y[i], c + j, t[i]), z[i] = eight_more(z[i], d + j, t[i]);
        for (int i = 0; i < n; i++) {
            double decay = exp_point(-t[i]) * (t[i] < end);
            y[i] *= decay, z[i] *= decay * t[i];
        }
        for (int start = 0; start < n; start += 8)
#pragma GCC unroll 1
            for (int i = 0; i < 8; i++) totals[i] += y[start + i], moments[i] += z[start + i];
    }
    for (int i = 0; i < 4; i++) sums[0] += totals[i] + totals[i + 4], sums[1] += moments[i] + moments[i + 4];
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

CLONED(void, block_wave,
       (double growth, double frequency, double a, double b, const double *restrict t, int n, double *restrict y),
       (growth, frequency, a, b, t, n, y)) {
    for (int i = 0; i < n; i++) y[i] = exp_point(growth * t[i]) * (frequency == 0 ? a : 1);
    if (frequency == 0) return;
    for (int i = 0; i < n; i++) {
        double s, v;
        circle_point(frequency * t[i] * 0.15915494309189535, &s, &v);
        y[i] *= a * (1 - v) + b * s;
    }
}

#define AT_ONCE 4

typedef struct {
    double real[BLOCK], imag[BLOCK], real_step[BLOCK], imag_step[BLOCK], pull[BLOCK];
} Masses;

/* The next AT_ONCE moments, each as 8 partial sums. The masses turn by Reinsch's recurrence, which keeps its digits at
 * small angles: the step from one term to the next changes by `pull` times the term. */
INLINE void turn_masses(Masses *restrict m, int n, double (*restrict reals)[8], double (*restrict imags)[8]) {
#pragma GCC unroll 4
    for (int j = 0; j < AT_ONCE; j++)
#pragma GCC unroll 1
        for (int lane = 0; lane < 8; lane++) reals[j][lane] = imags[j][lane] = 0;
    for (int group = 0; group < n; group += 16)
#pragma GCC unroll 1
        for (int lane = 0; lane < 8; lane++)
#pragma GCC unroll 2
            for (int half = 0; half < 16; half += 8) {
                int i = group + half + lane;
                double a = m->real[i], b = m->imag[i], da = m->real_step[i], db = m->imag_step[i];
#pragma GCC unroll 4
                for (int j = 0; j < AT_ONCE; j++) {
                    reals[j][lane] += a, imags[j][lane] += b;
                    a += da, b += db;
                    da += m->pull[i] * a, db += m->pull[i] * b;
                }
                m->real[i] = a, m->imag[i] = b, m->real_step[i] = da, m->imag_step[i] = db;
            }
}

CLONED(void, block_fourier_moments, (const double *restrict turns, const double *restrict mass, int n, int first,
                                     int terms, double *restrict cosines, double *restrict sines),
       (turns, mass, n, first, terms, cosines, sines)) {
    enum { ROWS = 64 };
    memset(cosines, 0, terms * sizeof(double));
    memset(sines, 0, terms * sizeof(double));
    for (int start = 0; start < n; start += BLOCK) {
        int size = n - start < BLOCK ? n - start : BLOCK;
        Masses m;
        for (int i = 0; i < size; i++) {
            double s, v, first_s, first_v;
            circle_point(turns[start + i], &s, &v);
            circle_point(first * turns[start + i], &first_s, &first_v);
            m.real[i] = mass[start + i] * (1 - first_v), m.imag[i] = mass[start + i] * first_s, m.pull[i] = -2 * v;
            m.real_step[i] = -v * m.real[i] - s * m.imag[i], m.imag_step[i] = s * m.real[i] - v * m.imag[i];
        }
        for (int done = 0; done < terms; done += ROWS) {
            double reals[ROWS][8], imags[ROWS][8];
            int rows = terms - done < ROWS ? terms - done : ROWS;
            for (int k = 0; k < rows; k += AT_ONCE) turn_masses(&m, size, reals + k, imags + k);
            for (int k = 0; k < rows; k++) cosines[done + k] += total_of_8(reals[k]);
            for (int k = 0; k < rows; k++) sines[done + k] += total_of_8(imags[k]);
        }
    }
}

CLONED(void, block_fourier_sum, (const double *restrict cosines, const double *restrict sines, int terms,
                                 const double *restrict turns, int n, double *restrict y),
       (cosines, sines, terms, turns, n, y)) {
    double s[BLOCK], v[BLOCK], imag[BLOCK];
    for (int i = 0; i < n; i++) circle_point(turns[i], s + i, v + i);
    for (int i = 0; i < n; i++) y[i] = imag[i] = 0;
    for (int k = (terms - 1) / AT_ONCE * AT_ONCE; k >= 0; k -= AT_ONCE) { /* Horner's rule on the unit circle */
        double c[AT_ONCE], d[AT_ONCE];
        for (int j = 0; j < AT_ONCE; j++)
            c[j] = k + j < terms ? cosines[k + j] : 0, d[j] = k + j < terms ? sines[k + j] : 0;
        for (int i = 0; i < n; i++) {
            double real_part = y[i], imag_part = imag[i];
#pragma GCC unroll 4
            for (int j = AT_ONCE - 1; j >= 0; j--) {
                double a = real_part + c[j], b = imag_part - d[j];
                real_part = a - v[i] * a - s[i] * b, imag_part = b - v[i] * b + s[i] * a;
            }
            y[i] = real_part, imag[i] = imag_part;
        }
    }
}

CLONED(void, block_turn,
       (const double *restrict c, const double *restrict s, int n, double *restrict real, double *restrict imag),
       (c, s, n, real, imag)) {
    for (int i = 0; i < n; i++) {
        double a = c[i] * real[i] - s[i] * imag[i], b = c[i] * imag[i] + s[i] * real[i];
        int gone = fabs(a) + fabs(b) < 1e-140; /* subnormal numbers are slow */
        real[i] = gone ? 0 : a, imag[i] = gone ? 0 : b;
    }
}

CLONED(void, block_exp_moments, (double level, double slope, const double *restrict x, const double *restrict weight,
                                 int n, double *restrict sums),
       (level, slope, x, weight, n, sums)) {
    double term[BLOCK], lanes[3][8] = {{0}};
    int whole = n / 8 * 8;
    for (int i = 0; i < n; i++) term[i] = weight[i] * exp_point(level + slope * x[i]);
    for (int start = 0; start < whole; start += 8)
#pragma GCC unroll 1
        for (int i = 0; i < 8; i++) {
            double t = term[start + i], at = x[start + i];
            lanes[0][i] += t, lanes[1][i] += t * at, lanes[2][i] += t * at * at;
        }
    for (int i = whole; i < n; i++) {
        lanes[0][i - whole] += term[i];
        lanes[1][i - whole] += term[i] * x[i], lanes[2][i - whole] += term[i] * x[i] * x[i];
    }
    for (int j = 0; j < 3; j++) {
        sums[j] = 0;
        for (int i = 0; i < 4; i++) sums[j] += lanes[j][i] + lanes[j][i + 4];
    }
}

CLONED(double, block_dot, (const double *restrict x, const double *restrict y, int n), (x, y, n)) {
    double sums[16] = {0}, total = 0;
    for (int start = 0; start < n; start += 16)
#pragma GCC unroll 1
        for (int i = 0; i < 16; i++) sums[i] += x[start + i] * y[start + i];
    for (int i = 0; i < 8; i++) total += sums[i] + sums[i + 8];
    return total;
}

const char *vector_level(void) { return HAS_AVX512 ? "avx512" : HAS_AVX2 ? "avx2" : "plain"; }
