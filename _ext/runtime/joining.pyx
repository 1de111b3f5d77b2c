"""Columns of texts and numbers to rows of delimited text."""

from cpython.bytearray cimport PyByteArray_AsString, PyByteArray_FromStringAndSize, PyByteArray_Resize
from libc.stdint cimport uint64_t
from libc.string cimport memchr, memcpy

from overhaul._ext.runtime.cells cimport PADDING, Packed, Span, packed
from overhaul._ext.runtime.decimals cimport LONGEST_REPR, REPR_BLOCK, Repr, write_reprs
from overhaul._ext.runtime.fleet cimport doubles

from numpy import ndarray

cdef enum:
    QUOTE = 34

cdef extern from *:
    const uint64_t EACH_BYTE "0x0101010101010101ULL"

# The eight bytes from 8 - n on mask all but the first n of a word.
cdef unsigned char BEYOND[16]
BEYOND = [0] * 8 + [255] * 8
# A spreadsheet may split at a semicolon or a tab, which would let a formula start within a cell.
cdef unsigned char NEEDS_QUOTES[256]
NEEDS_QUOTES = [byte in b'",;\t\r\n' for byte in range(256)]
# The first bytes of the signs that open a formula, of their full-width forms, and of every kind of space.
cdef unsigned char MAY_OPEN_FORMULA[256]
MAY_OPEN_FORMULA = [byte <= 32 or byte in b"=+-@\xef\xc2\xe1\xe2\xe3" for byte in range(256)]


cdef struct Block:
    Repr reprs[REPR_BLOCK]


cdef struct Column:
    const double* numbers   # or NULL
    const Span* cells
    Repr* reprs             # of the block of rows at hand


cdef bint may_be_formula(Span cell) noexcept nogil:
    """False for a word or a signed number, after any spaces."""
    cdef Py_ssize_t i = 0, j
    while i < cell.size and cell.text[i] == ord(" "):
        i += 1
    if i == cell.size or not MAY_OPEN_FORMULA[cell.text[i]]:
        return False
    if cell.text[i] != ord("-") and cell.text[i] != ord("+"):
        return True
    for j in range(i + 1, cell.size):
        if not (ord("0") <= cell.text[j] <= ord("9") or (j > i + 1 and cell.text[j] in b".,")):
            return True
    return False


cdef inline uint64_t has_below(uint64_t word, unsigned char limit) noexcept nogil:
    """Nonzero if any of eight bytes is below a limit, which is at most 128."""
    return (word - EACH_BYTE * limit) & ~word & EACH_BYTE * 128


cdef inline uint64_t has_byte(uint64_t word, unsigned char byte) noexcept nogil:
    return has_below(word ^ EACH_BYTE * byte, 1)


cdef inline char* write_bare(Span cell, char* end) noexcept nogil:
    """Copy eight bytes at a time. Return NULL if the cell may need quotes."""
    cdef Py_ssize_t i = 0
    cdef uint64_t word, beyond
    while i < cell.size:
        memcpy(&word, cell.text + i, 8)
        memcpy(end + i, &word, 8)
        memcpy(&beyond, BEYOND + 8 - min(cell.size - i, 8), 8)
        word |= beyond
        if has_byte(word, QUOTE) | has_byte(word, ord(",")) | has_byte(word, ord(";")) | has_below(word, ord("\r") + 1):
            return NULL
        i += 8
    return end + cell.size


cdef char* write_with_care(Span cell, bint defused, char* end) noexcept nogil:
    cdef Py_ssize_t i = cell.size
    while i and not NEEDS_QUOTES[cell.text[i - 1]]:
        i -= 1
    cdef bint quoted = i > 0
    end[0] = QUOTE
    end[quoted] = ord("'")
    end += quoted + defused
    cdef const unsigned char* mark
    while True:
        mark = <const unsigned char*>memchr(cell.text, QUOTE, cell.size)
        i = cell.size if mark == NULL else mark + 1 - cell.text
        memcpy(end, cell.text, i)
        end[i] = QUOTE  # which doubles the mark, or closes the cell
        end += i + quoted
        if mark == NULL:
            return end
        cell = Span(mark + 1, cell.size - i)


cdef class Joiner:
    """A cell gets quotes if it needs them, and an apostrophe if `is_formula`, which may be None, says so."""

    cdef char delimiter
    cdef object is_formula
    cdef bytearray room   # kept between calls, since fresh memory costs as much as filling it

    def __cinit__(self, str delimiter not None, is_formula):
        self.delimiter, self.is_formula, self.room = ord(delimiter), is_formula, bytearray()

    def join(self, columns):
        """The rows in UTF-8. A column holds strings, or is a contiguous float64 array with NaN for none."""
        cdef list kept = [column if isinstance(column, ndarray) else packed(column) for column in columns]
        cdef Py_ssize_t row, j, width = len(kept), rows = len(kept[0]) if kept else 0, most = PADDING
        index = PyByteArray_FromStringAndSize(NULL, width * sizeof(Column))
        scratch = PyByteArray_FromStringAndSize(NULL, sum([isinstance(x, ndarray) for x in kept]) * sizeof(Block))
        cdef Block* block = <Block*>PyByteArray_AsString(scratch)
        cdef Column* table = <Column*>PyByteArray_AsString(index)
        for j in range(width):
            if len(kept[j]) != rows:
                raise ValueError("the columns differ in length")
            if isinstance(kept[j], Packed):
                table[j].numbers, table[j].cells = NULL, (<Packed>kept[j]).spans
                for row in range(rows):
                    most += 2 * table[j].cells[row].size + 4
            else:
                table[j].numbers, table[j].reprs = doubles(kept[j], rows), block.reprs
                block += 1
                most += rows * (LONGEST_REPR + 1)
        if len(self.room) < most:
            PyByteArray_Resize(self.room, most)
        return self.room[:self.fill(table, kept, rows)]

    cdef Py_ssize_t fill(self, const Column* table, list kept, Py_ssize_t rows) except -1:
        cdef char* start = PyByteArray_AsString(self.room)
        cdef char* end = start
        cdef Py_ssize_t row, j, width = len(kept)
        cdef Span cell
        cdef char* bare
        cdef bint defused, defuses = self.is_formula is not None
        cdef const Repr* number
        for row in range(rows):
            for j in range(width if row % REPR_BLOCK == 0 else 0):
                if table[j].numbers != NULL:
                    write_reprs(table[j].numbers + row, <int>min(rows - row, <Py_ssize_t>REPR_BLOCK), True,
                                table[j].reprs)
            for j in range(width):
                if table[j].numbers == NULL:
                    cell = table[j].cells[row]
                    defused = cell.size and MAY_OPEN_FORMULA[cell.text[0]] and defuses and may_be_formula(cell)
                    if defused:
                        defused = self.is_formula((<Packed>kept[j]).string(row))
                    bare = NULL if defused else write_bare(cell, end)
                    end = write_with_care(cell, defused, end) if bare == NULL else bare
                else:
                    number = table[j].reprs + <size_t>row % REPR_BLOCK
                    memcpy(end, number.text, LONGEST_REPR)
                    end += number.length
                end[0] = self.delimiter
                end += 1
            (end - 1)[0] = ord("\n")
        return end - start
