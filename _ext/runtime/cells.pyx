"""Columns of cells, packed as UTF-8. Most cells of a large table are only parsed and copied, and need no string."""

from cpython.bytearray cimport PyByteArray_AsString, PyByteArray_FromStringAndSize
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from overhaul._ext.runtime.fleet cimport doubles

from collections.abc import Sequence


cdef class Packed:
    def __len__(self):
        return self.length

    def __getitem__(self, index):
        if type(index) is int and 0 <= index < self.length:
            return self.string(index)
        return self.strings().__getitem__(index)

    def __iter__(self):
        return iter(self.strings())

    cdef str string(self, Py_ssize_t row):
        return PyUnicode_DecodeUTF8(<const char*>self.spans[row].text, self.spans[row].size, "surrogatepass")

    cdef list strings(self):
        if self.texts is None:
            self.texts = [self.string(row) for row in range(self.length)]
        return self.texts


class Cells(Packed, Sequence):
    """A sequence of strings, which are made when they are asked for."""

    __slots__ = ()


cdef Packed new_cells(const Span* spans, Py_ssize_t length, object memory):
    cdef Packed cells = Cells()
    cells.spans, cells.length, cells.memory = spans, length, memory
    return cells


cdef Packed packed(object cells):
    if isinstance(cells, Packed):
        return cells
    cdef tuple texts = tuple(cells)
    cdef list encoded = []
    cdef Py_ssize_t row, total = PADDING, length = len(texts)
    index = PyByteArray_FromStringAndSize(NULL, length * sizeof(Span))
    cdef Span* spans = <Span*>PyByteArray_AsString(index)
    for row in range(length):
        try:
            spans[row].text = <const unsigned char*>PyUnicode_AsUTF8AndSize(texts[row], &spans[row].size)
        except UnicodeEncodeError:
            data = texts[row].encode("utf-8", "surrogatepass")
            encoded.append(data)
            spans[row] = Span(<bytes>data, len(data))
        total += spans[row].size
    memory = PyByteArray_FromStringAndSize(NULL, total)
    cdef unsigned char* end = <unsigned char*>PyByteArray_AsString(memory)
    for row in range(length):
        spans[row].text = <unsigned char*>memcpy(end, spans[row].text, spans[row].size)
        end += spans[row].size
    memset(end, 0, PADDING)
    return new_cells(spans, length, (index, memory))


def joined(cells):
    """The cells as one text, with a null character before and after each."""
    cdef Packed column = packed(cells)
    cdef Py_ssize_t row, total = 1
    for row in range(column.length):
        total += column.spans[row].size + 1
    memory = bytearray(total)
    cdef char* start = PyByteArray_AsString(memory)
    cdef char* end = start + 1
    for row in range(column.length):
        memcpy(end, column.spans[row].text, column.spans[row].size)
        end += column.spans[row].size + 1
    return PyUnicode_DecodeUTF8(start, total, "surrogatepass")


def picked(cells, places):
    """The cells at the places in a contiguous int64 array. They share their text."""
    cdef Packed column = packed(cells)
    cdef Py_ssize_t row, length = len(places)
    cdef const int64_t* place = <const int64_t*>doubles(places, length)  # both are eight bytes wide
    index = PyByteArray_FromStringAndSize(NULL, length * sizeof(Span))
    cdef Span* spans = <Span*>PyByteArray_AsString(index)
    for row in range(length):
        if not 0 <= place[row] < column.length:
            raise IndexError("there is no cell at this place")
        spans[row] = column.spans[place[row]]
    return new_cells(spans, length, (index, column))
