# What one thread needs while it solves assets: scratch memory, a store of results worth keeping, and a way to stop.
#
# Kernels never free anything. All memory belongs to the Work, so an exception may leave from any depth; the
# caller then discards the Work, and with it whatever was half built.
#
# A kernel that `model.native()` can reach must never take the GIL. It fails by `refuse`, not by `raise`, and a function
# that can return any number is declared `except? RAISED`, since Cython takes the GIL whenever it sees that value.

from overhaul._ext.simd.panels cimport Panel

cdef extern from *:
    """
    #define RAISED (-1.2345678901234567e-307)
    """
    const double RAISED

cdef enum:
    KEY_ROOM = 16

cdef struct Curve:      # a piecewise polynomial: see curves.pxd
    Panel* panels
    int n, room
    Panel* heads        # for these two, see convolution.pyx
    Panel* powers
    int n_heads, head_room, n_powers, power_room
    bint integral       # the value is base + (t - a) * series
    double error        # relative to the scale that its tolerance set
    double area         # of the panels so far
    double step, fence  # where `advance` goes next
    int crawl           # how many panels in a row have been very narrow
    double slack        # the multiple of the tolerance that noise has been found to need
    Curve* sibling      # the next that its entry owns

cdef struct Key:        # what a stored result depends on; `start_key` and the `key_` functions fill it
    const void* tag
    int n
    double at[KEY_ROOM]

cdef struct Entry:
    Entry* next         # in the store or among the temporary ones, newest first
    Entry* same_bucket
    const void* tag
    int key_size        # the key follows the entry in memory
    bint ready
    Curve* curves       # the newest of those that it owns; for an entry with one curve, that is all it needs
    void* block         # its contents: a struct of its maker's, which names the curves and the numbers
    size_t size         # in bytes, but for its curves' panels

cdef struct Refusal:
    const char* text    # with a field of Python's `format` for each number that it shows; NULL if memory ran out
    double first, second

cdef struct Work:
    Entry** buckets
    int bucket_bits
    size_t n_stored
    Entry* stored
    Entry* temporary
    size_t held, held_before, most_added   # bytes: now, before this asset, and the most that one has needed
    size_t store_bytes       # past so many, the store is emptied
    const void** resources   # the tables that rows refer to by number
    int countdown
    double last_check
    bint cancelled
    void* door               # in a call from compiled code: see escape.h
    Refusal refusal          # why such a call failed

# The stored entry for a key, empty at first.
cdef Entry* recall(Work* work, const Key* key) except NULL nogil
cdef Entry* recall_numbers(Work* work, const void* tag, const double* numbers, int n) except NULL nogil   # any n
cdef Entry* look_up(Work* work, const Key* key) noexcept nogil   # NULL if there is none

# These last as long as the entry.
cdef void* attach(Entry* entry, size_t size, Work* work) except NULL nogil   # allocate its one `block`
cdef Curve* new_curve(Entry* entry, Work* work) except NULL nogil

# These last until the asset is done, or until `release` returns to an earlier `work.temporary`.
cdef Entry* scratch_entry(Work* work) except NULL nogil
cdef void* scratch(Work* work, size_t size) except NULL nogil
cdef Curve* scratch_curve(Work* work) except NULL nogil
cdef void release(Work* work, Entry* mark) noexcept nogil

# Make more room in a curve's array: at least for `needed` panels, and in the long run twice as much.
cdef int grow(Work* work, Panel** panels, int* room, int needed) except -1 nogil

# Free a curve's heads and powers, which would be made again if it were convolved.
cdef void shed(Work* work, Curve* curve) noexcept nogil

# End the call with a ValueError, or with a code if it came from compiled code.
cdef int refuse(Work* work, const char* text, double first=*, double second=*) except -1 nogil
cdef str in_words(Refusal refusal)

cdef void finish_asset(Work* work) noexcept nogil
cdef void clear(Work* work) noexcept nogil
cdef int check_interrupt(Work* work) except -1 nogil


cdef inline void start_key(Key* key, const void* tag) noexcept nogil:
    """The tag is the address of a static variable of your own."""
    key.tag, key.n = tag, 0


cdef inline void key_number(Key* key, double number) noexcept nogil:
    if key.n < KEY_ROOM:  # `recall` refuses a key that has overflowed
        key.at[key.n] = number
    key.n += 1


cdef inline void key_address(Key* key, const void* address) noexcept nogil:
    """For something that is stored itself, or belongs to a resource."""
    key_number(key, <double><size_t>address)


cdef inline int poll(Work* work) except -1 nogil:
    """Call this in every loop that may run long, so that Ctrl-C ends it."""
    work.countdown -= 1
    return check_interrupt(work) if work.countdown < 0 else 0
