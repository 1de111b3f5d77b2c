#include "panels.h"

#include "vector.h"

/* The Gauss-Legendre rule on [0, 1]. */
static const double GAUSS_NODES[ORDER] = {
    0.005299532504175033, 0.02771248846338371, 0.06718439880608412, 0.12229779582249849, 0.19106187779867811,
    0.2709916111713863, 0.35919822461037054, 0.4524937450811813, 0.5475062549188188, 0.6408017753896295,
    0.7290083888286137, 0.8089381222013219, 0.8777022041775016, 0.9328156011939158, 0.9722875115366163,
    0.994700467495825};
static const double GAUSS_WEIGHTS[ORDER] = {
    0.013576229705877048, 0.031126761969323947, 0.04757925584124639, 0.06231448562776694, 0.07479799440828837,
    0.08457825969750127, 0.09130170752246179, 0.09472530522753425, 0.09472530522753425, 0.09130170752246179,
    0.08457825969750127, 0.07479799440828837, 0.06231448562776694, 0.04757925584124639, 0.031126761969323947,
    0.013576229705877048};

INLINE double clenshaw(const double *c, double z) {
    double next = 0, current = c[ORDER - 1], twice = 2 * z;
#pragma GCC unroll 16
    for (int j = ORDER - 2; j > 0; j--) {
        double value = twice * current + (c[j] - next);
        next = current, current = value;
    }
    return z * current + (c[0] - next);
}

/* Pairwise, since the compiler may not reorder a sum to vectorise it. */
INLINE double total(const double *x) {
    double half[8], quarter[4];
    for (int i = 0; i < 8; i++) half[i] = x[i] + x[i + 8];
    for (int i = 0; i < 4; i++) quarter[i] = half[i] + half[i + 4];
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

CLONED void series_values(const double *restrict c, const double *restrict z, int n, double *restrict y) {
    for (int i = 0; i < n; i++) y[i] = clenshaw(c, z[i]);
}

CLONED void series_transform(const double *restrict matrix, const double *restrict x, double *restrict y) {
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) {
        double even = 0, odd = 0;
#pragma GCC unroll 8
        for (int j = 0; j < ORDER; j += 2) {
            even += x[j] * matrix[j * ORDER + i];
            odd += x[j + 1] * matrix[(j + 1) * ORDER + i];
        }
        y[i] = even + odd;
    }
}

CLONED double series_mean_product(const double *restrict f, double f0, double f1, const double *restrict g,
                                  double g0, double g1) {
    double terms[ORDER];
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) {
        double x = GAUSS_NODES[i];
        terms[i] = GAUSS_WEIGHTS[i] * clenshaw(f, f0 + (f1 - f0) * x) * clenshaw(g, g0 + (g1 - g0) * x);
    }
    return total(terms);
}

CLONED void series_moments(const double *restrict f, double f0, double f1, double t0, double t1, double weight,
                           double *restrict moments) {
    double terms[ORDER][ORDER];
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) {
        double x = GAUSS_NODES[i], z = t0 + (t1 - t0) * x;
        double before = weight * GAUSS_WEIGHTS[i] * clenshaw(f, f0 + (f1 - f0) * x), current = before * z;
        terms[0][i] = before;
#pragma GCC unroll 16
        for (int j = 1; j < ORDER; j++) {
            double next = 2 * z * current - before;
            terms[j][i] = current;
            before = current, current = next;
        }
    }
#pragma GCC unroll 1
    for (int j = 0; j < ORDER; j++) moments[j] += total(terms[j]);
}

CLONED void series_quadrature(const double *restrict f, double f0, double f1, double start, double width,
                              double *restrict x, double *restrict mass) {
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) {
        x[i] = start + width * GAUSS_NODES[i];
        mass[i] = width * GAUSS_WEIGHTS[i] * clenshaw(f, f0 + (f1 - f0) * GAUSS_NODES[i]);
    }
}

CLONED void series_solve(double *restrict matrix, double *restrict rhs) {
    double pivot[ORDER];
    for (int j = 0; j < ORDER; j++) {
        int best = j;
        for (int i = j + 1; i < ORDER; i++)
            if (fabs(matrix[i * ORDER + j]) > fabs(matrix[best * ORDER + j])) best = i;
        double inverse = 1 / matrix[best * ORDER + j], right = rhs[best] * inverse;
        for (int m = 0; m < ORDER; m++) pivot[m] = matrix[best * ORDER + m] * inverse;
        memmove(matrix + best * ORDER, matrix + j * ORDER, sizeof pivot);
        memcpy(matrix + j * ORDER, pivot, sizeof pivot);
        rhs[best] = rhs[j], rhs[j] = right;
        for (int i = j + 1; i < ORDER; i++) {
            double factor = matrix[i * ORDER + j];
#pragma GCC unroll 1
            for (int m = 0; m < ORDER; m++) matrix[i * ORDER + m] -= factor * pivot[m];
            rhs[i] -= factor * right;
        }
    }
    for (int j = ORDER - 1; j > 0; j--)
        for (int i = 0; i < j; i++) rhs[i] -= matrix[i * ORDER + j] * rhs[j];
}
