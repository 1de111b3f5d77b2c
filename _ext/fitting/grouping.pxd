# Rows that follow units through time.

# Fill `rows` with those of `by_age`, unit by unit and in that order within each. `ends` has units + 1 zeros at first,
# and then the end of each unit's rows. `owners` is the unit of each row, from 0.
cdef void group_rows(const double* owners, const double* by_age, Py_ssize_t n, Py_ssize_t units, Py_ssize_t* ends,
                     double* rows) noexcept nogil
