from overhaul._ext.models.shock_cycle cimport Health

cdef enum:
    BOUNDED_SHOCKS = 256   # the most that a Health may count, and the longest interval

# A bound on how much a narrower margin can raise (mean healthy time) - share * (mean cycle), with visits every x.
cdef double narrowing_gain(const Health* health, double x, double share) noexcept nogil
