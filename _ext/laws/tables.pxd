# Tabulated laws in standard form. laws/_scipy/tables.py makes the tables, and blend_fit.py the blends.

cdef struct Doubts:          # the errors that only some results feel
    double limit             # relative, of the hazard's limit; infinite if that is a guess
    double area              # relative, of the mean, from the far upper tail
    double lower, upper      # absolute, of F and of S, in a tail that has no relative accuracy

cdef struct Table:
    # log H and its slope, as Chebyshev series in u = log z, or in u = log(z / (1 - z)) if z is bounded by 1.
    int n, n_kinks
    const double* edges      # n + 1 values of u
    const double* series     # two for each panel
    const double* kinks      # the z at which the density is not smooth
    bint bounded
    bint power_tail          # past the last edge H is linear in u; otherwise log H is
    double hazard_limit, error
    Doubts doubts

# The table of a law among the `Tables` of a workspace. It lasts until another law of that resource is opened.
cdef const Table* open_table(const void* resource, size_t law) noexcept nogil

cdef void table_hazards(const Table* table, const double* z, int n, double* H, double* h) noexcept nogil  # n <= BLOCK
cdef double table_inverse(const Table* table, double H) noexcept nogil
