/* A flag that one thread at a time can hold. */
#ifndef OVERHAUL_LATCH_H
#define OVERHAUL_LATCH_H

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
static inline int seize(long *latch) { return !_InterlockedExchange(latch, 1); }
static inline void let_go(long *latch) { _InterlockedExchange(latch, 0); }
#else
static inline int seize(long *latch) { return !__atomic_exchange_n(latch, 1, __ATOMIC_ACQUIRE); }
static inline void let_go(long *latch) { __atomic_store_n(latch, 0, __ATOMIC_RELEASE); }
#endif

#endif
