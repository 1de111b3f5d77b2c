# These two are all that overhaul.cython_api exports, and their signatures are released.

cdef int optimize(void* context, const double* arguments, double* policy, double* value) noexcept nogil
cdef int evaluate(void* context, const double* arguments, const double* policy, double* value,
                  double* gradient) noexcept nogil
