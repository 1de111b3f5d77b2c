"""New arrays for a fleet's inputs and outputs.

NumPy asks Linux for huge pages under a large array, but gets them only between 2 MB boundaries. The ends are then
faulted in 4 kB at a time, which for a million numbers costs a third of filling them, and threads do not share it well.
"""

from overhaul._ext.runtime.fleet cimport doubles

from numpy import empty

cdef enum:
    PAGE = 262144   # numbers in a huge page


def blank(tuple shape not None):
    """An uninitialised float64 array. A large one lies in whole huge pages."""
    array = empty(shape)
    cdef Py_ssize_t size = array.size
    if size < 2 * PAGE:
        return array
    array = empty((size // PAGE + 2) * PAGE)
    cdef Py_ssize_t start = PAGE - <size_t>doubles(array, 0) // sizeof(double) % PAGE
    return array[start : start + size].reshape(shape)
