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

const char *vector_level(void) {
#ifdef OVERHAUL_CLONES
    if (__builtin_cpu_supports("x86-64-v4")) return "avx512";
    if (__builtin_cpu_supports("x86-64-v3")) return "avx2";
#endif
    return "plain";
}
