#include "simd/panels.h"

#include "simd/vector.h"

#define LANES 8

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
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

CLONED void series_values(const double *restrict c, const double *restrict z, int n, double *restrict y) {
    for (int i = 0; i < n; i++) y[i] = clenshaw(c, z[i]);
}

CLONED void series_across(const double *restrict c, double start, double width, const double *base, const double *t,
                          int n, double *y) {
    double level = base ? *base : 0, stretch = base ? 1 : 0;
    for (int i = 0; i < n; i++) {
        double offset = t[i] - start < width ? t[i] - start : width;
        offset = offset > 0 ? offset : 0;
        y[i] = level + (stretch ? offset : 1) * clenshaw(c, offset / width * 2 - 1);
    }
}

CLONED void series_probes(const Probe *probes, int n) {
    const Probe *p = probes;
    for (; p + 4 <= probes + n; p += 4) { /* one recurrence alone would leave the processor waiting on each step */
        double next[4] = {0}, current[4];
        for (int i = 0; i < 4; i++) current[i] = p[i].c[ORDER - 1];
#pragma GCC unroll 16
        for (int j = ORDER - 2; j > 0; j--)
#pragma GCC unroll 4
            for (int i = 0; i < 4; i++) {
                double value = 2 * p[i].z * current[i] + (p[i].c[j] - next[i]);
                next[i] = current[i], current[i] = value;
            }
        for (int i = 0; i < 4; i++) current[i] = p[i].z * current[i] + (p[i].c[0] - next[i]);
        for (int i = 0; i < 4; i++) *p[i].y = p[i].base + p[i].factor * current[i];
    }
    for (; p < probes + n; p++) *p->y = p->base + p->factor * clenshaw(p->c, p->z);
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

CLONED void series_combine(const double *restrict rows, const double *restrict x, int terms, int size,
                           double *restrict y) {
    int j = terms;
    for (int i = 0; i < size; i++) y[i] = 0;
    for (; j >= 4; j -= 4) {
        const double *a = rows + (size_t)(j - 1) * size, *b = a - size, *c = b - size, *d = c - size;
        for (int i = 0; i < size; i++)
            y[i] = y[i] + x[j - 1] * a[i] + x[j - 2] * b[i] + x[j - 3] * c[i] + x[j - 4] * d[i];
    }
    while (j--)
        for (int i = 0; i < size; i++) y[i] += x[j] * rows[j * size + i];
}

CLONED void series_multiply(const Stretch *restrict s, const double *restrict fractions, double *restrict y) {
    const double *restrict f = s->f, *restrict g = s->g;
    double df = s->f1 - s->f0, dg = s->g1 - s->g0;
#pragma GCC unroll 1
    for (int i = 0; i < LANES; i++) { /* four recurrences at once keep the processor busy */
        double x = fractions[i], z = fractions[LANES + i];
        y[i] = clenshaw(f, s->f0 + df * x) * clenshaw(g, s->g0 + dg * x);
        y[LANES + i] = clenshaw(f, s->f0 + df * z) * clenshaw(g, s->g0 + dg * z);
    }
}

CLONED double series_products(const Stretch *restrict stretches, int n) {
    double sums[LANES] = {0};
    for (const Stretch *s = stretches; s < stretches + n; s++) {
        const double *restrict f = s->f, *restrict g = s->g;
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) { /* the rule is symmetric, so each lane takes a node and its mirror image */
            double x = GAUSS_NODES[i], df = (s->f1 - s->f0) * x, dg = (s->g1 - s->g0) * x;
            double left = clenshaw(f, s->f0 + df) * clenshaw(g, s->g0 + dg);
            double right = clenshaw(f, s->f1 - df) * clenshaw(g, s->g1 - dg);
            sums[i] += s->length * GAUSS_WEIGHTS[i] * (left + right);
        }
    }
    return total(sums);
}

CLONED void series_moments(const Stretch *restrict stretches, int n, double *restrict moments) {
    double sums[ORDER][LANES];
#pragma GCC unroll 16
    for (int j = 0; j < ORDER; j++)
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) sums[j][i] = 0;
    for (const Stretch *s = stretches; s < stretches + n; s++) {
        const double *restrict f = s->f;
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) {
            double x = GAUSS_NODES[i], df = (s->f1 - s->f0) * x, dg = (s->g1 - s->g0) * x;
            double y = s->g0 + dg, z = s->g1 - dg, weight = s->length * GAUSS_WEIGHTS[i];
            double left_before = weight * clenshaw(f, s->f0 + df), left = left_before * y;
            double right_before = weight * clenshaw(f, s->f1 - df), right = right_before * z;
            sums[0][i] += left_before + right_before;
#pragma GCC unroll 16
            for (int j = 1; j < ORDER; j++) {
                double left_next = 2 * y * left - left_before, right_next = 2 * z * right - right_before;
                sums[j][i] += left + right;
                left_before = left, left = left_next, right_before = right, right = right_next;
            }
        }
    }
#pragma GCC unroll 1
    for (int j = 0; j < ORDER; j++) moments[j] = total(sums[j]);
}

CLONED void gauss_rule(double a, double b, double *restrict x, double *restrict weight) {
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) x[i] = a + (b - a) * GAUSS_NODES[i], weight[i] = (b - a) * GAUSS_WEIGHTS[i];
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
