# The times at which a law has its features, as stops for a mesh and as grids for a search.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

# The times after 0 at which the density starts, jumps, bends or ends.
cdef Stops* kink_stops(const Law* law, Work* work) except NULL nogil

# The same, as times from an age. NULL if none is left.
cdef Stops* kinks_after(const Law* law, double age, Work* work) except? <Stops*>1 nogil

# The grid, and a point just before each kink. A hazard that drops at a kink is highest there.
cdef Stops* with_left_limits(Stops* grid, const Law* law, Work* work) except NULL nogil

# A grid between whose points the hazard is monotone, from a stored curve that follows the law. If `far`, the grid
# of a hazard that may turn many times goes on past the curve, for as long as the law is known and may still change.
cdef const Stops* hazard_grid(const Law* law, const Curve* curve, bint far, Work* work) except NULL nogil
