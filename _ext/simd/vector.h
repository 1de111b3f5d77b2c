/* Elementary functions on blocks of points.
 *
 * libm's exp and log are calls that stop a loop from vectorising. These are branch-free polynomials, good to
 * two units in the last place, and the functions that loop over them are compiled once for each instruction set.
 */
#ifndef OVERHAUL_VECTOR_H
#define OVERHAUL_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "simd/clones.h"

#define BLOCK 256 /* the most points that one call on a law takes */

INLINE double from_bits(uint64_t bits) { double x; memcpy(&x, &bits, 8); return x; }
INLINE uint64_t to_bits(double x) { uint64_t bits; memcpy(&bits, &x, 8); return bits; }

#define LN2_HIGH 0.693147180369123816490
#define LN2_LOW 1.90821492927058770002e-10
#define ROUNDER 6755399441055744.0 /* 1.5 * 2^52: adding it leaves the nearest integer in the low bits */

/* exp(x) = 2 * half * (1 + result), for x in [-707, 710]. */
INLINE double reduced_expm1(double x, double *half) {
    double shifted = x * 1.4426950408889634 + ROUNDER, k = shifted - ROUNDER;
    double r = (x - k * LN2_HIGH) - k * LN2_LOW, r2 = r * r, r4 = r2 * r2;
    double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
    double middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
    double high = (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600 + r * (1. / 6227020800.));
    *half = from_bits((to_bits(shifted) + 1022) << 52);
    return r + r2 * (low + r4 * (middle + r4 * high));
}

/* Results below 1e-307 are flushed to zero. */
INLINE double exp_point(double x) {
    double half, p = reduced_expm1(x < -707 ? -707 : x > 710 ? 710 : x, &half);
    return x < -707 ? 0 : (2 + 2 * p) * half;
}

INLINE double expm1_point(double x) {
    double half, p = reduced_expm1(x < -707 ? -707 : x > 710 ? 710 : x, &half);
    return 2 * (p * half + (half - 0.5));
}

INLINE double log_point(double x) {
    int tiny = x < 1e-300;
    uint64_t bits = to_bits(tiny ? x * 0x1p128 : x) + (0x3ff0000000000000 - 0x3fe6a09e667f3bcd);
    double k = from_bits((bits >> 52) | 0x4330000000000000) - (0x1p52 + 1023) - (tiny ? 128. : 0.);
    double f = from_bits((bits & 0x000fffffffffffff) + 0x3fe6a09e667f3bcd) - 1;
    /* log(1 + f) = 2 atanh(s) */
    double s = f / (2 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
    double low = (2. / 3 + z * (2. / 5)) + z2 * (2. / 7 + z * (2. / 9));
    double middle = (2. / 11 + z * (2. / 13)) + z2 * (2. / 15 + z * (2. / 17));
    double rest = z * (low + z4 * (middle + z4 * (2. / 19 + z * (2. / 21))));
    double y = k * LN2_HIGH + (f - (s * (f - rest) - k * LN2_LOW));
    y = x < INFINITY ? y : x;
    y = x < 0 ? NAN : y;
    return x == 0 ? -INFINITY : y;
}

INLINE double log1p_point(double x) {
    double u = 1 + x, y = log_point(u), correction = (x - (u - 1)) / u;
    return fabs(y) < INFINITY ? y + correction : y;
}

/* Pairwise, since the compiler may not reorder a sum to vectorise it. */
INLINE double total_of_8(const double *x) {
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

#define LOG_ROOT_TWO_PI 0.91893853320467274178

/* (1 - Phi(x)) / phi(x) for x >= 0, from a Chebyshev fit of (x + 4) times it in y = (x - 4) / (x + 4). */
INLINE double mills_ratio(double x) {
    static const double c[24] = {
        -3.744020186309987e-10,  -4.225794749133924e-09,  -1.0471399141324068e-09, 4.023625296905201e-08,
        4.366327169416851e-08,   -1.9738931713497465e-07, -3.9896597010923747e-07, 6.634658051244073e-07,
        2.567381170594176e-06,   -1.5664275229520689e-06, -1.4842471487746988e-05, 1.7911870822522725e-06,
        8.809542096224811e-05,   -4.781815834111735e-06,  -0.000579269227909388,   0.00033424436090694754,
        0.004087855669592027,    -0.008722295247696894,   -0.01890045086073445,    0.15139176231101523,
        -0.46754096299837045,    0.9704095548676185,      -1.523770910819983,      1.8932190633084853};
    double inverse = 1 / (x + 4), y = 1 - 8 * inverse, y2 = y * y, odd = c[0], even = c[1];
#pragma GCC unroll 12
    for (int j = 2; j < 24; j += 2) {
        odd = odd * y2 + c[j];
        even = even * y2 + c[j + 1];
    }
    return (odd * y + even) * inverse;
}

/* y[i] = f(x[i]) for any n; y may be x. */
void block_exp(const double *x, int n, double *y);
void block_expm1(const double *x, int n, double *y);
void block_log(const double *x, int n, double *y);

/* z = x y, and y += factor x. z may be x. */
void block_product(const double *x, const double *y, int n, double *z);
void block_add_multiple(double factor, const double *x, int n, double *y);

/* y = c[0] + c[1] x + ..., with a multiple of 8 terms. y may be x. */
void block_polynomial(const double *c, int terms, const double *x, int n, double *y);

/* Whether every x lies in [low, high]. `copy`, unless it is NULL, gets them with -0 turned into 0. */
int block_within(const double *x, int n, double low, double high, double *copy);

/* Over t = first step, (first + 1) step, ... below `end`, add exp(-t) c(t) to sums[0] and t exp(-t) d(t) to sums[1],
 * where c and d are polynomials with so many terms, lowest power first, padded with zeros to a multiple of 8. */
void block_poisson_sums(const double *c, const double *d, int terms, double first, double step, double end,
                        double *sums);

/* Multiply each real + i imag by its c + i s. */
void block_turn(const double *c, const double *s, int n, double *real, double *imag);

/* sums[j] = the sum of weight x^j exp(level + slope x), for j up to 2 and n <= BLOCK. */
void block_exp_moments(double level, double slope, const double *x, const double *weight, int n, double *sums);

double block_dot(const double *x, const double *y, int n); /* n is a multiple of 16 */

/* y[i] = exp(growth t[i]) (a cos(frequency t[i]) + b sin(frequency t[i])). */
void block_wave(double growth, double frequency, double a, double b, const double *t, int n, double *y);

/* For so many k from `first`, the sums of mass cos(2 pi k turns) and mass sin(2 pi k turns); n is a multiple of 16. */
void block_fourier_moments(const double *turns, const double *mass, int n, int first, int terms, double *cosines,
                           double *sines);

/* The Fourier series with such coefficients, at n <= BLOCK points. */
void block_fourier_sum(const double *cosines, const double *sines, int terms, const double *turns, int n, double *y);

/* The instruction set that this processor runs: "avx512", "avx2" or "plain". */
const char *vector_level(void);

#endif
