"""Laws that are given by tables: laws/_scipy/tables.py makes those, and blend_fit.py the blends."""

from cpython.mem cimport PyMem_Free
from libc.math cimport INFINITY, M_LN2, exp, fabs, log, log1p

from overhaul._ext.laws.law cimport Doubts, Family, Law, Shelf
from overhaul._ext.runtime.fleet cimport Resource, doubles, zeros
from overhaul._ext.simd.panels cimport ORDER, series_combine, series_values
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_log

cdef Family TABULATED

cdef struct Table:
    # log H and its slope, as Chebyshev series in u = log z, or in u = log(z / (1 - z)) if z is bounded by 1.
    int n, n_kinks
    const double* edges      # n + 1 values of u
    const double* series     # two for each panel
    const double* kinks      # the z at which the density is not smooth
    bint bounded
    bint power_tail          # past the last edge H is linear in u; otherwise log H is
    double hazard_limit, error
    Doubts doubts            # but for its times, which follow from the edges

cdef struct Blend:           # tables that are a Chebyshev series in two coordinates
    Table facts              # what they share
    int terms
    const double* degrees    # two for each term
    const double* layers     # for each term, its part of the hazard's limit, the edges and the series

cdef struct Place:
    double number            # of a table, or -1 - that of a blend
    double x[2]

cdef struct TableShelf:
    Shelf head
    Table* tables
    Blend* blends
    const Place* places      # one for each law
    const Place* current     # the law that `mixed` holds
    Table mixed
    double* numbers          # room for the largest layer


cdef inline int layer_size(int panels) noexcept nogil:
    return 2 + (1 + 2 * ORDER) * panels


cdef Doubts read_doubts(doubts):
    return Doubts(doubts.limit, doubts.area, doubts.lower, doubts.upper, 0, 0)


cdef class Tables(Resource):
    """The laws of one argument, each with a row of `places`.

    A table is (edges, series, kinks, bounded, power_tail, hazard_limit, error, doubts), and a blend is
    (panels, degrees, layers, bounded, power_tail, error, doubts).
    """

    cdef TableShelf shelf
    cdef tuple arrays
    cdef int largest

    def __cinit__(self, list tables not None, list blends not None, places):
        cdef Table* table = <Table*>zeros(len(tables), sizeof(Table))
        self.shelf.tables, self.data, self.arrays = table, &self.shelf, (tables, blends, places)
        cdef Blend* blend = <Blend*>zeros(len(blends), sizeof(Blend))
        self.shelf.head.family, self.shelf.blends = &TABULATED, blend
        self.shelf.places = <const Place*>doubles(places, 3 * len(places))
        for edges, series, kinks, bounded, power_tail, hazard_limit, error, doubts in tables:
            table.n = len(edges) - 1
            table.n_kinks = len(kinks)
            table.edges = doubles(edges, 2)
            table.series = doubles(series, 2 * ORDER * table.n)
            table.kinks = doubles(kinks, table.n_kinks)
            table.bounded, table.power_tail = bounded, power_tail
            table.hazard_limit, table.error = hazard_limit, error
            table.doubts = read_doubts(doubts)
            table += 1
        for panels, degrees, layers, bounded, power_tail, error, doubts in blends:
            blend.facts = Table(panels, 0, NULL, NULL, NULL, bounded, power_tail, 0, error, read_doubts(doubts))
            blend.terms = min(len(degrees), ORDER * ORDER)
            blend.degrees = doubles(degrees, 2 * blend.terms)
            blend.layers = doubles(layers, blend.terms * layer_size(panels))
            self.largest = max(self.largest, layer_size(panels))
            blend += 1

    def __dealloc__(self):
        PyMem_Free(self.shelf.tables)
        PyMem_Free(self.shelf.blends)

    cdef Resource for_workspace(self):
        return Mixer(self) if self.largest else self


cdef class Mixer(Resource):
    """The same tables, with room in which one thread works out a law's table from its blend."""

    cdef TableShelf shelf
    cdef Tables source

    def __cinit__(self, Tables source not None):
        self.source, self.shelf, self.data = source, source.shelf, &self.shelf
        self.shelf.numbers = <double*>zeros(source.largest, sizeof(double))

    def __dealloc__(self):
        PyMem_Free(self.shelf.numbers)

    cdef Resource for_workspace(self):
        return Mixer(self.source)


cdef void mix(const Blend* blend, const double* x, Table* table, double* numbers) noexcept nogil:
    cdef double basis[2][2 * ORDER]   # a blend in one shape may have so many terms
    cdef double weights[ORDER * ORDER]
    cdef int axis, j
    for axis in range(2):
        basis[axis][0], basis[axis][1] = 1, x[axis]
        for j in range(2, 2 * ORDER):
            basis[axis][j] = 2 * x[axis] * basis[axis][j - 1] - basis[axis][j - 2]
    for j in range(blend.terms):
        weights[j] = basis[0][<int>blend.degrees[2 * j]] * basis[1][<int>blend.degrees[2 * j + 1]]
    series_combine(blend.layers, weights, blend.terms, layer_size(blend.facts.n), numbers)
    table[0] = blend.facts
    table.hazard_limit, table.edges, table.series = numbers[0], numbers + 1, numbers + 2 + table.n


cdef void open_table(Law* law, const void* resource) noexcept nogil:
    cdef TableShelf* shelf = <TableShelf*>resource
    cdef const Place* place = shelf.places + <size_t>law.shape
    law.data = shelf.tables + <size_t>place.number if place.number >= 0 else &shelf.mixed
    if place.number < 0 and place != shelf.current:
        shelf.current = place
        mix(shelf.blends + <size_t>(-1 - place.number), place.x, &shelf.mixed, shelf.numbers)


cdef void table_series(const Table* table, int panel, const double* u, int n, double* y, double* slope) noexcept nogil:
    cdef double z[BLOCK]
    cdef double a = table.edges[panel], stretch = 2 / (table.edges[panel + 1] - a)
    cdef int i
    for i in range(n):
        z[i] = (u[i] - a) * stretch - 1
    series_values(table.series + 2 * ORDER * panel, z, n, y)
    series_values(table.series + 2 * ORDER * panel + ORDER, z, n, slope)


cdef void table_logs(const Table* table, const double* u, int n, double* y, double* slope) noexcept nogil:
    """y = log H, and dy/du. Neighbours that share a panel are evaluated together."""
    cdef int i = 0, run, low, high, middle
    cdef double edge
    while i < n:
        run = 1
        if table.edges[0] <= u[i] <= table.edges[table.n]:
            low, high = 0, table.n
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if table.edges[middle] <= u[i] else (low, middle)
            while i + run < n and table.edges[low] <= u[i + run] < table.edges[high]:
                run += 1
            table_series(table, low, u + i, run, y + i, slope + i)
        else:
            low = table.n - 1 if u[i] > table.edges[0] else 0
            edge = table.edges[table.n if u[i] > table.edges[0] else 0]
            table_series(table, low, &edge, 1, y + i, slope + i)
            if u[i] > edge and table.power_tail:
                y[i] += log1p(slope[i] * (u[i] - edge))
                slope[i] /= 1 + slope[i] * (u[i] - edge)
            else:
                y[i] += slope[i] * (u[i] - edge)
        i += run


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    cdef const Table* table = <const Table*>law.data
    cdef double u[BLOCK]
    cdef double inside[BLOCK]
    cdef double end = 1 if table.bounded else INFINITY
    cdef int i
    for i in range(n):
        inside[i] = z[i] if 1e-300 < z[i] < end else 1e-300
        u[i] = inside[i] / (1 - inside[i]) if table.bounded else inside[i]
    block_log(u, n, u)
    table_logs(table, u, n, H, h)
    block_exp(H, n, H)
    for i in range(n):
        h[i] = max(h[i], 0.) * H[i] / (inside[i] * (1 - inside[i]) if table.bounded else inside[i])
        if z[i] >= end:
            H[i], h[i] = INFINITY, table.hazard_limit
        elif z[i] <= 0:
            H[i] = 0
            h[i] = h[i] if z[i] == 0 else 0


cdef inline double time_at(const Table* table, double u) noexcept nogil:
    return 1 / (1 + exp(-u)) if table.bounded else exp(u)


cdef double inverse(const Law* law, double H) noexcept nogil:
    """Newton's method on log H, kept inside a bracket."""
    cdef const Table* table = <const Table*>law.data
    cdef double target = log(H), low = -700, high = 700, u = 0, y, slope, step
    cdef int _
    for _ in range(200):
        table_logs(table, &u, 1, &y, &slope)
        low, high = (u, high) if y < target else (low, u)
        step = (target - y) / slope
        if fabs(step) < 1e-13 or high - low < 1e-13:
            break
        u = u + step if low < u + step < high else (low + high) / 2
    return time_at(table, u)


cdef double next_kink(const Law* law, double z) noexcept nogil:
    cdef const Table* table = <const Table*>law.data
    cdef int low = 0, high = table.n_kinks, middle
    while low < high:
        middle = (low + high) // 2
        if table.kinks[middle] > z:
            high = middle
        else:
            low = middle + 1
    return table.kinks[low] if low < table.n_kinks else INFINITY


cdef double middle(const Law* law) noexcept nogil:
    """A table without an end is scaled by its median."""
    return inverse(law, M_LN2) if (<const Table*>law.data).bounded else 1


cdef double end(const Law* law) noexcept nogil:
    return 1 if (<const Table*>law.data).bounded else INFINITY


cdef double error(const Law* law) noexcept nogil:
    return (<const Table*>law.data).error


cdef Doubts doubts(const Law* law) noexcept nogil:
    cdef const Table* table = <const Table*>law.data
    cdef Doubts found = table.doubts
    found.first, found.last = time_at(table, table.edges[0]), time_at(table, table.edges[table.n])
    # Next to the end of the support, S is a power of the time that is left, and that is how the table goes on.
    if table.bounded and law.scale * (1 - found.last) <= 1e-8 * (law.shift + law.scale):
        found.last = INFINITY
    return found


TABULATED.hazards, TABULATED.open, TABULATED.inverse, TABULATED.next_kink = hazards, open_table, inverse, next_kink
TABULATED.middle, TABULATED.end, TABULATED.error, TABULATED.doubts = middle, end, error, doubts
