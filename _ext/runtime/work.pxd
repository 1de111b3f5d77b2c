# What one thread needs while it solves assets: scratch memory, a store of results worth keeping, and a way to stop.
#
# Kernels never free anything. All memory belongs to the Work, so an exception may leave from any depth; the
# caller then discards the Work, and with it whatever was half built.

from overhaul._ext.simd.panels cimport ORDER

cdef enum:
    CURVES_PER_ENTRY = 4

cdef struct Panel:
    double a, b
    double base         # in an integral, the area to the left of a
    double c[ORDER]

cdef struct Curve:      # a piecewise polynomial: see curves.pxd
    Panel* panels
    int n, room
    Panel* heads        # see convolution.pyx
    int n_heads, head_room
    bint integral       # the value is base + (t - a) * series
    double error        # relative to the scale that its tolerance set
    double area         # of the panels so far
    double step, fence  # where `advance` goes next
    int crawl           # how many panels in a row have been very narrow
    double slack        # the multiple of the tolerance that noise has been found to need

cdef struct Entry:
    Entry* next         # in the store or among the temporary ones, newest first
    Entry* same_bucket
    const void* tag
    int key_size        # the key follows the entry in memory
    bint ready
    Curve curves[CURVES_PER_ENTRY]
    double notes[4]
    void* block
    size_t size         # in bytes, but for its curves' panels

cdef struct Work:
    Entry** buckets
    int bucket_bits
    size_t n_stored
    Entry* stored
    Entry* temporary
    size_t held, held_before, most_added   # bytes: now, before this asset, and the most that one has needed
    const void** resources   # the tables that rows refer to by number
    int countdown
    double last_check
    bint cancelled

# The stored entry for a key of n numbers, empty at first. The tag is the address of a static variable of your own.
cdef Entry* recall(Work* work, const void* tag, const double* key, int n) except NULL nogil
cdef Entry* look_up(Work* work, const void* tag, const double* key, int n) noexcept nogil   # NULL if there is none
cdef void* attach(Entry* entry, size_t size, Work* work) except NULL nogil   # allocate its one `block`

# These last until the asset is done, or until `release` returns to an earlier `work.temporary`.
cdef Entry* scratch_entry(Work* work) except NULL nogil
cdef void* scratch(Work* work, size_t size) except NULL nogil
cdef Curve* scratch_curve(Work* work) except NULL nogil
cdef void release(Work* work, Entry* mark) noexcept nogil

# Double the room of a curve's array.
cdef int grow(Work* work, Panel** panels, int* room) except -1 nogil

cdef void finish_asset(Work* work) noexcept nogil
cdef void clear(Work* work) noexcept nogil
cdef int check_interrupt(Work* work) except -1 nogil


cdef inline int poll(Work* work) except -1 nogil:
    """Call this in every loop that may run long, so that Ctrl-C ends it."""
    work.countdown -= 1
    return check_interrupt(work) if work.countdown < 0 else 0
