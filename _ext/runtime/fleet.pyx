"""The loop over assets, shared by every model."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.list cimport PyList_GetItem
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.object cimport PyObject
from libc.string cimport memcmp, memset

from overhaul._ext.runtime.work cimport clear, finish_asset, poll

cdef extern from "Python.h":
    double PyFloat_AsDouble(PyObject* number) except? -1

cdef enum:
    STORE_BYTES = 64 << 20


cdef class Kernel:
    cdef Py_ssize_t check_width(self, Py_ssize_t width) except -1:
        if self.solver == NULL:
            raise TypeError("this is no kernel")
        if width < len(self.fields) or (width > len(self.fields) and not self.has_lists):
            raise TypeError(f"this kernel takes the columns {', '.join(self.fields)}, and was given {width}")
        return width


cdef class Resource:
    cdef Resource for_workspace(self):
        return self


cdef list dotted_names(dict members, str prefix):
    cdef list names = []
    for name, member in members.items():
        names += dotted_names(member, f"{prefix}{name}.") if isinstance(member, dict) else [prefix + name]
    return names


cdef Kernel kernel(Solver solver, dict row, dict out, Shortcut shortcut=NULL):
    cdef Kernel made = Kernel()
    made.solver, made.shortcut = solver, shortcut
    made.fields, made.results = tuple(dotted_names(row, "")), tuple(dotted_names(out, ""))
    made.outputs = len(made.results)
    assert made.outputs <= MOST_OUTPUTS
    return made


cdef double* doubles(object array, Py_ssize_t n) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef double* memory = <double*>view.buf
    cdef bint fits = view.itemsize == sizeof(double) and view.len >= n * view.itemsize
    fits &= view.len == 0 or <size_t>memory % sizeof(double) == 0
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError(f"expected an aligned array of at least {n} float64 numbers")
    return memory


cdef int like_rows(const double* rows, Py_ssize_t width, int n, Work* work) except -1 nogil:
    cdef int run = 1
    poll(work)
    while run < n and not memcmp(rows, rows + run * width, (width - 1) * sizeof(double)):
        run += 1
    return run


cdef void* zeros(size_t n, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(n + 1, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef inline double borrowed_float(list items, Py_ssize_t i) except? -1:
    return PyFloat_AsDouble(PyList_GetItem(items, i))


cdef struct Column:
    const double* values
    Py_ssize_t place


cdef class Workspace:
    """One thread's memory. It keeps what kernels stored, so reuse it, but never after a call on it has raised."""

    def __cinit__(self, tuple resources=()):
        cdef Py_ssize_t i
        self.resources = tuple([(<Resource?>resource).for_workspace() for resource in resources]) if resources else ()
        self.work.countdown, self.work.store_bytes = 64, STORE_BYTES
        self.work.resources = <const void**>zeros(len(resources), sizeof(void*))
        for i in range(len(resources)):
            self.work.resources[i] = (<Resource>self.resources[i]).data

    def __dealloc__(self):
        clear(&self.work)
        PyMem_Free(self.work.resources)

    def cancel(self):
        """Make the call that another thread is running on this workspace raise soon."""
        self.work.cancelled = True

    cdef list solve_one(self, Kernel kernel, list columns, list more):
        """Return the outputs for one asset, whose columns are floats."""
        cdef double out[MOST_OUTPUTS]
        cdef Py_ssize_t j, own = len(columns), width = kernel.check_width(own + len(more))
        cdef double* row = <double*>zeros(width, sizeof(double))
        cdef int place
        try:
            for j in range(width):
                row[j] = borrowed_float(columns, j) if j < own else borrowed_float(more, j - own)
            with nogil:
                solve_rows(kernel, row, width, 1, out, &place, &self.work)
        finally:
            PyMem_Free(row)
        return [out[j] for j in range(kernel.outputs)]

    cpdef solve_range(self, Kernel kernel, list columns, list outputs, Py_ssize_t start, Py_ssize_t stop):
        """Fill outputs[j][start:stop]. A column is a float, or a contiguous array with an element for each asset."""
        if kernel is None:
            raise TypeError("this is no kernel")
        cdef double out[BATCH * MOST_OUTPUTS]
        cdef double* results[MOST_OUTPUTS]
        cdef Py_ssize_t j, varying = 0, width = kernel.check_width(len(columns))
        cdef Py_ssize_t room = min(stop - start, <Py_ssize_t>BATCH)
        cdef double* rows = <double*>zeros(width, room * sizeof(double) + sizeof(Column))
        cdef Column* arrays = <Column*>(rows + room * width)
        cdef int i, n, place = 0, count = kernel.outputs
        cdef double value
        try:
            for j in range(count):
                results[j] = doubles(outputs[j], stop)
            for j in range(width):
                if isinstance(columns[j], float):
                    value = columns[j]
                    for i in range(room):
                        rows[i * width + j] = value
                else:
                    arrays[varying] = Column(doubles(columns[j], stop), j)
                    varying += 1
            with nogil:
                while start < stop:
                    n = <int>min(stop - start, room)
                    for j in range(varying):
                        for i in range(n):
                            rows[i * width + arrays[j].place] = arrays[j].values[start + i] + 0.0  # not -0.0
                    solve_rows(kernel, rows, width, n, out, &place, &self.work)
                    for j in range(count):
                        for i in range(n):
                            results[j][start + i] = out[i * count + j]
                    start += n
        except ValueError as error:
            raise ValueError(f"{error}, at flat index {start + place}") from None
        finally:
            PyMem_Free(rows)


cdef int solve_rows(Kernel kernel, const double* rows, Py_ssize_t width, int n, double* out, int* place,
                    Work* work) except -1 nogil:
    cdef bint solved[BATCH]
    cdef int i
    memset(solved, 0, n * sizeof(bint))
    if kernel.shortcut != NULL:
        kernel.shortcut(rows, width, n, out, solved, work)
    for i in range(n):
        if not solved[i]:
            place[0] = i
            kernel.solver(rows + i * width, out + i * kernel.outputs, work)
            finish_asset(work)
            poll(work)
    return poll(work)
