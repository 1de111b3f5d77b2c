"""Delimited text to columns, where each line is plainly one full row.

Whatever else may be meant is declined, and left to `_split` in _files/rows.py, which defines the result.
"""

from cpython.bytearray cimport PyByteArray_AsString, PyByteArray_FromStringAndSize
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcmp, memcpy, memset

from overhaul._ext.runtime.cells cimport PADDING, Packed, Span, new_cells, packed

cdef enum:
    SPACE = 32
    QUOTE = 34
    NEWLINE = 10
    BACKTICK = 96


cdef struct Dialect:
    unsigned char delimiter
    unsigned char stops[256]   # the bytes at which a cell may end, or need a closer look
    unsigned char solid[256]   # those that no blank or ruled line has


cdef void describe(Dialect* dialect, unsigned char delimiter) noexcept:
    cdef int byte
    dialect.delimiter = delimiter
    for byte in range(256):
        dialect.stops[byte] = byte in (delimiter, NEWLINE, QUOTE)
        if byte < 128:
            dialect.solid[byte] = SPACE < byte != delimiter and <char>byte not in b'-=_|+:"`'
        else:  # the first byte of a character, unless a kind of space starts with it too
            dialect.solid[byte] = byte > 0xC2 and not 0xE1 <= byte <= 0xE3


cdef inline bint has_content(const unsigned char* at, const Dialect* dialect) noexcept nogil:
    """Whether the line is surely not blank, ruled or a Markdown fence."""
    while not dialect.solid[at[0]]:
        if at[0] == NEWLINE or at[0] == BACKTICK:
            return False
        at += 1
    return True


cdef bint has_padded_quote(const unsigned char* line, unsigned char delimiter) noexcept nogil:
    """Whether spaces stand between what may be the start of a cell and a quotation mark."""
    cdef bint at_start = True
    while line[0] != NEWLINE:
        if at_start and line[0] == SPACE and line[1] == QUOTE:
            return True
        at_start = line[0] == delimiter or (at_start and line[0] == SPACE)
        line += 1
    return False


cdef unsigned char* unquote(unsigned char* at, Span* cell) noexcept nogil:
    """Undo the quoting of a cell in place. Return where it ends, or NULL if it runs on into the next line."""
    at += 1
    cdef unsigned char* end = at
    cell.text = at
    while at[0] != QUOTE or at[1] == QUOTE:
        if at[0] == NEWLINE:
            return NULL
        end[0] = at[0]
        at += 1 + (at[0] == QUOTE)
        end += 1
    cell.size = end - cell.text
    return at + 1


cdef unsigned char* split_line(unsigned char* line, const Dialect* dialect, Span* cell, Py_ssize_t width,
                               Py_ssize_t stride) noexcept nogil:
    """Return the start of the next line, or NULL to decline."""
    cdef unsigned char* at = line
    cdef bint checked = False
    while True:
        cell.text = at
        while True:
            while not dialect.stops[at[0]]:
                at += 1
            if at[0] != QUOTE:
                cell.size = at - cell.text
                break
            if not checked and (dialect.delimiter == NEWLINE or has_padded_quote(line, dialect.delimiter)):
                return NULL
            checked = True
            if at == cell.text:
                at = unquote(at, cell)
                if at == NULL:
                    return NULL
                break
            at += 1  # within a bare cell, as in 6" pipe, the mark stands for itself
        width -= 1
        if at[0] == NEWLINE:
            return at + 1 if width == 0 else NULL
        if at[0] != dialect.delimiter or width == 0:
            return NULL
        at += 1
        cell += stride


cdef inline bint contains(Span cell, Span name) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(cell.size - name.size + 1):
        if name.size == 0 or (cell.text[i] == name.text[0] and not memcmp(cell.text + i, name.text, name.size)):
            return True
    return False


cdef inline bint may_be_header(const Span* cell, Py_ssize_t stride, const Span* names, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(width):
        if cell[j * stride].size < names[j].size:
            return False
    for j in range(width):
        if not contains(cell[j * stride], names[j]):
            return False
    return True


def split_plain(str text not None, Py_ssize_t rows, str delimiter not None, Py_ssize_t width, header,
                Py_ssize_t longest):
    """The columns of so many lines, each with its newline, or None. Whole lines have a newline as their delimiter.

    It declines a line that may repeat the header, or has more than `longest` bytes.
    """
    cdef Packed names = packed(header or ())
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in ' "' or "\r" in text or "\0" in text:
        return None
    if rows < 1 or width < 1 or names.length not in (0, width) or not text.endswith("\n"):
        return None
    cdef Dialect dialect
    describe(&dialect, ord(delimiter))
    cdef Py_ssize_t row, j, size
    cdef const char* source = PyUnicode_AsUTF8AndSize(text, &size)
    if width > size // rows:
        return None
    memory = PyByteArray_FromStringAndSize(NULL, rows * width * sizeof(Span) + size + PADDING)
    cdef Span* spans = <Span*>PyByteArray_AsString(memory)
    cdef unsigned char* line = <unsigned char*>memcpy(spans + rows * width, source, size)
    cdef unsigned char* end = line + size
    cdef unsigned char* following
    memset(end, 0, PADDING)
    for row in range(rows):
        if line == end or not has_content(line, &dialect):
            return None
        following = split_line(line, &dialect, spans + row, width, rows)
        if following == NULL or following - line > longest:
            return None
        if names.length and may_be_header(spans + row, rows, names.spans, width):
            return None
        line = following
    return [new_cells(spans + j * rows, rows, memory) for j in range(width)] if line == end else None


def count_lines(str text not None):
    """The number of newlines, several times sooner than `str.count` finds it."""
    cdef Py_ssize_t i, size, count = 0
    cdef const char* data = PyUnicode_AsUTF8AndSize(text, &size)
    cdef unsigned char part
    while size:
        part = 0
        for i in range(min(size, 240)):  # a count that fits in a byte vectorises best
            part += data[i] == NEWLINE
        count += part
        data += min(size, 240)
        size -= min(size, 240)
    return count
