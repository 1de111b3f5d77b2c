# The phases of a cycle with imperfect repairs, and the chance of being up at a time.

from overhaul._ext.laws.law cimport Law, LawRow
from overhaul._ext.runtime.work cimport Work
from overhaul._ext.transforms.residues cimport Terms

cdef enum:
    MOST_REPAIRS = 2000   # that can have happened by the time asked for
    MOST_STAGES = 2000    # exponential ones, in an expansion

cdef struct Sequence:     # of lives or of repairs
    const LawRow* laws
    int listed            # how many; 0 means that one law is scaled by `ratio` from each stage to the next
    double ratio

cdef struct Phases:
    Sequence lives, repairs
    const LawRow* replacement
    double count          # of repairs
    const double* columns  # all those that the above were read from
    int n_columns

# Phase 2i is the i-th life, and phase 2i + 1 the repair after it, or the replacement.
cdef Law phase(const Phases* cycle, double index, double unit, Work* work) noexcept nogil

# The expansion, in the user's unit of time. It is NULL if a phase is not rational, or the stages exceed `most`.
# Below MOST_STAGES the caller has another route, so little time is spent on rescuing an ill-conditioned one.
cdef int cycle_expansion(const Phases* cycle, int most, const Terms** out, Work* work) except -1 nogil

# By convolution, for any laws, at n <= BATCH finite times.
cdef int availability_at(const Phases* cycle, const double* times, int n, double* up, double* error,
                         Work* work) except -1 nogil
