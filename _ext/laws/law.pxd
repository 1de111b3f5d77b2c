# The interface of a probability law. A law is shift + scale * Z, and its `Family` describes Z.
#
# Kernels use the `law_` functions, and never name a family. Those functions allow for the scale and the shift, and
# withhold what a shift makes untrue, so an entry need think only of its standard form.

from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, floor

from overhaul._ext.laws.age_batch cimport AgeBatch
from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.estimator cimport Estimator
from overhaul._ext.runtime.work cimport Key, Work, key_address, key_number

cdef enum HazardShape:
    CONSTANT, RISING, FALLING
    HUMPED               # it rises at most once, and then falls
    IRREGULAR            # it may turn any number of times

cdef struct LawRow:      # a law's columns in an asset's row
    double kind          # from `register`; or -1 - i for a law of the i-th resource, which `shape` then numbers
    double shape, scale, shift

cdef struct Law:
    const Family* family
    double shape, scale, shift
    double constant      # whatever the family's `open` works out from the shape
    const void* data     # a table, or parts. It lasts until another law of the same resource is opened

cdef struct Doubts:      # the errors that only some results feel, of a law that is known from samples
    double limit         # relative, of the hazard's limit; infinite if that is a guess
    double area          # relative, of the mean, from the far upper tail
    double lower, upper  # absolute, of F and of S, in a tail that has no relative accuracy
    double first, last   # the times outside which it is only extrapolated

cdef struct Ladder:      # times in geometric steps
    double low, high, ratio

cdef enum:
    SERIES_TERMS = 40

cdef struct PowerSeries:  # c[0] x + c[1] x^2 + ..., where x = (t / scale)^power
    double scale, power
    double reach          # the x up to which it holds
    double error          # relative
    double c[SERIES_TERMS]

ctypedef double (*Property)(const Law* law) noexcept nogil
ctypedef void (*BatchRule)(AgeBatch* batch, int n) noexcept nogil

cdef struct Batches:     # across assets: see age_batch.h. Each may be NULL
    BatchRule costs, optima, minimal_optima

cdef struct Family:
    # All times are those of Z. Only `hazards` is needed; after each of the others stands what happens without it.
    void (*hazards)(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil  # for any z
    void (*open)(Law* law, const void* resource) noexcept nogil           # nothing is prepared
    void (*densities)(const Law* law, const double* z, int n, double* f) noexcept nogil  # from the hazards; z > 0
    double (*inverse)(const Law* law, double H) noexcept nogil            # Newton's method
    void (*gained)(const Law* law, double age, const double* z, int n, double* H, double* h) noexcept nogil  # Gauss
    double (*next_kink)(const Law* law, double z) noexcept nogil          # the density is smooth inside the support
    double (*draw)(const Law* law, Stream* stream) except -1 nogil        # by the inverse
    Property mean        # S is integrated; so it is too if this gives NaN
    Property middle      # the median
    Property reach       # the middle
    Property end         # infinity
    Property error       # a few roundings
    Doubts (*doubts)(const Law* law) noexcept nogil                       # none

    # Traits. Without them, kernels assume the worst.
    HazardShape (*hazard_shape)(const Law* law) noexcept nogil
    Property stages

    # Shortcuts. Without them, kernels take their general routes.
    Law (*sum)(const Law* law, double n) noexcept nogil
    bint (*length_biased)(const Law* law, Law* biased, Ladder* grid) noexcept nogil
    double (*minimal_age)(const Law* law, double ratio) noexcept nogil
    bint (*renewal_series)(const Law* law, PowerSeries* series) noexcept nogil
    Batches batches

    const Estimator* estimator   # for fits; NULL if the family cannot be fitted

cdef struct Shelf:       # how the data of every resource of laws starts
    const Family* family

cdef double register(const Family* family) except -1   # gives the kind by which rows refer to it
cdef const Family* registered(double kind) except NULL

# Kernels measure time in a `unit` of their choice, mostly `row_unit`, which frees them from the user's unit.
cdef Law open_row(const LawRow* row, double unit, const void** resources) noexcept nogil
cdef Law standard(const Law* law) noexcept nogil

# On blocks of n <= BLOCK points. An output of `law_values` may be NULL.
cdef void law_hazards(const Law* law, const double* t, int n, double* H, double* h) noexcept nogil
cdef void law_values(const Law* law, const double* t, int n, double* sf, double* cdf, double* pdf) noexcept nogil
cdef void law_densities(const Law* law, const double* t, int n, double* pdf) noexcept nogil   # past the shift

# H(age + t) - H(age), which keeps its digits however small t is, and h(age + t).
cdef void law_gained(const Law* law, double age, const double* t, int n, double* H, double* h) noexcept nogil

cdef double law_cumulative(const Law* law, double t) noexcept nogil
cdef double law_sf(const Law* law, double t) noexcept nogil
cdef double law_cdf(const Law* law, double t) noexcept nogil
cdef double law_pdf(const Law* law, double t) noexcept nogil
cdef double law_inverse(const Law* law, double H) noexcept nogil   # the time at which the cumulative hazard is H
cdef double law_draw(const Law* law, Stream* stream) except -1 nogil
cdef double law_middle(const Law* law) noexcept nogil              # near the median, and quick
cdef double law_reach(const Law* law) noexcept nogil               # the middle of its longest-lived part
cdef double law_end(const Law* law) noexcept nogil                 # of the support
cdef double law_hazard_limit(const Law* law) noexcept nogil
cdef double law_error(const Law* law) noexcept nogil               # relative, of its values
cdef Doubts law_doubts(const Law* law) noexcept nogil
cdef double closed_mean(const Law* law) noexcept nogil             # NaN if it needs an integral: see survival.pxd

# The first time after t at which the density starts, jumps, bends or ends; infinite if there is none.
cdef double law_next_kink(const Law* law, double t) noexcept nogil

cdef HazardShape law_hazard_shape(const Law* law) noexcept nogil

# How many exponential stages, each with the law's scale for its mean, it is the sum of. Infinite if it is no such sum.
cdef double law_stages(const Law* law) noexcept nogil

# Each of these is false, or NaN, if the law has no such closed form.
cdef bint law_sum(const Law* law, double n, Law* total) noexcept nogil   # of n draws
cdef double law_minimal_age(const Law* law, double ratio) noexcept nogil   # the T at which T h - H = ratio
cdef bint law_renewal_series(const Law* law, PowerSeries* series) noexcept nogil

# The law whose density is t f(t) / mean, and a grid that resolves the hazard out to where nothing survives.
cdef bint law_length_biased(const Law* law, Law* biased, Ladder* grid) noexcept nogil

cdef Batches row_batches(const LawRow* row) noexcept nogil


cdef inline Law open_law(const LawRow* row, double unit, Work* work) noexcept nogil:
    return open_row(row, unit, work.resources)


cdef inline bint is_fixed(const Law* law) noexcept nogil:
    """Whether it is an amount without spread, which is then its shift."""
    return law.family == NULL


cdef inline bint row_is_fixed(const LawRow* row) noexcept nogil:
    return row.kind == 0


cdef inline double row_unit(const LawRow* row) noexcept nogil:
    return row.shift if row_is_fixed(row) else row.scale


cdef inline double just_before(double total) noexcept nogil:
    """Past this, a total of fixed amounts counts as reached: three times 0.1 is reached at 0.3."""
    return total * (1 - 4 * DBL_EPSILON)


cdef inline double whole_amounts(double t, double amount) noexcept nogil:
    """How many fixed amounts have been reached by t."""
    return floor(t / just_before(amount))


cdef inline void key_law(Key* key, const Law* law) noexcept nogil:
    key_address(key, law.data if law.data != NULL else <const void*>law.family)
    key_number(key, law.shape)
    key_number(key, law.scale)
    key_number(key, law.shift)


cdef inline void enter_law(AgeBatch* batch, int lane, const LawRow* row) noexcept nogil:
    batch.k[lane], batch.shift[lane], batch.log_gamma[lane] = row.shape, row.shift / row.scale if row.shift else 0, 0
    batch.alone = False
