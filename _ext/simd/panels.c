#include "simd/panels.h"

#include <stddef.h>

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

/* The even and the odd terms each obey Clenshaw's recurrence in T_2(z). Two short chains are quicker than one long. */
INLINE double clenshaw(const double *c, double z) {
    double twice = 4 * z * z - 2, even = c[ORDER - 2], odd = c[ORDER - 1], even_next = 0, odd_next = 0;
#pragma GCC unroll 8
    for (int j = ORDER - 4; j > 0; j -= 2) {
        double even_now = twice * even + (c[j] - even_next), odd_now = twice * odd + (c[j + 1] - odd_next);
        even_next = even, even = even_now, odd_next = odd, odd = odd_now;
    }
    return (twice / 2 * even + (c[0] - even_next)) + z * ((twice - 1) * odd + (c[1] - odd_next));
}

CLONED(void, series_values, (const double *restrict c, const double *restrict z, int n, double *restrict y),
       (c, z, n, y)) {
    for (int i = 0; i < n; i++) y[i] = clenshaw(c, z[i]);
}

CLONED(void, series_across,
       (const double *restrict c, double start, double width, const double *base, const double *t, int n, double *y),
       (c, start, width, base, t, n, y)) {
    double level = base ? *base : 0, stretch = base ? 1 : 0;
    for (int i = 0; i < n; i++) {
        double offset = t[i] - start < width ? t[i] - start : width;
        offset = offset > 0 ? offset : 0;
        y[i] = level + (stretch ? offset : 1) * clenshaw(c, offset / width * 2 - 1);
    }
}

CLONED(void, series_probes, (const Probe *probes, int n), (probes, n)) {
    for (const Probe *p = probes; p < probes + n; p++) *p->y = p->base + p->factor * clenshaw(p->c, p->z);
}

CLONED(void, series_transform, (const double *restrict matrix, const double *restrict x, double *restrict y),
       (matrix, x, y)) {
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

CLONED(void, series_combine,
       (const double *restrict rows, const double *restrict x, int terms, int size, double *restrict y),
       (rows, x, terms, size, y)) {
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

CLONED(void, series_multiply, (const Stretch *restrict s, const double *restrict fractions, double *restrict y),
       (s, fractions, y)) {
    const double *restrict f = s->f, *restrict g = s->g;
    double df = s->f1 - s->f0, dg = s->g1 - s->g0;
#pragma GCC unroll 1
    for (int i = 0; i < LANES; i++) { /* four recurrences at once keep the processor busy */
        double x = fractions[i], z = fractions[LANES + i];
        y[i] = clenshaw(f, s->f0 + df * x) * clenshaw(g, s->g0 + dg * x);
        y[LANES + i] = clenshaw(f, s->f0 + df * z) * clenshaw(g, s->g0 + dg * z);
    }
}

/* A polynomial in powers of z at the Gauss nodes between z0 and z1. Each lane takes a node and its mirror image. */
INLINE void at_nodes(const double *restrict c, double z0, double z1, double *restrict y) {
#pragma GCC unroll 1
    for (int i = 0; i < LANES; i++) {
        double step = (z1 - z0) * GAUSS_NODES[i], left = z0 + step, right = z1 - step;
        double left_even = c[ORDER - 2], left_odd = c[ORDER - 1], right_even = left_even, right_odd = left_odd;
#pragma GCC unroll 8
        for (int j = ORDER - 4; j >= 0; j -= 2) {
            left_even = left_even * (left * left) + c[j], left_odd = left_odd * (left * left) + c[j + 1];
            right_even = right_even * (right * right) + c[j], right_odd = right_odd * (right * right) + c[j + 1];
        }
        y[i] = left_even + left * left_odd, y[LANES + i] = right_even + right * right_odd;
    }
}

typedef struct { /* a stretch of a convolution, on which each factor is one polynomial */
    const Panel *f, *g;
    double f0, f1, g0, g1, length;
} Overlap;

INLINE void add_overlap(Overlap s, double *restrict sums) {
    double f[ORDER], g[ORDER];
    at_nodes(s.f->c, s.f0, s.f1, f);
    at_nodes(s.g->c, s.g0, s.g1, g);
#pragma GCC unroll 1
    for (int i = 0; i < LANES; i++) sums[i] += s.length * GAUSS_WEIGHTS[i] * (f[i] * g[i] + f[LANES + i] * g[LANES + i]);
}

INLINE void add_head(const Panel *head, const Panel *g, double t, double *restrict sums) {
    double y[ORDER], rest = t - g->a;
    at_nodes(g->c, rest * g->base - 1, (rest - head->b) * g->base - 1, y);
#pragma GCC unroll 1
    for (int i = 0; i < LANES; i++) sums[i] += head->c[i] * y[i] + head->c[ORDER - 1 - i] * y[LANES + i];
}

/* The first panel with b >= t, or else the last. It is sought from the place of the last one found. */
INLINE const Panel *seek(const Factor *f, const Panel *near, double t) {
    for (ptrdiff_t jump = f->n / 2; jump > 16; jump /= 2) /* a long curve */
        if (jump < f->powers + f->n - near && near[jump].b < t) near += jump;
    while (near > f->powers && near[-1].b >= t) near--;
    while (near < f->powers + f->n - 1 && near->b < t) near++;
    return near;
}

INLINE double lesser(double a, double b) { return a < b ? a : b; }

/* The integral for x up to t / 2. There t minus a break of g is exact, so no sliver of a panel is lost.
 * The last stretch is returned and not added; it has no length if there is none. */
INLINE Overlap first_half(const Factor *f, const Factor *g, double t, const Panel **near, double *restrict sums) {
    double stop = lesser(t / 2, f->end), x = t > g->end ? t - g->end : 0;
    Overlap last = {0};
    if (!(x < stop)) return last;
    const Panel *q = near[1] = seek(g, near[1], t);
    double room = x > 0 ? x : lesser(stop, t - q->a);
    const Panel *p = near[0] = seek(f, near[0], room);
    p += p->b <= room;
    if (x == 0 && p > f->powers) {
        add_head(f->heads + (p - 1 - f->powers), q, t, sums);
        x = p[-1].b;
        if (!(x < stop)) return last;
    }
    for (;;) {
        double rest = t - q->a, high = lesser(lesser(p->b, rest), stop);
        if (high > x) {
            last = (Overlap){p, q, (x - p->a) * p->base - 1, (high - p->a) * p->base - 1, (rest - x) * q->base - 1,
                             (rest - high) * q->base - 1, high - x};
            if (!(high < stop)) return last;
            add_overlap(last, sums);
            x = high;
        }
        p += p->b <= x, q -= rest <= x;
    }
}

CLONED(void, series_convolutions, (const Factor *f, const Factor *g, const double *t, int n, double *y),
       (f, g, t, n, y)) {
    const Panel *near[2][2] = {{f->powers, g->powers}, {g->powers, f->powers}};
    for (int i = 0; i < n; i++) {
        double sums[LANES] = {0};
        Overlap left = first_half(f, g, t[i], near[0], sums), right = first_half(g, f, t[i], near[1], sums);
        if (left.f == right.g && left.g == right.f) /* neither has a break at t / 2 */
            left.f1 = right.g0, left.g1 = right.f0, left.length += right.length;
        else if (right.length > 0)
            add_overlap(right, sums);
        if (left.length > 0) add_overlap(left, sums);
        y[i] = total_of_8(sums);
    }
}

CLONED(void, series_moments, (const Rule *restrict rules, int n, double *restrict moments), (rules, n, moments)) {
    double sums[ORDER][LANES];
#pragma GCC unroll 16
    for (int j = 0; j < ORDER; j++)
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) sums[j][i] = 0;
    for (const Rule *rule = rules; rule < rules + n; rule++) {
        const double *restrict masses = rule->masses;
#pragma GCC unroll 1
        for (int i = 0; i < LANES; i++) {
            double step = (rule->z1 - rule->z0) * GAUSS_NODES[i], y = rule->z0 + step, z = rule->z1 - step;
            double left_before = masses[i], left = left_before * y;
            double right_before = masses[ORDER - 1 - i], right = right_before * z;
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
    for (int j = 0; j < ORDER; j++) moments[j] = total_of_8(sums[j]);
}

CLONED(void, gauss_rule, (double a, double b, double *restrict x, double *restrict weight), (a, b, x, weight)) {
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) x[i] = a + (b - a) * GAUSS_NODES[i], weight[i] = (b - a) * GAUSS_WEIGHTS[i];
}

CLONED(void, series_quadrature, (const double *restrict f, double f0, double f1, double start, double width,
                                 double *restrict x, double *restrict mass),
       (f, f0, f1, start, width, x, mass)) {
#pragma GCC unroll 1
    for (int i = 0; i < ORDER; i++) {
        x[i] = start + width * GAUSS_NODES[i];
        mass[i] = width * GAUSS_WEIGHTS[i] * clenshaw(f, f0 + (f1 - f0) * GAUSS_NODES[i]);
    }
}

CLONED(void, series_solve, (double *restrict matrix, double *restrict rhs), (matrix, rhs)) {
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
