# The availability of a cycle of exponential stages, by poles and residues.

from overhaul._ext.runtime.work cimport Work
from overhaul._ext.transforms.residues cimport Terms

cdef struct Stage:
    double rate
    bint up

# The terms, in scratch memory, include the constant one. The first stage is up.
cdef int cycle_terms(const Stage* stages, int n, bint cluster, Terms* out, Work* work) except -1 nogil
