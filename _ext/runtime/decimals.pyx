"""repr for an array of floats, which is otherwise most of the time that writing a large table takes.

For numbers of ordinary size, x times a power of ten that leaves 17 digits is an exact sum of two floats. The shortest
decimal that reads back as x is the first of its roundings to 15, 16 and 17 digits that lies within half the spacing
of floats. Other numbers, and close calls, are left to Python.
"""

from cpython.unicode cimport PyUnicode_FromStringAndSize
from libc.math cimport fabs, floor, fma, frexp, ldexp
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from overhaul._ext.runtime.fleet cimport doubles

cdef double TENS[22]
TENS = [float(f"1e{power}") for power in range(22)]


cdef int64_t shortest(double x, int shift) noexcept nogil:
    """The digits of x * 10^shift, padded with zeros to 17, or 0 if they are in doubt."""
    cdef int exponent
    cdef double high = x * TENS[shift], low = fma(x, TENS[shift], -high), rest, miss
    if frexp(x, &exponent) == 0.5 or not 1e16 + 100 < high < 1e17 - 100:  # below a power of 2, floats are closer
        return 0
    cdef double reach = ldexp(TENS[shift], exponent - 54)
    cdef int64_t whole = <int64_t>high + <int64_t>floor(low), unit = 100
    while unit:
        rest = whole % unit + (low - floor(low))
        miss = min(rest, unit - rest)
        if fabs(miss - reach) < 1e-6 or fabs(2 * rest - unit) < 1e-6:
            break
        if miss < reach:
            return whole - whole % unit + (unit if 2 * rest > unit else 0)
        unit //= 10
    return 0


cdef int spell(double x, char* text) noexcept nogil:
    """Return the length of the text, or 0."""
    cdef char digits[21]
    cdef int i, shift = 1, length = x < 0, stop = 21
    if not 1e-4 < fabs(x) < 1e16:
        return 0
    while shift < 20 and fabs(x) * TENS[shift] < 1e16:
        shift += 1
    cdef int64_t number = shortest(fabs(x), shift)
    if number == 0:
        return 0
    for i in range(20, -1, -1):
        digits[i], number = ord("0") + number % 10, number // 10
    cdef int point = 21 - shift, start = min(4, point - 1)
    while stop > point + 1 and digits[stop - 1] == ord("0"):
        stop -= 1
    text[0] = ord("-")
    memcpy(text + length, digits + start, point - start)
    length += point - start
    text[length] = ord(".")
    memcpy(text + length + 1, digits + point, stop - point)
    return length + 1 + stop - point


def reprs(values):
    """The repr of each number in a contiguous float64 array."""
    cdef Py_ssize_t i, n = values.size
    cdef const double* x = doubles(values, n)
    cdef char text[24]
    cdef int length
    cdef list texts = []
    for i in range(n):
        length = spell(x[i], text)
        texts.append(PyUnicode_FromStringAndSize(text, length) if length else repr(x[i]))
    return texts
