"""What follows from a family's entry: a law with a scale and a shift, and whatever the entry leaves out."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_LN2, NAN, exp, fabs, log, log1p, sqrt

from overhaul._ext.laws.draws cimport exponential
from overhaul._ext.laws.hazards cimport hazards_to_values
from overhaul._ext.simd.vector cimport BLOCK, block_expm1, vector_level

cdef enum:
    MOST_FAMILIES = 32
    NODES = 8

cdef const Family* FAMILIES[MOST_FAMILIES]   # the first stays NULL, and stands for a fixed amount
cdef int n_families = 1

# Half of the Gauss-Legendre rule on [-1, 1].
cdef double[4] GAUSS_NODES = [0.1834346424956498, 0.525532409916329, 0.7966664774136267, 0.9602898564975363]
cdef double[4] GAUSS_WEIGHTS = [0.362683783378362, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763]

FIXED = 0.0
VECTOR_LEVEL = vector_level().decode()


cdef double register(const Family* family) except -1:
    global n_families
    if n_families == MOST_FAMILIES:
        raise SystemError("there are more than MOST_FAMILIES families")
    FAMILIES[n_families] = family
    n_families += 1
    return n_families - 1


cdef const Family* registered(double kind) except NULL:
    if not 1 <= kind < n_families:
        raise ValueError(f"there is no family of kind {kind}")
    return FAMILIES[<int>kind]


cdef Law open_row(const LawRow* row, double unit, const void** resources) noexcept nogil:
    cdef const Shelf* shelf = <const Shelf*>resources[<int>(-1 - row.kind)] if row.kind < 0 else NULL
    cdef const Family* family = shelf.family if shelf != NULL else FAMILIES[<int>row.kind]
    cdef Law law = Law(family, row.shape, row.scale / unit, row.shift / unit, 0, NULL)
    if family != NULL and family.open != NULL:
        family.open(&law, shelf)
    return law


cdef Law standard(const Law* law) noexcept nogil:
    return Law(law.family, law.shape, 1, 0, law.constant, law.data)


cdef void law_hazards(const Law* law, const double* t, int n, double* H, double* h) noexcept nogil:
    cdef double z[BLOCK]
    cdef int i
    if is_fixed(law):
        for i in range(n):
            H[i] = h[i] = INFINITY if t[i] >= law.shift else 0
    elif law.scale == 1 and law.shift == 0:
        law.family.hazards(law, t, n, H, h)
    else:
        for i in range(n):
            z[i] = (t[i] - law.shift) / law.scale
        law.family.hazards(law, z, n, H, h)
        for i in range(n):
            h[i] /= law.scale


cdef void law_values(const Law* law, const double* t, int n, double* sf, double* cdf, double* pdf) noexcept nogil:
    cdef double H[BLOCK]
    cdef double h[BLOCK]
    law_hazards(law, t, n, H, h)
    hazards_to_values(H, h, n, sf, cdf, pdf)


cdef void law_densities(const Law* law, const double* t, int n, double* pdf) noexcept nogil:
    cdef double z[BLOCK]
    cdef int i
    if is_fixed(law) or law.family.densities == NULL:
        law_values(law, t, n, NULL, NULL, pdf)
        return
    for i in range(n):
        z[i] = (t[i] - law.shift) / law.scale
    law.family.densities(law, z, n, pdf)
    for i in range(n):
        pdf[i] /= law.scale


cdef double hazard_area(const Law* law, double age, double z) noexcept nogil:
    """The integral of the hazard from age to age + z, in the logarithm of time, where z h is nearly a constant."""
    cdef double[NODES] at, H, h
    cdef double half = log1p(z / age) / 2, total = 0
    cdef int j
    for j in range(NODES):
        at[j] = half * (1 + (GAUSS_NODES[j // 2] if j % 2 else -GAUSS_NODES[j // 2]))
    block_expm1(at, NODES, at)
    for j in range(NODES):
        at[j] = age + age * at[j]
    law.family.hazards(law, at, NODES, H, h)
    for j in range(NODES):
        total += GAUSS_WEIGHTS[j // 2] * at[j] * h[j]
    return total * half


cdef void gained_by_difference(const Law* law, double age, const double* z, int n, double* H, double* h) noexcept nogil:
    """Where the difference would lose more than five bits, the hazard is integrated."""
    cdef double later[BLOCK]
    cdef double smooth = law.family.next_kink(law, age) if law.family.next_kink != NULL else INFINITY, before
    cdef int i
    law.family.hazards(law, &age, 1, &before, later)
    for i in range(n):
        later[i] = age + z[i]
    law.family.hazards(law, later, n, H, h)
    for i in range(n):
        H[i] = max(H[i] - before, 0.)
        if z[i] <= 0:
            H[i], h[i] = 0, h[i] if z[i] == 0 else 0
        elif 32 * H[i] < before and later[i] < smooth:
            H[i] = hazard_area(law, age, z[i])


cdef void law_gained(const Law* law, double age, const double* t, int n, double* H, double* h) noexcept nogil:
    cdef double z[BLOCK]
    cdef Law sooner = law[0]
    cdef int i
    if age <= law.shift:
        sooner.shift -= age
        law_hazards(&sooner, t, n, H, h)
        return
    for i in range(n):
        z[i] = t[i] / law.scale
    if law.family.gained != NULL:
        law.family.gained(law, (age - law.shift) / law.scale, z, n, H, h)
    else:
        gained_by_difference(law, (age - law.shift) / law.scale, z, n, H, h)
    for i in range(n):
        h[i] /= law.scale


cdef double law_cumulative(const Law* law, double t) noexcept nogil:
    cdef double H, h
    law_hazards(law, &t, 1, &H, &h)
    return H


cdef double law_sf(const Law* law, double t) noexcept nogil:
    law_values(law, &t, 1, &t, NULL, NULL)
    return t


cdef double law_cdf(const Law* law, double t) noexcept nogil:
    law_values(law, &t, 1, NULL, &t, NULL)
    return t


cdef double law_pdf(const Law* law, double t) noexcept nogil:
    law_values(law, &t, 1, NULL, NULL, &t)
    return t


cdef double inverse_by_newton(const Law* law, double target) noexcept nogil:
    """On log H against log z, which is nearly a line in both tails. A step that fails to shrink becomes a bisection."""
    cdef double low = 0, high = law.family.end(law) if law.family.end != NULL else INFINITY
    cdef double z = min(1., high / 2), last = INFINITY, H, h, miss, step
    cdef int _
    for _ in range(400):
        law.family.hazards(law, &z, 1, &H, &h)
        low, high = (z, high) if H < target else (low, z)
        miss = log(target / H)
        step = miss * (H / (z * h))
        if fabs(miss) < 1e-6 and fabs(step) < 1e-14:
            return z + z * step
        if high - low <= 2 * DBL_EPSILON * low or low > 1e307 or high < 1e-307:
            break
        z *= exp(max(-40., min(step, 40.)))
        if not low < z < high or (0 < low and high < INFINITY and not fabs(step) < last / 2):
            z = (min(1e6 * low, 1e308) if high == INFINITY else high / 1e6 if low == 0
                 else sqrt(low) * sqrt(high) if high > 2 * low else low + (high - low) / 2)
        last = fabs(step)
    return high


cdef double law_inverse(const Law* law, double H) noexcept nogil:
    if is_fixed(law) or H == 0:
        return law.shift
    if H == INFINITY:
        return law_end(law)
    if law.family.inverse == NULL:
        return law.shift + law.scale * inverse_by_newton(law, H)
    return law.shift + law.scale * law.family.inverse(law, H)


cdef double law_draw(const Law* law, Stream* stream) except -1 nogil:
    if is_fixed(law) or law.family.draw == NULL:
        return law_inverse(law, exponential(stream))
    return law.shift + law.scale * law.family.draw(law, stream)


cdef double law_middle(const Law* law) noexcept nogil:
    if is_fixed(law) or law.family.middle == NULL:
        return law_inverse(law, M_LN2)
    return law.shift + law.scale * law.family.middle(law)


cdef double law_reach(const Law* law) noexcept nogil:
    if is_fixed(law) or law.family.reach == NULL:
        return law_middle(law)
    return law.shift + law.scale * law.family.reach(law)


cdef double law_end(const Law* law) noexcept nogil:
    if is_fixed(law):
        return law.shift
    return law.shift + law.scale * law.family.end(law) if law.family.end != NULL else INFINITY


cdef double law_hazard_limit(const Law* law) noexcept nogil:
    cdef double t = INFINITY, H, h
    law_hazards(law, &t, 1, &H, &h)
    return h


cdef double law_error(const Law* law) noexcept nogil:
    return 4e-15 if is_fixed(law) or law.family.error == NULL else law.family.error(law)


cdef Doubts law_doubts(const Law* law) noexcept nogil:
    if is_fixed(law) or law.family.doubts == NULL:
        return Doubts(0, 0, 0, 0, 0, INFINITY)
    cdef Doubts doubts = law.family.doubts(law)
    doubts.first = law.shift + law.scale * doubts.first if doubts.first > 0 else 0
    doubts.last = law.shift + law.scale * doubts.last
    return doubts


cdef double closed_mean(const Law* law) noexcept nogil:
    if is_fixed(law):
        return law.shift
    return law.shift + law.scale * law.family.mean(law) if law.family.mean != NULL else NAN


cdef double law_next_kink(const Law* law, double t) noexcept nogil:
    cdef double end = law_end(law), z
    if t < law.shift or t >= end:
        return law.shift if t < law.shift else INFINITY
    if law.family.next_kink == NULL:
        return end
    z = law.family.next_kink(law, (t - law.shift) / law.scale)
    while law.shift + law.scale * z <= t:  # by rounding
        z = law.family.next_kink(law, z)
    return min(law.shift + law.scale * z, end)


cdef HazardShape law_hazard_shape(const Law* law) noexcept nogil:
    if is_fixed(law):
        return RISING
    cdef HazardShape shape = law.family.hazard_shape(law) if law.family.hazard_shape != NULL else IRREGULAR
    if law.shift == 0:
        return shape
    return RISING if shape == CONSTANT else HUMPED if shape == FALLING else shape


cdef double law_stages(const Law* law) noexcept nogil:
    if law.shift != 0:
        return INFINITY
    return 0 if is_fixed(law) else law.family.stages(law) if law.family.stages != NULL else INFINITY


cdef bint law_sum(const Law* law, double n, Law* total) noexcept nogil:
    if is_fixed(law) or law.family.sum == NULL:
        return False
    cdef Law plain = law.family.sum(law, n)
    plain.scale, plain.shift = plain.scale * law.scale, n * law.shift
    total[0] = plain
    return True


cdef double law_minimal_age(const Law* law, double ratio) noexcept nogil:
    if law.shift != 0 or is_fixed(law) or law.family.minimal_age == NULL:
        return NAN
    return law.scale * law.family.minimal_age(law, ratio)


cdef bint law_renewal_series(const Law* law, PowerSeries* series) noexcept nogil:
    series.scale = law.scale
    return (law.shift == 0 and not is_fixed(law) and law.family.renewal_series != NULL
            and law.family.renewal_series(law, series))


cdef bint law_length_biased(const Law* law, Law* biased, Ladder* grid) noexcept nogil:
    if law.shift != 0 or is_fixed(law) or law.family.length_biased == NULL:
        return False
    if not law.family.length_biased(law, biased, grid):
        return False
    biased.scale, grid.low, grid.high = biased.scale * law.scale, grid.low * law.scale, grid.high * law.scale
    return True


cdef Batches row_batches(const LawRow* row) noexcept nogil:
    return FAMILIES[<int>row.kind].batches if row.kind > 0 else Batches(NULL, NULL, NULL)
