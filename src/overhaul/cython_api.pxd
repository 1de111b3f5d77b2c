# Calls on a model of overhaul from Cython. overhaul.h says what each name means; this file does not need it.

cdef enum:
    API_VERSION = 1

cdef enum:
    OK = 0
    NEVER = 1
    NOT_CONVERGED = 3
    BAD_CONTEXT = -1
    NULL_POINTER = -2
    BAD_ARGUMENT = -3
    BAD_POLICY = -4
    REFUSED = -5
    NO_MEMORY = -6
    BUSY = -7
    NO_SEARCH = -8

cdef int optimize(void* context, const double* arguments, double* policy, double* value) noexcept nogil
cdef int evaluate(void* context, const double* arguments, const double* policy, double* value,
                  double* gradient) noexcept nogil
