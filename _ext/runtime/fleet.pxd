# The loop over assets. A kernel sees one asset at a time: a row of numbers in, a row of numbers out.

from overhaul._ext.runtime.work cimport Work

ctypedef int (*Solver)(const double* row, double* out, Work* work) except -1 nogil

cdef enum:
    BATCH = 64
    MOST_OUTPUTS = 16

# An optional first pass over up to BATCH rows that lie one after another, as do their outputs. It marks those that
# it has solved, and the Solver gets the rest. The kind of a law is the same in every row.
ctypedef int (*Shortcut)(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                         Work* work) except -1 nogil


cdef class Kernel:
    cdef Solver solver
    cdef Shortcut shortcut
    cdef readonly tuple fields, results   # the dotted name of each column of a row, and of each output
    cdef readonly int outputs
    cdef bint has_lists                   # so that a row may be longer than its fields

    cdef Py_ssize_t check_width(self, Py_ssize_t width) except -1   # of a row; gives it back


cdef class Resource:
    # A table that rows refer to by its place among the resources of a call.
    cdef const void* data

    cdef Resource for_workspace(self)   # itself, unless kernels write to it


cdef class Workspace:
    cdef Work work
    cdef tuple resources

    cdef list solve_one(self, Kernel kernel, list columns, list more)
    cpdef solve_range(self, Kernel kernel, list columns, list outputs, Py_ssize_t start, Py_ssize_t stop)


# Give the structs of a row and of its outputs, each as `(<Struct*>ZEROS)[0]`. Cython turns a struct into a dict, so the
# kernel's names are those of the structs themselves.
cdef double ZEROS[64]
cdef Kernel kernel(Solver solver, dict row, dict out, Shortcut shortcut=*)

# How many rows, from the first on, differ only in their last column. Since a Shortcut may take long, this polls.
cdef int like_rows(const double* rows, Py_ssize_t width, int n, Work* work) except -1 nogil

# Room for n items, all 0. Free it with PyMem_Free.
cdef void* zeros(size_t n, size_t size) except NULL

# The memory of a contiguous float64 array. The caller keeps the array alive, and never resizes it.
cdef double* doubles(object array, Py_ssize_t n) except? NULL
