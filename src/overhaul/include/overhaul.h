/* Calls on a model of overhaul from C or C++.
 *
 * Python makes the model, and hands over `model.native().context`. Nothing needs to be linked or initialised, since a
 * context carries its own functions. A call does not need Python's global lock, and never takes it.
 *
 * A context serves one call at a time, so each thread needs its own. It lives as long as the object that `native`
 * returned.
 */
#ifndef OVERHAUL_H
#define OVERHAUL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A later version only adds: codes, and members at the end of `overhaul_head`. */
#define OVERHAUL_API_VERSION 1
#define OVERHAUL_MARK 0x6F766572u

/* What a call returns. After a negative code its outputs are NaN, unless the context itself is bad. */
enum {
    OVERHAUL_OK = 0,            /* the policy is the best of all, or the value is accurate */
    OVERHAUL_NEVER = 1,         /* it is best never to act, so the policy is infinite */
    OVERHAUL_NOT_CONVERGED = 3, /* there is a result, but it missed its accuracy or the search met a limit */
    OVERHAUL_BAD_CONTEXT = -1,
    OVERHAUL_NULL_POINTER = -2,
    OVERHAUL_BAD_ARGUMENT = -3,
    OVERHAUL_BAD_POLICY = -4,
    OVERHAUL_REFUSED = -5,
    OVERHAUL_NO_MEMORY = -6,
    OVERHAUL_BUSY = -7,
    OVERHAUL_NO_SEARCH = -8
};

/* `arguments` is a row in the order of `native.names`. `policy` and `gradient` are in that of `native.variables`.
 * `gradient` may be NULL. A variable that is a count has no slope, and its place in the gradient gets NaN. */
typedef int (*overhaul_optimize_function)(void *context, const double *arguments, double *policy, double *value);
typedef int (*overhaul_evaluate_function)(void *context, const double *arguments, const double *policy, double *value,
                                          double *gradient);

/* How every context starts. */
typedef struct {
    uint32_t mark, version;
    int32_t n_arguments, n_variables;
    overhaul_optimize_function optimize;
    overhaul_evaluate_function evaluate;
} overhaul_head;

/* NULL if this is no context, or one that has ended, or one from a release older than this header. */
static inline const overhaul_head *overhaul_head_of(const void *context) {
    const overhaul_head *head = (const overhaul_head *)context;
    return head && head->mark == OVERHAUL_MARK && head->version >= OVERHAUL_API_VERSION ? head : NULL;
}

/* The best policy, and the objective under it. */
static inline int overhaul_optimize(void *context, const double *arguments, double *policy, double *value) {
    const overhaul_head *head = overhaul_head_of(context);
    return head ? head->optimize(context, arguments, policy, value) : OVERHAUL_BAD_CONTEXT;
}

/* The objective under a policy, and its slope in each variable. */
static inline int overhaul_evaluate(void *context, const double *arguments, const double *policy, double *value,
                                    double *gradient) {
    const overhaul_head *head = overhaul_head_of(context);
    return head ? head->evaluate(context, arguments, policy, value, gradient) : OVERHAUL_BAD_CONTEXT;
}

/* A code in words. In Python, `native.last_error` also names the argument. */
static inline const char *overhaul_describe(int code) {
    switch (code) {
    case OVERHAUL_OK: return "the result is accurate";
    case OVERHAUL_NEVER: return "it is best never to act";
    case OVERHAUL_NOT_CONVERGED: return "the result missed its accuracy, or the search met a limit";
    case OVERHAUL_BAD_CONTEXT: return "this is no context, or its native object has been dropped";
    case OVERHAUL_NULL_POINTER: return "a pointer other than the gradient is NULL";
    case OVERHAUL_BAD_ARGUMENT: return "a number in the row is out of its range";
    case OVERHAUL_BAD_POLICY: return "a policy variable is out of its range";
    case OVERHAUL_REFUSED: return "the model cannot take these numbers together";
    case OVERHAUL_NO_MEMORY: return "memory ran out";
    case OVERHAUL_BUSY: return "another thread is using this context; make one for each thread";
    case OVERHAUL_NO_SEARCH: return "this model has no search for a best policy; evaluate each strategy";
    default: return "an unknown code";
    }
}

#ifdef __cplusplus
}
#endif

#endif
