"""With k the shape, and c the covariates after a 1 for the scale, a term has log H = w = k (x - c . coefficients).

The log hazard of x is log k + w. A derivative in log k brings a factor w, and one in a coefficient a factor -k c.
"""

from libc.math cimport exp
from libc.string cimport memset

from overhaul._ext.runtime.work cimport scratch
from overhaul._ext.simd.vector cimport BLOCK, block_add_multiple, block_dot, block_exp, block_product


cdef int gather(Design* design, const Terms* terms, const double* covariates, int columns, Work* work) except -1 nogil:
    cdef Py_ssize_t i, n_blocks = (terms.n + BLOCK - 1) // BLOCK, size = (2 + columns) * BLOCK
    cdef double* blocks = <double*>scratch(work, n_blocks * size * sizeof(double))
    cdef double* place
    cdef int j
    for i in range(terms.n):
        place = blocks + i // BLOCK * size + i % BLOCK
        place[0], place[BLOCK] = terms.x[i], terms.weight[i]
        for j in range(columns):
            place[(2 + j) * BLOCK] = covariates[terms.record[i] * columns + j]
    for i in range(terms.n, n_blocks * BLOCK):  # so that the padding overflows only if a true term does
        place = blocks + i // BLOCK * size + i % BLOCK
        for j in range(2 + columns):
            place[j * BLOCK] = place[j * BLOCK - 1] if j != 1 else 0
    design[0] = Design(blocks, n_blocks, columns)
    return 0


cdef void add_design(const Design* design, bint exact, const double* parameters, double* value, double* gradient,
                     double* hessian) noexcept nogil:
    cdef double[BLOCK] ones, w, H, weighted
    cdef double k = exp(parameters[0]), total, moment
    cdef const double* block
    cdef const double* weight
    cdef const double* column
    cdef int i, j, n = 2 + design.columns
    cdef Py_ssize_t place
    for i in range(BLOCK):
        ones[i] = 1
    for place in range(design.n_blocks):
        block = design.blocks + place * n * BLOCK
        weight = block + BLOCK
        memset(w, 0, sizeof(w))
        for i in range(n):
            block_add_multiple(-k * parameters[i] if i else k, block + i * BLOCK if i != 1 else &ones[0], BLOCK, w)
        block_exp(w, BLOCK, H)
        block_product(H, weight, BLOCK, H)
        for i in range(1, n):
            column = block + i * BLOCK if i > 1 else &ones[0]
            block_product(H, column, BLOCK, weighted)
            total, moment = block_dot(weighted, ones, BLOCK), block_dot(weighted, w, BLOCK)
            if i == 1:
                value[0] -= total
                gradient[0] -= moment
                hessian[0] -= moment
            if exact:
                total -= block_dot(weight, column, BLOCK)
            gradient[i] += k * total
            hessian[i * n] += k * (total + moment)
            for j in range(1, i + 1):
                hessian[i * n + j] -= k * k * block_dot(weighted, block + j * BLOCK if j > 1 else &ones[0], BLOCK)
        block_product(H, w, BLOCK, weighted)
        hessian[0] -= block_dot(weighted, w, BLOCK)
        if exact:
            total, moment = block_dot(weight, ones, BLOCK), block_dot(weight, w, BLOCK)
            value[0] += total * parameters[0] + moment
            gradient[0] += total + moment
            hessian[0] += moment
