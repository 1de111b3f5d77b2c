# A column of texts that compiled loops can read without making a string of each.

cdef enum:
    PADDING = 16   # bytes after the last cell, so that a loop may read whole words past the end of any


cdef struct Span:
    const unsigned char* text   # UTF-8, in which a lone surrogate is encoded as any other character is
    Py_ssize_t size


cdef class Packed:
    cdef const Span* spans
    cdef Py_ssize_t length
    cdef object memory   # whatever owns the spans and their text
    cdef list texts      # None until they are asked for

    cdef list strings(self)
    cdef str string(self, Py_ssize_t row)


cdef Packed new_cells(const Span* spans, Py_ssize_t length, object memory)

# Any sequence of strings, which is copied unless it is packed already.
cdef Packed packed(object cells)
