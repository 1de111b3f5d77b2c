# Sums of a function at evenly spaced times (k + offset) * step, for k = 0, 1, ...
#
# Such a sum is near the function's area over the step. What is given is its excess over that, which keeps its digits
# however many terms there are. Offsets lie from 0 to 1, and a call takes ORDER of them at most.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

cdef struct Lattice:   # for the sums of a law's survival function
    Law law
    double mean
    double end         # past it nothing survives
    double error       # absolute, of the last excess
    Work* work

cdef int open_lattice(Lattice* lattice, const Law* law, Work* work) except -1 nogil

# How many terms a sum has, or 0 if they are too many to add one by one.
cdef int few_terms(const Lattice* lattice, double step) noexcept nogil

cdef int survival_excess(Lattice* lattice, double step, const double* offsets, int n, double* excess) except -1 nogil

# The same for a curve, which is zero past its last panel.
cdef int curve_excess(const Curve* curve, double step, const double* offsets, int n, double* excess,
                      Work* work) except -1 nogil
