# The three shares of time on which the wear model's cost rests, without the rest of the stationary law.

from overhaul._ext.models.wear_law cimport Wear
from overhaul._ext.runtime.work cimport Curve

cdef struct Shares:         # not normalised: divide by failed + up
    double failed, repairable, up
    double error            # relative

cdef struct Section:        # under "skip", what one threshold gives for any rate of visits up to `most_visits`
    double threshold, most_visits
    double* exponent        # Q at the nodes of a quadrature
    double* time            # its weights for the time spent,
    double* gain            # and for the time that repairs add above the threshold
    int n
    double last, above      # Q at state 0, and the time from the top down to the threshold
    double error

cdef struct Sweep:          # under "clip", what one rate of visits gives for any threshold
    double visits
    Curve* repairable
    Curve* gained           # int f G

# All that these make is in scratch memory.
cdef int shares(const Wear* wear, double visits, double threshold, Shares* out) except -1 nogil

# The same, as mean numbers of visits in a cycle, which ends at each visit that lifts the state past the threshold.
cdef int cycle_shares(const Wear* wear, double visits, double threshold, Shares* out) except -1 nogil

cdef int make_section(const Wear* wear, double most_visits, double threshold, Section* out) except -1 nogil
cdef Shares section_shares(const Section* section, double visits) noexcept nogil

# G, by state, up to the highest threshold.
cdef Curve* repair_gain(const Wear* wear, double highest) except NULL nogil

# False if the density grows too much for one curve to hold both of its ends.
cdef bint make_sweep(const Wear* wear, double visits, const Curve* gain, double highest, Sweep* out) except -1 nogil
cdef void sweep_shares(const Wear* wear, const Sweep* sweep, const double* thresholds, int n,
                       Shares* out) noexcept nogil   # n <= BLOCK
