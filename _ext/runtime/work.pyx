"""Memory and interruption for the kernels."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcmp, memcpy, memset

cdef extern from * nogil:
    """
    #include <time.h>
    static double seconds(void) {
        struct timespec now;
        timespec_get(&now, TIME_UTC);
        return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    }
    """
    double seconds()

cdef extern from "runtime/escape.h" nogil:
    void escape_to(void* door)


cdef str in_words(Refusal refusal):
    return refusal.text.decode().format(refusal.first, refusal.second)


cdef int refuse(Work* work, const char* text, double first=0, double second=0) except -1 nogil:
    work.refusal = Refusal(text, first, second)
    if work.door != NULL:
        escape_to(work.door)
    with gil:
        if text == NULL:
            raise MemoryError("overhaul could not allocate working memory")
        raise ValueError(in_words(work.refusal))


cdef void* checked(Work* work, void* memory) except NULL nogil:
    if memory == NULL:
        refuse(work, NULL)
    return memory


cdef Entry* new_entry(Work* work, Entry** chain, size_t extra) except NULL nogil:
    """An empty entry, with so many bytes behind it."""
    cdef Entry* entry = <Entry*>checked(work, malloc(sizeof(Entry) + extra))
    memset(entry, 0, sizeof(Entry))
    entry.next, entry.size = chain[0], sizeof(Entry) + extra
    chain[0] = entry
    work.held += entry.size
    return entry


cdef void shed(Work* work, Curve* curve) noexcept nogil:
    if curve.head_room + curve.power_room:
        work.held -= (curve.head_room + curve.power_room) * sizeof(Panel)
        free(curve.heads)
        free(curve.powers)
        curve.heads = curve.powers = NULL
        curve.n_heads = curve.head_room = curve.n_powers = curve.power_room = 0


cdef void drop_first(Work* work, Entry** chain) noexcept nogil:
    cdef Entry* entry = chain[0]
    cdef Curve* curve
    chain[0] = entry.next
    while entry.curves != NULL:
        curve, entry.curves = entry.curves, entry.curves.sibling
        shed(work, curve)
        work.held -= curve.room * sizeof(Panel)
        free(curve.panels)
        free(curve)
    work.held -= entry.size
    if entry.block != NULL:
        free(entry.block)
    free(entry)


cdef Entry** bucket(Work* work, const void* tag, const double* key, int n) noexcept nogil:
    cdef uint64_t word, mixed = <size_t>tag
    cdef int i
    for i in range(n):
        memcpy(&word, key + i, sizeof(double))
        mixed = (mixed ^ word ^ (mixed >> 29)) * 0x9E3779B97F4A7C15ULL
    return work.buckets + (mixed >> (64 - work.bucket_bits))


cdef Entry* find(Work* work, const void* tag, const double* key, int n) noexcept nogil:
    cdef Entry* entry = bucket(work, tag, key, n)[0] if work.buckets != NULL else NULL
    while entry != NULL and (entry.tag != tag or entry.key_size != n or memcmp(entry + 1, key, n * sizeof(double))):
        entry = entry.same_bucket
    return entry


cdef Entry* look_up(Work* work, const Key* key) noexcept nogil:
    return find(work, key.tag, key.at, key.n) if key.n <= KEY_ROOM else NULL


cdef void file_entry(Work* work, Entry* entry) noexcept nogil:
    cdef Entry** first = bucket(work, entry.tag, <const double*>(entry + 1), entry.key_size)
    entry.same_bucket = first[0]
    first[0] = entry


cdef int add_buckets(Work* work) except -1 nogil:
    cdef int bits = work.bucket_bits + 3 if work.bucket_bits else 5
    cdef Entry** buckets = <Entry**>checked(work, calloc(<size_t>1 << bits, sizeof(Entry*)))
    cdef Entry* entry = work.stored
    free(work.buckets)
    work.buckets, work.bucket_bits = buckets, bits
    while entry != NULL:
        file_entry(work, entry)
        entry = entry.next
    return 0


cdef Entry* recall(Work* work, const Key* key) except NULL nogil:
    if key.n > KEY_ROOM:
        refuse(work, "a key of the store is longer than KEY_ROOM, which is a fault of overhaul")
    return recall_numbers(work, key.tag, key.at, key.n)


cdef Entry* recall_numbers(Work* work, const void* tag, const double* numbers, int n) except NULL nogil:
    cdef Entry* entry = find(work, tag, numbers, n)
    if entry != NULL:
        return entry
    if work.buckets == NULL or work.n_stored >> work.bucket_bits:
        add_buckets(work)
    entry = new_entry(work, &work.stored, n * sizeof(double))
    entry.tag, entry.key_size = tag, n
    memcpy(entry + 1, numbers, n * sizeof(double))
    file_entry(work, entry)
    work.n_stored += 1
    return entry


cdef void* attach(Entry* entry, size_t size, Work* work) except NULL nogil:
    entry.block = checked(work, malloc(size + 1))
    entry.size += size
    work.held += size
    return entry.block


cdef Curve* new_curve(Entry* entry, Work* work) except NULL nogil:
    cdef Curve* curve = <Curve*>checked(work, malloc(sizeof(Curve)))
    memset(curve, 0, sizeof(Curve))
    curve.sibling, entry.curves = entry.curves, curve
    entry.size += sizeof(Curve)
    work.held += sizeof(Curve)
    return curve


cdef Entry* scratch_entry(Work* work) except NULL nogil:
    return new_entry(work, &work.temporary, 0)


cdef void* scratch(Work* work, size_t size) except NULL nogil:
    return new_entry(work, &work.temporary, size) + 1


cdef Curve* scratch_curve(Work* work) except NULL nogil:
    return new_curve(scratch_entry(work), work)


cdef void release(Work* work, Entry* mark) noexcept nogil:
    while work.temporary != mark:
        drop_first(work, &work.temporary)


cdef int grow(Work* work, Panel** panels, int* room, int needed) except -1 nogil:
    cdef int more = max(room[0], needed - room[0], 6)  # malloc is quickest with blocks under 1 kB
    panels[0] = <Panel*>checked(work, realloc(panels[0], (<size_t>room[0] + more) * sizeof(Panel)))
    room[0] += more
    work.held += more * sizeof(Panel)
    return 0


cdef void finish_asset(Work* work) noexcept nogil:
    release(work, NULL)
    # An asset that fills the store by itself must not be thrown out between two calls on it.
    if work.held > work.held_before:
        work.most_added = max(work.most_added, work.held - work.held_before)
    if work.held > work.store_bytes + 2 * work.most_added:
        clear(work)
    work.held_before = work.held


cdef void clear(Work* work) noexcept nogil:
    release(work, NULL)
    while work.stored != NULL:
        drop_first(work, &work.stored)
    free(work.buckets)
    work.buckets, work.bucket_bits, work.n_stored = NULL, 0, 0


cdef int check_interrupt(Work* work) except -1 nogil:
    # Taking the GIL can cost milliseconds in a busy process, so it is taken ten times a second at most.
    work.countdown = 64
    if work.door != NULL:
        return 0
    cdef double now = seconds()
    if fabs(now - work.last_check) > 0.1:
        work.last_check = now
        with gil:
            PyErr_CheckSignals()
            if work.cancelled:
                raise InterruptedError("another thread of this call failed")
    return 0
