"""Poles and residues of a cycle of exponential stages. With phi_j = rate_j / (s + rate_j),

    transform(s) = sum over up stages i of (phi_0 ... phi_i) / rate_i / (1 - phi_0 ... phi_last).

The polynomials are never expanded. The roots of 1 - product are found together by Aberth's method, and each is
kept as an offset from the nearest -rate_j, to which it can lie closer than the spacing of floats.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, cos, exp, fabs, ldexp, log, sin

from overhaul._ext.runtime.work cimport poll, scratch
from overhaul._ext.transforms.residues cimport Pole, expand, norm

cdef struct Cycle:
    const Stage* stages
    int n

cdef struct Product:   # value * 2^exponent, since hundreds of factors leave the range of floats
    double complex value
    int exponent


cdef inline double complex inverse(double complex z) noexcept nogil:
    cdef double scale = 1 / norm(z), x = z.real * scale, y = z.imag * scale
    scale /= x * x + y * y
    return x * scale - 1j * (y * scale)


cdef inline void times(Product* product, double complex factor) noexcept nogil:
    product.value = product.value * factor
    if norm(product.value) > 1e60:
        product.value, product.exponent = product.value * 2.0 ** -400, product.exponent + 400
    elif norm(product.value) < 1e-60:
        product.value, product.exponent = product.value * 2.0 ** 400, product.exponent - 400


cdef inline double complex plain(Product product) noexcept nogil:
    cdef int exponent = min(product.exponent, 700)
    if exponent == 0:
        return product.value
    return ldexp(product.value.real, exponent) + 1j * ldexp(product.value.imag, exponent)


cdef double complex transform(const void* context, double anchor, double complex offset) noexcept nogil:
    cdef const Cycle* cycle = <const Cycle*>context
    cdef Product product = Product(1, 0)
    cdef double complex total = 0
    cdef const Stage* stage
    for stage in cycle.stages[:cycle.n]:
        times(&product, stage.rate * inverse((stage.rate + anchor) + offset))
        if stage.up:
            total = total + plain(product) * (1 / stage.rate)
    return total * inverse(1 - plain(product)) if product.exponent <= 700 else INFINITY


cdef void first_guesses(const Cycle* cycle, Pole* poles) noexcept nogil:
    """Next to a rate that m stages share, the other factors are nearly constant, and m roots lie on a circle."""
    cdef int i, j, before, shared, negative, nearest = 0
    cdef double rate, log_size, angle
    for i in range(cycle.n):
        rate, before, shared, negative, log_size = cycle.stages[i].rate, 0, 0, 0, 0
        for j in range(cycle.n):
            if fabs(cycle.stages[j].rate - rate) <= 1e-3 * rate:
                shared += 1
                before += j < i
            else:
                log_size -= log(fabs(1 - rate / cycle.stages[j].rate))
                negative += cycle.stages[j].rate < rate
        angle = (M_PI * (2 * before + negative % 2) + 0.3 + 0.2 * sin(i)) / shared
        rate *= exp(max(-200., min(log_size / shared, -0.1)))
        poles[i] = Pole(-cycle.stages[i].rate, rate * cos(angle) + 1j * (rate * sin(angle)), 0, False)
        if norm(poles[i].anchor + poles[i].offset) < norm(poles[nearest].anchor + poles[nearest].offset):
            nearest = i
    poles[nearest] = poles[0]
    poles[0] = Pole(0, 0, 0, False)


cdef bint improve(const Cycle* cycle, Pole* poles, int i) noexcept nogil:
    """One Aberth step. Say whether the root has converged."""
    cdef Pole* pole = poles + i
    cdef Product product = Product(1, 0)
    cdef double complex slope = 0, others = 0, part, miss
    cdef int j
    for j in range(cycle.n):
        part = inverse((cycle.stages[j].rate + pole.anchor) + pole.offset)
        slope = slope + part
        times(&product, cycle.stages[j].rate * part)
        if j != i:
            others = others + inverse((pole.anchor - poles[j].anchor) + (pole.offset - poles[j].offset))
    miss = 1 - plain(product)
    if norm(miss) < 2 * DBL_EPSILON:
        return True
    part = pole.offset - inverse(slope * inverse(miss) - others)
    if not norm(part) < INFINITY:
        part = pole.offset * (0.9 + 0.1j)
    elif norm(part) < 1e-8 * norm(pole.offset):  # what is left of the offset is mostly rounding
        part = pole.offset * (1e-8 + 1e-9j)
    cdef bint converged = norm(miss) < 1e-9 and norm(part - pole.offset) < 1e-10 * norm(part)
    pole.offset = part
    for j in range(cycle.n):
        part = (cycle.stages[j].rate + pole.anchor) + pole.offset
        if norm(part) < norm(pole.offset):
            pole.anchor, pole.offset = -cycle.stages[j].rate, part
    return converged or norm(pole.offset) < -1e-80 * pole.anchor


cdef void find_residue(const Cycle* cycle, Pole* pole) noexcept nogil:
    """The numerator over the slope of the denominator, which at a root is the sum of 1 / (s + rate_j)."""
    cdef Product product = Product(1, 0)
    cdef double complex total = 0, slope = 0, distance, part
    cdef double size = 0
    cdef int j, own = 0
    while own < cycle.n and cycle.stages[own].rate != -pole.anchor:
        own += 1
    for j in range(cycle.n):
        slope = slope + inverse((cycle.stages[j].rate + pole.anchor) + pole.offset)
    cdef bint pinned = pole.anchor != 0 and norm(pole.offset) < -1e-20 * pole.anchor
    for j in range(cycle.n):
        distance = (cycle.stages[j].rate + pole.anchor) + pole.offset
        if pinned and j == own:
            # The offset cancels between this factor and the slope, and the earlier stages count for nothing.
            total, size, slope = 0, 0, 1
            times(&product, cycle.stages[j].rate)
        else:
            times(&product, cycle.stages[j].rate * inverse(distance))
        if cycle.stages[j].up:
            part = plain(product) * (1 / cycle.stages[j].rate)
            total, size = total + part, size + norm(part)
    pole.cancels = norm(total) < 4 * DBL_EPSILON * (cycle.n + 10) * size and size * norm(inverse(slope)) < 1e3
    pole.residue = 0 if pole.cancels else total * inverse(slope)


cdef int cycle_terms(const Stage* stages, int n, bint cluster, Terms* out, Work* work) except -1 nogil:
    cdef Cycle cycle = Cycle(stages, n)
    cdef Pole* poles = <Pole*>scratch(work, n * (sizeof(Pole) + sizeof(bint)))
    cdef bint* converged = <bint*>(poles + n)
    cdef bint done
    cdef int i, _
    first_guesses(&cycle, poles)
    for i in range(n):
        converged[i] = i == 0
    for _ in range(100 + n // 2):
        done = True
        for i in range(1, n):
            if not converged[i]:
                poll(work)
                converged[i], done = improve(&cycle, poles, i), False
        if done:
            break
    for i in range(n):
        find_residue(&cycle, poles + i)
    return expand(transform, &cycle, poles, n, 1, 1, cluster, out, work)
