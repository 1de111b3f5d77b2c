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

const char *vector_level(void) {
#ifdef OVERHAUL_CLONES
    if (__builtin_cpu_supports("x86-64-v4")) return "avx512";
    if (__builtin_cpu_supports("x86-64-v3")) return "avx2";
#endif
    return "plain";
}
