"""Adaptive quadrature of a Python function, which is called once a round with all the new points.

Every finite end is approached, and every infinite one run toward, by a chain of shells, each half or twice as far
from the end as the one before. So no scale is missed, and a power singularity is smooth on each shell. Shells are
bisected until their Clenshaw-Curtis sums converge. Floating point stops a chain 1e-16 short of an end that is not
0, which leaves out 1e-8 of an inverse square root; what lies beyond is extrapolated from the sums of the shells.

Bisection finds only what a sample has touched, so shells start in pieces. No two nodes of a piece are more than 0.105
of its width apart, which puts one in every stretch wider than 1/1000 of a finite range, or than 1/100 of its distance
from the nearest origin (a finite limit, or 0).
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, ceil, fabs, isfinite, ldexp

from overhaul._ext.curves.curves cimport append, interpolate, last_terms, panel_area, panel_nodes
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport Curve, Work, scratch, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, Panel

import numpy as np

cdef enum:
    MOST_SHELLS = 2100
    MOST_PIECES = 200000
    WINDOW = 7   # of partial sums, for the extrapolation
    RANGE_PIECES = 112   # at the least, in a finite range
    SHELL_PIECES = 11    # at the least, between a distance from an origin and twice that

cdef double NEAREST = 1e-6, FARTHEST = 1e12   # the distances from an origin between which SHELL_PIECES holds

cdef struct Chain:
    double anchor, sign   # t = anchor + sign * distance
    double start          # the distance at which the first shell begins
    int direction         # -1 toward the anchor, 1 away from it
    double offset         # of the anchor from the nearest origin
    double widest         # piece
    int shells            # so far
    int usable            # the first shell with a value that is not finite
    double bad_point
    Curve* pieces         # in no order; `base` holds the number of the shell
    int sampled           # how many of the pieces have their series

cdef struct Sum:
    double value, error, size


cdef double distance(const Chain* chain, int shell) noexcept nogil:
    return ldexp(chain.start, chain.direction * shell)


cdef int add_shell(Chain* chain, double low, double high, Work* work) except -1 nogil:
    cdef double widest = chain.widest, from_origin = max(low, chain.offset - high)
    if chain.offset + high >= NEAREST and from_origin <= FARTHEST:
        widest = min(widest, from_origin / SHELL_PIECES)
    cdef int i, n = <int>ceil((high - low) / widest) if high - low > widest > 0 else 1
    cdef double step = (high - low) / n
    for i in range(n):
        append(chain.pieces, low + i * step, low + (i + 1) * step if i + 1 < n else high, work).base = chain.shells
    chain.shells += 1
    return 0


cdef bint extend(Chain* chain, double reach, Work* work) except -1 nogil:
    """Add shells until they pass the distance `reach`. Say whether any could be added."""
    cdef int before = chain.shells
    cdef double near, far, least = max(4 * DBL_EPSILON * fabs(chain.anchor), 1e-300)
    while chain.shells < chain.usable and (distance(chain, chain.shells) - reach) * chain.direction < 0:
        near, far = distance(chain, chain.shells), distance(chain, chain.shells + 1)
        if (far < least and chain.shells > 0) if chain.direction < 0 else far > 1e280:
            break
        add_shell(chain, min(near, far), max(near, far), work)
    return chain.shells > before


cdef void place_points(const Chain* chain, double* t) noexcept nogil:
    cdef int i, j
    for i in range(chain.sampled, chain.pieces.n):
        panel_nodes(chain.pieces.panels + i, t)
        for j in range(ORDER):
            t[j] = chain.anchor + chain.sign * t[j]
        t += ORDER


cdef void take_values(Chain* chain, const double* t, const double* values) noexcept nogil:
    cdef Panel* piece
    cdef int j
    while chain.sampled < chain.pieces.n:
        piece = chain.pieces.panels + chain.sampled
        interpolate(values, piece.c)
        for j in range(ORDER):
            if not isfinite(values[j]) and piece.base < chain.usable:
                chain.usable, chain.bad_point = <int>piece.base, t[j]
        chain.sampled += 1
        t += ORDER
        values += ORDER


cdef sample(f, Chain* chains, int n):
    cdef Py_ssize_t size = 0
    cdef int i
    for i in range(n):
        size += ORDER * (chains[i].pieces.n - chains[i].sampled)
    points = np.empty(size)
    cdef double* t = doubles(points, size)
    for i in range(n):
        place_points(chains + i, t)
        t += ORDER * (chains[i].pieces.n - chains[i].sampled)
    returned = f(points)
    cdef const double* values = doubles(returned, size)
    t = doubles(points, size)
    with nogil:
        for i in range(n):
            size = ORDER * (chains[i].pieces.n - chains[i].sampled)
            take_values(chains + i, t, values)
            t += size
            values += size


cdef double piece_error(const Panel* piece) noexcept nogil:
    return last_terms(piece) * (piece.b - piece.a)


cdef int shell_sums(const Chain* chain, Sum* shells) noexcept nogil:
    cdef int i, n = min(chain.shells, chain.usable)
    cdef const Panel* piece
    for i in range(n):
        shells[i] = Sum(0, 0, 0)
    for piece in chain.pieces.panels[:chain.pieces.n]:
        i = <int>piece.base
        if i < n:
            shells[i].value += panel_area(piece)
            shells[i].error += piece_error(piece)
            shells[i].size += fabs(panel_area(piece))
    return n


cdef bint bisect(Chain* chain, double allowed, Work* work) except -1 nogil:
    """Halve each piece whose error is above `allowed`, unless rounding explains it. Say whether there was one."""
    cdef int i, kept = 0, before = chain.pieces.n
    cdef Panel piece
    cdef double middle, rounding
    for i in range(before):
        piece = chain.pieces.panels[i]
        middle = (piece.a + piece.b) / 2
        rounding = DBL_EPSILON * (2 * (fabs(chain.anchor) + piece.b) * (fabs(piece.c[1]) + fabs(piece.c[2]))
                                  + fabs(piece.c[0]) * (piece.b - piece.a))
        if piece.base < chain.usable and piece_error(&piece) > max(allowed, rounding) and piece.a < middle < piece.b:
            append(chain.pieces, piece.a, middle, work).base = piece.base
            append(chain.pieces, middle, piece.b, work).base = piece.base
        else:
            chain.pieces.panels[kept] = piece
            kept += 1
    for i in range(before, chain.pieces.n):
        chain.pieces.panels[kept + i - before] = chain.pieces.panels[i]
    chain.pieces.n -= before - kept
    chain.sampled = kept
    return kept < before


cdef double remainder(const Sum* shells) noexcept nogil:
    """The sum of the shells after these WINDOW, by Wynn's epsilon algorithm. NaN unless they shrink."""
    cdef double before[WINDOW]
    cdef double column[WINDOW]
    cdef double estimate = 0, last = shells[WINDOW - 1].value, gap
    cdef int i, k
    if not fabs(last) < 0.9999 * fabs(shells[WINDOW - 2].value):
        return NAN
    column[WINDOW - 1] = before[WINDOW - 1] = 0
    for i in range(WINDOW - 1, 0, -1):
        column[i - 1], before[i - 1] = column[i] - shells[i].value / last, 0
    for k in range(1, WINDOW):
        for i in range(WINDOW - k):
            gap = column[i + 1] - column[i]
            if not fabs(gap) > 1e-13 * fabs(column[i]):
                return estimate * last
            before[i], column[i] = column[i], before[i + 1] + 1 / gap
        if k % 2 == 0:
            estimate = column[WINDOW - k - 1]
    return estimate * last


cdef double shells_left(const Sum* shells, int n) noexcept nogil:
    """What lies beyond n shells, as a multiple of the last: 1 at a smooth end, and more if they shrink slowly."""
    cdef double ratio = shells[n - 1].size / shells[n - 2].size if n > 1 else 0
    return ratio / (1 - ratio) if 0.5 < ratio < 0.9999 else 1


cdef Sum chain_sum(const Chain* chain, double negligible, Sum* shells) noexcept nogil:
    cdef double limits[MOST_SHELLS]
    cdef double errors[MOST_SHELLS]
    cdef Sum total = Sum(0, 0, 0)
    cdef int j, n = shell_sums(chain, shells)
    cdef bint settled = n > 0 and shells[n - 1].size <= negligible
    cdef double error, left
    for j in range(n):
        total = Sum(total.value + shells[j].value, total.error + shells[j].error, total.size + shells[j].size)
        limits[j] = total.value + remainder(shells + j + 1 - WINDOW) if j + 1 >= WINDOW and not settled else NAN
        errors[j] = total.error + 3e-11 * fabs(limits[j] - total.value)
    if n == 0:
        return total
    if settled:
        left = shells_left(shells, n)
        return Sum(total.value + left * shells[n - 1].value, total.error + left * shells[n - 1].size, total.size)
    # Deep shells are noisy, and shallow ones may not have felt the end. Go up only while the limits agree.
    total.error = INFINITY
    if n < WINDOW + 3 and chain.direction < 0 and chain.usable > n:  # a range of a few units in the last place
        return Sum(total.value + shells[n - 1].value, 2 * shells[n - 1].size, total.size)
    for j in range(n - 1, WINDOW + 1, -1):
        error = errors[j] + 2 * (fabs(limits[j] - limits[j - 1]) + fabs(limits[j] - limits[j - 2 - j // 16]))
        if error < total.error and fabs(limits[j] - total.value) <= total.error:
            total.value, total.error = limits[j], error
        elif total.error == INFINITY and j < n - 12:
            break
    return total


cdef tuple worst_place(const Chain* chains, int n, double negligible, Sum* shells):
    """Where most of the error lies: beyond the last shell at an "end", or in a piece "inside"."""
    cdef const Chain* chain
    cdef const Panel* piece
    cdef double beyond, inside = 0, worst_end = 0, worst_piece = -1, end = NAN, point = NAN
    for chain in chains[:n]:
        beyond = chain_sum(chain, negligible, shells).error
        for piece in chain.pieces.panels[:chain.pieces.n]:
            if piece.base < chain.usable:
                beyond -= piece_error(piece)
                inside += piece_error(piece)
                if piece_error(piece) > worst_piece:
                    worst_piece, point = piece_error(piece), chain.anchor + chain.sign * piece.a
        if beyond > worst_end:
            worst_end, end = beyond, chain.anchor if chain.direction < 0 else chain.sign * INFINITY
    return ("end", end) if worst_end > inside else ("inside", point)


def integrate(f, list starts not None, double half_range, double rtol, double atol):
    """Return the value, its error, the integral of |f|, what stopped the work, and where.

    That is "tolerance", "not finite", "pieces", or as in `worst_place`. Each of `starts` is the (anchor, sign, start,
    direction, offset) of a chain. f maps an array to a float64 array.
    """
    cdef Workspace space = Workspace()
    cdef Work* work = &space.work
    cdef int i, last, pieces, n = len(starts)
    cdef Chain* chains = <Chain*>scratch(work, n * sizeof(Chain))
    cdef Sum* shells = <Sum*>scratch(work, MOST_SHELLS * sizeof(Sum))
    cdef Chain* chain
    cdef Sum total, part
    cdef double allowed
    cdef bint busy = True
    for i, (anchor, sign, start, direction, offset) in enumerate(starts):
        chains[i] = Chain(anchor, sign, start, direction, offset, half_range / RANGE_PIECES * 2, 0, MOST_SHELLS, 0,
                          scratch_curve(work), 0)
        extend(chains + i, 1e30 * start if direction > 0 else 1e-30 * min(start, 1), work)
    while busy:
        sample(f, chains, n)
        with nogil:
            total, pieces, busy = Sum(0, 0, 0), 0, False
            for chain in chains[:n]:
                pieces += chain.pieces.n
                for i in range(shell_sums(chain, shells)):
                    total.value += shells[i].value
                    total.size += shells[i].size
            allowed = max(atol, rtol * fabs(total.value), 4 * DBL_EPSILON * total.size)
            for chain in chains[:n if pieces < MOST_PIECES + n * MOST_SHELLS else 0]:
                last = shell_sums(chain, shells) - 1
                busy |= bisect(chain, 0.1 * allowed / pieces, work)
                if last >= 0 and (shells[last].size > 1e-5 * allowed or total.size == 0):
                    busy |= extend(chain, distance(chain, chain.shells + 150), work)
    total = Sum(0, 0, 0)
    for chain in chains[:n]:
        part = chain_sum(chain, 1e-4 * allowed, shells)
        # A formula may break down where it no longer counts, as t**20 * exp(-t) does at 1e30.
        if chain.usable < chain.shells and (chain.usable < 3 or not part.error <= allowed
                                            or chain.usable < 20 and shells[chain.usable - 1].size > allowed):
            return NAN, NAN, NAN, "not finite", chain.bad_point
        total = Sum(total.value + part.value, total.error + part.error, total.size + part.size)
    if total.error <= allowed:
        stop = "tolerance", NAN
    elif pieces >= MOST_PIECES + n * MOST_SHELLS:
        stop = "pieces", NAN
    else:
        stop = worst_place(chains, n, 1e-4 * allowed, shells)
    return total.value, total.error + 32 * DBL_EPSILON * total.size, total.size, *stop
