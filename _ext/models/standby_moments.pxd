# The moments of a standby strategy's loss, K1 X + K Y, in one pass. The symbols are those of standby_system.pyx.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Loss:
    Law later          # of the life less the delay
    Law repair
    double K1, K2, K, c

cdef struct Moments:
    double mean, variance
    double error                            # relative, of either
    double by_delay, spared, spared_time    # the derivative of E[X]; E[exp(-c R)]; and E[R exp(-c R)]

# False if it cannot vouch for them. The last three are filled only `with_gradient`.
cdef bint loss_moments(const Loss* loss, bint with_gradient, Moments* out, Work* work) except -1 nogil
