/* One body, compiled for several instruction sets, of which each call takes the widest that the processor has:
 *
 *     CLONED(void, halve, (double *x, int n), (x, n)) { ... }
 *
 * The attribute target_clones is shorter, but serves only GCC on glibc. Before version 18, Clang's cannot ask for AVX2
 * and fused multiply-add together without also asking for a make of processor.
 */
#ifndef OVERHAUL_CLONES_H
#define OVERHAUL_CLONES_H

#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define INLINE static __forceinline
#else
#define INLINE static inline
#endif

#ifdef OVERHAUL_CLONES

#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#define HAS_AVX512 \
    (HAS_AVX2 && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && \
     __builtin_cpu_supports("avx512bw"))

#define CLONE(features) static __attribute__((noinline, target(features)))
#define CLONED(type, name, parameters, arguments) \
    INLINE type name##_body parameters; \
    CLONE("avx2,fma,avx512dq,avx512vl,avx512bw") type name##_avx512 parameters { return name##_body arguments; } \
    CLONE("avx2,fma") type name##_avx2 parameters { return name##_body arguments; } \
    CLONE("sse2") type name##_plain parameters { return name##_body arguments; } \
    type name parameters { \
        return HAS_AVX512 ? name##_avx512 arguments : HAS_AVX2 ? name##_avx2 arguments : name##_plain arguments; \
    } \
    INLINE type name##_body parameters

#else

#define HAS_AVX2 0
#define HAS_AVX512 0
#define CLONED(type, name, parameters, arguments) type name parameters

#endif

#endif
