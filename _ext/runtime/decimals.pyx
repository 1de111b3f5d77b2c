"""Floats to and from decimal text, exactly as Python's repr and float have them, but a column at a time.

For numbers of ordinary size, x times a power of ten that leaves 17 digits is an exact sum of two floats. The shortest
decimal that reads back as x is the first of its roundings to 15, 16 and 17 digits that lies within half the spacing
of floats. In reading, a whole number of up to 15 digits and a power of ten up to 1e22 are both exact floats, so their
quotient is rounded correctly. Other numbers, and close calls, are left to Python.
"""

from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_FromStringAndSize
from libc.math cimport NAN, fabs, fma, isinf
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from overhaul._ext.runtime.cells cimport Packed, Span, packed
from overhaul._ext.runtime.fleet cimport doubles

from numpy import empty

cdef enum:
    LONGEST_NUMERAL = 63

cdef double TENS[23]
TENS = [float(f"1e{power}") for power in range(23)]
cdef char QUADS[10000][4]
cdef int quad, place
for quad in range(10000):
    for place in range(4):
        QUADS[quad][3 - place] = ord("0") + quad // <int>TENS[place] % 10


cdef struct Decimal:
    uint64_t digits   # 17 of them, or 0 if they are in doubt
    int count         # how many come before those that rounding has made zeros
    int point         # how many stand before the decimal point


cdef inline int scale(double x, double* high, double* low, double* reach) noexcept nogil:
    """x times a power of ten, exactly, as high + low, and half the spacing of floats there. Return the power."""
    cdef uint64_t bits
    memcpy(&bits, &x, 8)
    cdef int exponent = <int>(bits >> 52) - 1023
    cdef int power = 25 - <int>(exponent * 0.30103 + 10)  # 15 - floor(log10(2^exponent)), which may be one too few
    power += x * TENS[power] < 1e16
    high[0] = x * TENS[power] if bits << 12 else 0  # below a power of 2, floats are closer
    low[0] = fma(x, TENS[power], -high[0])
    bits = ((bits >> 52) - 53) << 52
    memcpy(reach, &bits, 8)
    reach[0] *= TENS[power]
    return power


cdef inline int nearest(double x, int unit) noexcept nogil:
    return <int>(x * (1.0 / unit) + 0.5) * unit


cdef inline void shorten(double high, double low, double reach, Decimal* decimal) noexcept nogil:
    decimal.digits = 0
    if not 1e16 + 200 < high < 1e17 - 200:
        return
    cdef uint64_t whole = <long long>high, base = (whole // 100 - 1) * 100
    cdef double rest = <int>(whole - base) + low
    cdef int[3] rounded = [nearest(rest, 1), nearest(rest, 10), nearest(rest, 100)]
    cdef double miss_17 = fabs(rest - rounded[0]), miss_16 = fabs(rest - rounded[1]), miss_15 = fabs(rest - rounded[2])
    if fabs(miss_15 - reach) < 1e-6 or fabs(miss_16 - reach) < 1e-6 or miss_16 > 5 - 1e-6 or miss_17 > 0.5 - 1e-6:
        return
    cdef int dropped = (miss_16 < reach) + (miss_15 < reach)
    decimal.digits, decimal.count = base + rounded[dropped], 17 - dropped


cdef inline void write_digits(uint64_t number, char* text) noexcept nogil:
    cdef uint32_t high = number // 100000000ULL, low = number % 100000000ULL
    text[0] = ord("0") + high // 100000000u
    memcpy(text + 1, QUADS[high // 10000u % 10000u], 4)
    memcpy(text + 5, QUADS[high % 10000u], 4)
    memcpy(text + 9, QUADS[low // 10000u], 4)
    memcpy(text + 13, QUADS[low % 10000u], 4)


cdef inline int lay_out(const char* digits, int count, int point, char* text) noexcept nogil:
    """Return the length of the text. Copies of a fixed length, which may run past it, are the quickest."""
    while digits[count - 1] == ord("0"):
        count -= 1
    if point > 0:
        memcpy(text, digits, 16)
        text[point] = ord(".")
        memcpy(text + point + 1, digits + point, 16)
        return 1 + max(count, point + 1)
    if point > -4:
        memcpy(text, b"0.000", 5)
        memcpy(text + 2 - point, digits, 17)
        return 2 - point + count
    text[0], text[1] = digits[0], ord(".")
    memcpy(text + 2, digits + 1, 16)
    count += count > 1
    memcpy(text + count, b"e-05" if point == -4 else b"e-06", 4)
    return count + 4


cdef int write_reprs(const double* x, int n, bint blank, Repr* reprs) except -1:
    # Each step is a loop of its own, so that the processor works on several numbers at once.
    cdef int rows[REPR_BLOCK]
    cdef double[REPR_BLOCK] high, low, reach
    cdef Decimal decimals[REPR_BLOCK]
    cdef char digits[REPR_BLOCK][32]
    cdef int i, sign, ordinary = 0, left = 0
    cdef Repr* out
    for i in range(n):
        rows[ordinary], reprs[i].length = i, 0
        ordinary += (2e-6 < fabs(x[i])) & (fabs(x[i]) < 1e15)
        left += not (blank & (x[i] != x[i]))
    for i in range(ordinary):
        decimals[i].point = 17 - scale(fabs(x[rows[i]]), high + i, low + i, reach + i)
    for i in range(ordinary):
        shorten(high[i], low[i], reach[i], decimals + i)
    for i in range(ordinary):
        write_digits(decimals[i].digits, digits[i])
    for i in range(ordinary):
        if decimals[i].digits:
            out, sign = reprs + rows[i], x[rows[i]] < 0
            out.text[0] = ord("-")
            out.length = sign + lay_out(digits[i], decimals[i].count, decimals[i].point, out.text + sign)
            left -= 1
    cdef bytes spelled
    for i in range(n if left else 0):
        if reprs[i].length == 0 and not (blank and x[i] != x[i]):
            spelled = repr(x[i]).encode()
            reprs[i].length = len(spelled)
            memcpy(reprs[i].text, <const char*>spelled, reprs[i].length)
    return 0


def reprs(values):
    """The repr of each number in a contiguous float64 array."""
    cdef Py_ssize_t i, n = values.size
    cdef const double* x = doubles(values, n)
    cdef Repr block[REPR_BLOCK]
    cdef list texts = []
    for i in range(n):
        if i % REPR_BLOCK == 0:
            write_reprs(x + i, <int>min(n - i, <Py_ssize_t>REPR_BLOCK), False, block)
        texts.append(PyUnicode_FromStringAndSize(block[i % REPR_BLOCK].text, block[i % REPR_BLOCK].length))
    return texts


cdef inline bint is_digit(unsigned char byte) noexcept nogil:
    return ord("0") <= byte <= ord("9")


cdef inline int read_plain(Span cell, unsigned char mark, double* value) except -1:
    """Whether the cell is empty, or a finite number with at most a sign, a decimal mark and an exponent."""
    cdef const unsigned char* at = cell.text
    cdef const unsigned char* end = at + cell.size
    value[0] = NAN
    while at < end and at[0] == ord(" "):
        at += 1
    while at < end and (end - 1)[0] == ord(" "):
        end -= 1
    if at == end:
        return True
    cdef const unsigned char* start = at
    cdef const unsigned char* point = NULL
    cdef uint64_t number = 0
    at += (at[0] == ord("-")) | (at[0] == ord("+"))
    cdef const unsigned char* first = at
    while at < end:
        if is_digit(at[0]):
            number = 10 * number + (at[0] - ord("0"))
        elif at[0] == mark and point == NULL:
            point = at
        else:
            break
        at += 1
    cdef Py_ssize_t digits = at - first - (point != NULL)
    if digits == 0:
        return False
    if at < end or digits > 15:
        return read_long(start, point, at, end, value)
    value[0] = <long long>number / TENS[end - point - 1 if point != NULL else 0] * (1 - 2 * (start[0] == ord("-")))
    return True


cdef int read_long(const unsigned char* start, const unsigned char* point, const unsigned char* at,
                   const unsigned char* end, double* value) except -1:
    """The same for a number with many digits, or with more after them, which starts `at`."""
    cdef char text[LONGEST_NUMERAL + 1]
    if end - start > LONGEST_NUMERAL:
        return False
    if at < end:
        if at[0] != ord("e") and at[0] != ord("E"):
            return False
        at += 1 + (at + 1 < end and (at[1] == ord("-") or at[1] == ord("+")))
        if at == end:
            return False
    while at < end:
        if not is_digit(at[0]):
            return False
        at += 1
    memcpy(text, start, end - start)
    text[end - start] = 0
    if point != NULL:
        text[point - start] = ord(".")
    cdef double number = PyOS_string_to_double(text, NULL, NULL)
    if isinf(number):
        return False
    value[0] = number
    return True


def plain_numbers(cells, str mark not None):
    """The cells as numbers, with NaN for empty ones, and the rows of those that are not plain, which are NaN too."""
    cdef Packed column = packed(cells)
    values = empty(column.length)
    cdef double* x = doubles(values, column.length)
    cdef unsigned char byte = ord(mark)
    cdef Py_ssize_t row
    return values, [row for row in range(column.length) if not read_plain(column.spans[row], byte, x + row)]
