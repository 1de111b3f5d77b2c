# The lowest hazard from an age on. It bounds the failures of a unit that repairs never make younger than that.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.laws.law cimport HazardShape, Law
from overhaul._ext.runtime.work cimport Work

cdef struct LeastHazard:
    const Law* law
    HazardShape shape
    double limit          # of the hazard
    const Stops* grid     # only for a hazard that may turn many times
    double* later         # the lowest from each point of the grid on

cdef int survey_hazard(LeastHazard* out, const Law* law, Work* work) except -1 nogil
cdef double least_hazard(const LeastHazard* survey, double age) noexcept nogil

# With no fixed cost, a cost rate near T = 0 is a cost times the mean hazard up to T. NaN if its slope cannot be told.
cdef double slope_at_zero(const Law* law, double cost) noexcept nogil
