# The maximum of a smooth function of any number of parameters, by Newton's method with damping.

from overhaul._ext.runtime.work cimport Work

# Fill the value, the gradient and the whole matrix of second derivatives. The value may be NaN or infinite.
ctypedef int (*Surface)(void* context, const double* x, double* value, double* gradient,
                        double* hessian) except -1 nogil

cdef enum Ending:
    SUMMIT,    # the matrix is negative definite, and the last step was negligible
    OUTSIDE,   # a step uphill passed a limit
    STALLED    # or out of steps

# x is the start, and then the end. A parameter whose limits are equal is held where it is. Returns an `Ending`.
cdef int climb(Surface surface, void* context, int n, double* x, const double* least, const double* most,
               int steps, Work* work) except -1 nogil


cdef class Landscape:    # a subclass fills these in
    cdef Surface surface
    cdef void* context
    cdef Work* work
    cdef double offset       # what the unit of time adds to the value
    cdef readonly int size   # the number of parameters
