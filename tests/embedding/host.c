/* A host in C: threads of its own, of which Python knows nothing, call a model on many rows. */
#include <overhaul.h>
#include <pthread.h>

#define MOST_THREADS 8

typedef struct {
    void *context;
    const double *rows, *given; /* with no policies given, it optimises */
    double *values, *by_variable;
    int *codes, first, step, n, rounds;
} Share;

static void *work(void *argument) {
    Share *s = argument;
    const overhaul_head *head = overhaul_head_of(s->context);
    for (int round = 0; round < s->rounds; round++)
        for (int i = s->first; i < s->n; i += s->step) {
            const double *row = s->rows + i * head->n_arguments;
            int place = i * head->n_variables;
            double *out = s->by_variable + place;
            s->codes[i] = s->given ? overhaul_evaluate(s->context, row, s->given + place, s->values + i, out)
                                   : overhaul_optimize(s->context, row, out, s->values + i);
        }
    return NULL;
}

void run(void **contexts, int threads, const double *rows, const double *given, int n, int rounds, double *values,
         double *by_variable, int *codes) {
    pthread_t ids[MOST_THREADS];
    Share shares[MOST_THREADS];
    for (int t = 0; t < threads; t++) {
        shares[t] = (Share){contexts[t], rows, given, values, by_variable, codes, t, threads, n, rounds};
        pthread_create(ids + t, NULL, work, shares + t);
    }
    for (int t = 0; t < threads; t++) pthread_join(ids[t], NULL);
}
