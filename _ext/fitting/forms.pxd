# The forms of law that can be fitted: one family with or without a location, or two parts of one family.
#
# Ages are those of laws/estimator.pxd. A part has two parameters: the logarithms of its shape, and of its scale over
# the reference. Those of each part come first, and then the logarithm of the location over the reference, or the
# logarithm of the odds of the first part of a mixture.

from overhaul._ext.fitting.jets cimport MOST_OWN, Wide
from overhaul._ext.laws.estimator cimport Estimator, Jet, Working

cdef enum Joining:
    ALONE, LOCATED, MIXED, COMPETING

cdef enum:
    RUN = 64   # the most ages in a call

cdef struct Part:
    Working working
    Jet u, v       # as functions of the part's two parameters

cdef struct Form:
    const Estimator* family
    Joining joining
    int n                     # parameters
    double stretch[MOST_OWN]  # how each moves with the logarithm of the time scale
    # These follow the parameters.
    Part parts[2]
    double last
    Wide log_shares[2]

cdef Form open_form(const Estimator* family, Joining joining) noexcept nogil
cdef void set_parameters(Form* form, const double* parameters) noexcept nogil

cdef Jet in_own_parameters(const Part* part, Jet a) noexcept nogil

cdef void cumulative_hazards(const Form* form, const double* x, int n, Wide* out) noexcept nogil
cdef void log_densities(const Form* form, const double* x, int n, Wide* out) noexcept nogil   # of x

# The logarithm of the chance of failing by x, for a unit that has survived to x - width.
cdef void log_chances(const Form* form, const double* x, const double* width, int n, Wide* out) noexcept nogil
