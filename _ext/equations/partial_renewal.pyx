"""Failures under partial repair, by collocation panel after panel.

A repair at time x leaves the virtual age q x, where q = 1 - rho, and the unit then lasts until t with the chance
G(t, x) = S(t - rho x) / S(q x). A unit that has failed by t did so for the last time at some x, and so

    int_0^t G(t, x) m(x) dx = F(t).

This is the integral of the usual equation for m. As in renewal.pyx, its terms are positive and it stays well
conditioned however many failures a panel holds. G rises with x, so no feature can hide between its samples, and once
it is negligible so is all that came before. Its interpolant is integrated exactly against m.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, pow
from libc.string cimport memset

from overhaul._ext.curves.curves cimport (
    add_stop, advance, append, curve_end, excess, integrate, interpolate, last_terms, node_fractions, panel_nodes,
    sort_stops, values_at,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.equations.renewal cimport solve_for_counts
from overhaul._ext.laws.law cimport key_law, law_end, law_gained, law_hazards, law_middle, law_next_kink, law_values
from overhaul._ext.runtime.work cimport Entry, Key, attach, key_number, new_curve, poll, recall, start_key
from overhaul._ext.simd.panels cimport ORDER, Panel, Rule, series_moments, series_quadrature
from overhaul._ext.simd.vector cimport BLOCK, block_dot, block_exp

cdef enum:
    MOST_KINKS = 2048
    FEW_KINKS = 64      # each round gives fainter ones, and the mesh finds those sooner than it stops at them all
    KINK_ROUNDS = 12

cdef char FAILURES
cdef double RTOL = 1e-11
cdef double MOST_SAMPLES = 3e8
cdef double AVERAGED = 3e-3   # the share of an interpolant's last terms that survives in its integral
cdef double DEEP = 100        # past this H, a difference of two values of H has too few digits

cdef struct Step:
    Failures* failures
    Work* work

cdef struct Node:
    double t
    double slack      # the error that one piece may add to its equation
    bint deep
    bint open         # earlier panels still count

cdef struct Reach:    # the part of a panel that lies before a node, measured back from its later end
    double gap        # from that end to the node
    double length
    double width      # of the panel
    double slack      # as a multiple of m
    bint relative     # the slack is a share of the integral of G


cdef void find_kinks(Failures* f) noexcept nogil:
    """m has kinks where a virtual age meets one of the law's: after a repair, or after a kink of m's own."""
    cdef const Stops* own = &f.law_kinks
    cdef int i, j, first = 0, last, _
    for i in range(own.n):
        add_stop(&f.kinks, own.at[i])
        add_stop(&f.kinks, own.at[i] / f.kept)
    for _ in range(KINK_ROUNDS):
        last = f.kinks.n
        if (last - first) * <double>own.n + last > (FEW_KINKS if first else MOST_KINKS):
            break
        for j in range(first, last):
            for i in range(own.n):
                if f.kept * f.kinks.at[j] < own.at[i] * (1 - 1e-9):
                    add_stop(&f.kinks, own.at[i] + f.effect * f.kinks.at[j])
        first = last
    sort_stops(&f.kinks)


cdef Failures* failures_of(const Law* law, double effect, double floor, Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, &FAILURES)
    key_law(&key, law)
    key_number(&key, effect)
    key_number(&key, floor)
    cdef Entry* entry = recall(work, &key)
    cdef Failures* f = <Failures*>entry.block
    if entry.ready:
        f.law = law[0]
        return f
    cdef const Stops* kinks = kink_stops(law, work)
    cdef size_t room = 3 * kinks.n + (MOST_KINKS if kinks.n else 0)
    cdef int i
    f = <Failures*>attach(entry, sizeof(Failures) + room * sizeof(double), work)
    f.density, f.count = new_curve(entry, work), new_curve(entry, work)
    f.moments, f.exposures = new_curve(entry, work), new_curve(entry, work)
    f.law, f.effect, f.kept, f.samples = law[0], effect, 1 - effect, 0
    f.end, f.tolerance = law_end(law) / f.kept, Tolerance(RTOL, floor, False)
    f.law_kinks, f.kinks = Stops(<double*>(f + 1), 0), Stops(<double*>(f + 1) + kinks.n, 0)
    for i in range(kinks.n):
        add_stop(&f.law_kinks, kinks.at[i])
    find_kinks(f)
    f.density.step = law_middle(law) / 2
    entry.ready = True
    return f


cdef double next_kink(const Failures* f, double age) noexcept nogil:
    return law_next_kink(&f.law, age) if f.law_kinks.n else INFINITY


cdef void sample_back(Failures* f, const Node* node, double near, double length, double* G) noexcept nogil:
    """G at the nodes of a piece, the earliest first. The piece ends `near` before the node."""
    cdef double[2 * ORDER] ages, H, h
    cdef double back, far = near + length
    cdef double base = max(f.kept * (node.t - far), 0.), start = 0 if node.deep else base
    cdef const double* fractions = node_fractions()
    cdef int j
    for j in range(ORDER):
        ages[j] = start + f.kept * length * fractions[j]
        back = near + length * fractions[ORDER - 1 - j]
        ages[ORDER + j] = ages[j] + back
    if node.deep:
        law_gained(&f.law, base, ages, 2 * ORDER, H, h)
    else:
        law_hazards(&f.law, ages, 2 * ORDER, H, h)
    for j in range(ORDER):
        G[j] = H[j] - H[ORDER + j] if H[j] < H[ORDER + j] else 0
    block_exp(G, ORDER, G)
    f.samples += 400 if node.deep else 100   # a short block costs more than its points


cdef double gather(Failures* f, const Node* node, Reach reach, double step, double* moments,
                   Work* work) except -1 nogil:
    """The integrals of G against the terms of a panel, in pieces that resolve it. Returns G at the panel's start."""
    cdef double[ORDER] G, x, masses, more
    cdef double done = 0, length, kink, allowed, ratio, age, z
    cdef Panel piece
    cdef Rule rule
    cdef int j
    memset(moments, 0, ORDER * sizeof(double))
    G[0] = 1
    while done < reach.length:
        length = step if 1.2 * step < reach.length - done else reach.length - done
        age = f.kept * node.t + f.effect * (reach.gap + done)
        kink = (next_kink(f, age * (1 + 4 * DBL_EPSILON)) - age) / f.effect
        length = min(length, kink)
        sample_back(f, node, reach.gap + done, length, G)
        interpolate(G, piece.c)
        allowed = reach.slack * (moments[0] + length * piece.c[0] if reach.relative else 1)
        ratio = AVERAGED * last_terms(&piece) * length / allowed
        if ratio > 1 and length > 16 * DBL_EPSILON * done + 1e-300:
            poll(work)
            step = length * max(0.1, min(0.8 * pow(ratio, -0.1), 0.7))
            continue
        series_quadrature(piece.c, -1, 1, 0, length, x, masses)
        z = 2 * (reach.length - done) / reach.width - 1
        rule = Rule(&masses[0], z - 2 * length / reach.width, z)
        series_moments(&rule, 1, more)
        for j in range(ORDER):
            moments[j] += more[j]
        if length >= reach.length - done or G[0] * (reach.length - done) <= 0.1 * allowed:
            break
        done += max(length, DBL_EPSILON * done)
        if length < kink:
            step = length * max(1., min(0.8 * pow(ratio + 1e-14, -0.1), 4.))
    return G[0]


cdef void sample_panel(Failures* f, int k, const Node* nodes, double* G) noexcept nogil:
    """G at the nodes of the k-th panel, in a row for each node of the new one but its first."""
    cdef double[BLOCK] ages, h
    cdef double x[ORDER]
    cdef const double* exposures = f.exposures.panels[k].c
    cdef int i, j, n = (ORDER - 1) * ORDER
    panel_nodes(f.density.panels + k, x)
    for i in range(ORDER - 1):
        for j in range(ORDER):
            ages[i * ORDER + j] = (nodes[i + 1].t - x[j]) + f.kept * x[j]
    law_hazards(&f.law, ages, n, G, h)
    for i in range(ORDER - 1):
        for j in range(ORDER):
            G[i * ORDER + j] = exposures[j] - G[i * ORDER + j]
    block_exp(G, n, G)
    f.samples += n


cdef int take_earlier(Failures* f, Node* nodes, double* rest, Work* work) except -1 nogil:
    """Subtract from F the chance that the last failure came in a panel that is already solved."""
    cdef double G[BLOCK]
    cdef double moments[ORDER]
    cdef const Panel* source
    cdef Node* node
    cdef Panel piece
    cdef double width, highest, first
    cdef bint sampled
    cdef int i, k, n_open = ORDER - 1
    for k in range(f.density.n - 1, -1, -1):
        source, sampled = f.density.panels + k, False
        width, highest = source.b - source.a, f.moments.panels[k].base
        for i in range(1, ORDER):
            node = nodes + i
            if not node.open:
                continue
            first = -1
            if not (node.deep or next_kink(f, node.t - f.effect * source.b) < node.t - f.effect * source.a):
                if not sampled:
                    sample_panel(f, k, nodes, G)
                    sampled = True
                interpolate(G + (i - 1) * ORDER, piece.c)
                if AVERAGED * last_terms(&piece) * highest * width <= node.slack:
                    rest[i] -= block_dot(piece.c, f.moments.panels[k].c, ORDER)
                    first = G[(i - 1) * ORDER]
            if first < 0:
                first = gather(f, node, Reach(node.t - source.b, width, width, node.slack / highest, False),
                               width / 2 if sampled else width, moments, work)
                rest[i] -= block_dot(source.c, moments, ORDER)
            node.open = first * f.count.panels[k].base > 0.1 * node.slack
            n_open -= not node.open
        if n_open == 0:
            break
        poll(work)
    return 0


cdef double collocate(void* context, Panel* panel) except -1 nogil:
    cdef Failures* f = (<Step*>context).failures
    cdef Work* work = (<Step*>context).work
    cdef double matrix[ORDER * ORDER]
    cdef double[ORDER] t, ages, H, h, rise
    cdef double width = panel.b - panel.a, length
    cdef Node nodes[ORDER]
    cdef Panel counted
    cdef int i
    panel_nodes(panel, t)
    law_values(&f.law, t, ORDER, NULL, panel.c, NULL)
    for i in range(ORDER):
        ages[i] = f.kept * t[i]
    law_hazards(&f.law, ages, ORDER, H, h)
    if not H[ORDER - 1] < 1e290:
        return INFINITY
    for i in range(ORDER):
        nodes[i] = Node(t[i], 0.02 * RTOL * max(panel.c[i], f.tolerance.floor), H[i] > DEEP, True)
    take_earlier(f, nodes, panel.c, work)
    for i in range(1, ORDER):
        length = width * node_fractions()[i]
        gather(f, nodes + i, Reach(0, length, width, min(nodes[i].slack / fabs(panel.c[i]), 1e-7), True),
               6 / h[i] if 0 < h[i] < INFINITY else length, matrix + i * ORDER, work)
    solve_for_counts(matrix, panel, &counted, rise)
    return excess(&counted, rise, max(f.density.area, f.tolerance.floor), RTOL)


cdef bint follow_failures(Failures* f, Work* work) except -1 nogil:
    cdef Step step = Step(f, work)
    cdef double[ORDER] x, masses, h
    cdef double last = min(f.end * (1 - 1e-7), 1e290), reached = curve_end(f.density)
    cdef int j
    if reached >= last or f.samples > MOST_SAMPLES or not f.density.error < INFINITY:
        return False
    if not advance(f.density, collocate, &step, RTOL, &f.kinks, last, work):
        return False
    integrate(f.count, f.density, work)
    cdef const Panel* panel = f.density.panels + f.density.n - 1
    cdef Panel* moments = append(f.moments, panel.a, panel.b, work)
    cdef Rule rule = Rule(&masses[0], -1, 1)
    series_quadrature(panel.c, -1, 1, 0, panel.b - panel.a, x, masses)
    series_moments(&rule, 1, moments.c)
    for j in range(ORDER):
        moments.base += fabs(panel.c[j])   # a bound on m
    panel_nodes(panel, x)
    for j in range(ORDER):
        x[j] *= f.kept
    law_hazards(&f.law, x, ORDER, append(f.exposures, panel.a, panel.b, work).c, h)
    if max(f.density.area, moments.base) > 1e250:
        f.end = panel.b
    return True


cdef int failure_values(Failures* f, const double* t, int n, double* M, double* m, Work* work) except -1 nogil:
    cdef int i
    for i in range(n):
        while t[i] < f.end and (curve_end(f.density) < t[i] or f.density.n == 0) and follow_failures(f, work):
            pass
    values_at(f.count, t, n, M)
    values_at(f.density, t, n, m)
    for i in range(n):
        if t[i] > curve_end(f.density):
            M[i] = m[i] = INFINITY if t[i] >= f.end else NAN
        elif M[i] < 0 or t[i] <= f.law.shift:
            M[i] = 0
    return 0
