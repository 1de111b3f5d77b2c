# The best policy of minor_failure.pyx without bounds, for smooth laws, on one mesh that serves every count of updates.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Setting:
    Law life, minor, update
    double c1, cT, cF, cN

cdef struct Swept:
    double age, updates, value, baseline
    double error   # relative

# False if it cannot vouch for the result.
cdef bint sweep_counts(const Setting* setting, Swept* out, Work* work) except -1 nogil
