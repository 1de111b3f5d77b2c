# What happens in one cycle of the delay-time model, with visits at a given interval.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.equations.lattice_sums cimport Lattice

cdef struct Parts:         # means
    double failures
    double chances         # visits that come while there is a defect
    double exposure        # the time for which there is one

cdef struct Defects:
    Lattice defect, delay
    const Stops* defect_kinks
    const Stops* delay_kinks
    double detection
    Parts floor            # each part is accurate relative to the larger of itself and this

cdef struct Course:
    Parts mean, error      # the errors are absolute
    Parts range            # how much each depends on the wait for the first visit after the defect
    double early_visits    # before the defect
    double unevenness      # of that wait: how far its law lies from the uniform one, on both sides together

# For a positive, finite interval, and a defect with a finite mean time.
cdef int follow_cycle(Defects* defects, double interval, double rtol, Course* out) except -1 nogil
