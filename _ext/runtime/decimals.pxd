# Floats as the text that Python's repr gives them.

cdef enum:
    LONGEST_REPR = 24
    REPR_BLOCK = 64


cdef struct Repr:
    char text[36]   # with room for a copy that runs past the end
    int length


# Spell up to REPR_BLOCK numbers. NaN gets the text "nan", or none at all if `blank`.
cdef int write_reprs(const double* x, int n, bint blank, Repr* reprs) except -1
