"""The two functions of overhaul.h, which serve every model: a context holds its steps and its kernels."""

from cpython.exc cimport PyErr_Clear
from cpython.mem cimport PyMem_Free
from libc.math cimport NAN, isnan
from libc.stdint cimport int32_t, uint32_t

from overhaul._ext.curves.search cimport ACCURACY, NEVER, NOT_CONVERGED, Outcome, Rate
from overhaul._ext.native.recipe cimport Course, Kitchen, Steps, follow
from overhaul._ext.runtime.fleet cimport MOST_OUTPUTS, Kernel, Shortcut, Solver, Workspace, doubles, zeros
from overhaul._ext.runtime.work cimport Refusal, Work, clear, finish_asset, in_words

cdef extern from "overhaul.h" nogil:
    enum:
        OVERHAUL_API_VERSION, OVERHAUL_MARK
        OVERHAUL_OK, OVERHAUL_NEVER, OVERHAUL_NOT_CONVERGED
        OVERHAUL_BAD_CONTEXT, OVERHAUL_NULL_POINTER, OVERHAUL_BAD_ARGUMENT, OVERHAUL_BAD_POLICY, OVERHAUL_REFUSED
        OVERHAUL_NO_MEMORY, OVERHAUL_BUSY, OVERHAUL_NO_SEARCH

    ctypedef struct overhaul_head:
        uint32_t mark, version
        int32_t n_arguments, n_variables
        int (*optimize)(void*, const double*, double*, double*) noexcept nogil
        int (*evaluate)(void*, const double*, const double*, double*, double*) noexcept nogil

    const overhaul_head* overhaul_head_of(const void* context)
    const char* overhaul_describe(int code)

cdef extern from "native/latch.h" nogil:
    bint seize(long* latch)
    void let_go(long* latch)

cdef extern from "runtime/escape.h" nogil:
    int with_escape(int (*call)(void*) noexcept nogil, void* argument, void** door)

cdef enum:
    STORE_BYTES = 16 << 20   # less than a Python call's, since a host's rows seldom come again

cdef struct Task:        # one kernel, and the way to its row
    Course course
    Solver solver        # NULL if the model has no such kernel
    Shortcut shortcut
    double* row
    double out[MOST_OUTPUTS]
    Work* work

cdef struct State:
    overhaul_head head
    long latch
    int last_code
    Course arguments
    Task search, evaluation
    Kitchen kitchen
    unsigned counts      # a bit for each policy variable that is a whole number


cdef int solve(Task* task) except -1 nogil:
    cdef bint solved = False
    if task.shortcut != NULL:
        task.shortcut(task.row, task.course.width, 1, task.out, &solved, task.work)
    if not solved:
        task.solver(task.row, task.out, task.work)
    return 0


cdef int run(State* state, Task* task, const double* arguments, const double* policy, bint slopes) noexcept nogil:
    """Fill `task.out`, or give a negative code."""
    cdef Work* work = task.work
    cdef int i, outcome
    if not follow(&state.arguments, &state.kitchen, arguments, NULL, work):
        return OVERHAUL_BAD_ARGUMENT
    if not follow(&task.course, &state.kitchen, NULL, policy, work):
        return OVERHAUL_BAD_POLICY
    for i in range(task.course.width):
        task.row[i] = state.kitchen.slots[task.course.places[i]]
    if slopes:
        task.row[task.course.width - 1] = 1
    outcome = with_escape(<int (*)(void*) noexcept nogil>solve, task, &work.door)
    if outcome == 0:
        finish_asset(work)
        return 0
    if outcome < 0:  # the kernel has raised, though it should have called `refuse`
        work.refusal = Refusal("the kernel failed", 0, 0)
        with gil:
            PyErr_Clear()
    clear(work)
    return OVERHAUL_REFUSED if work.refusal.text != NULL else OVERHAUL_NO_MEMORY


cdef int enter(void* context, bint has_pointers) noexcept nogil:
    """Take the context for this call, or give a negative code."""
    if not seize(&(<State*>context).latch):
        return OVERHAUL_BUSY
    return 0 if has_pointers else OVERHAUL_NULL_POINTER


cdef int leave(State* state, int code, double* value, double* by_variable) noexcept nogil:
    cdef int i
    if code < 0 and value != NULL:
        value[0] = NAN
    for i in range(state.head.n_variables if code < 0 and by_variable != NULL else 0):
        by_variable[i] = NAN
    if code != OVERHAUL_BUSY:
        state.last_code = code
        let_go(&state.latch)
    return code


cdef int optimize(void* context, const double* arguments, double* policy, double* value) noexcept nogil:
    if overhaul_head_of(context) == NULL:
        return OVERHAUL_BAD_CONTEXT
    cdef State* state = <State*>context
    cdef const Outcome* outcome = <const Outcome*>state.search.out
    cdef int i, code = enter(context, arguments != NULL and policy != NULL and value != NULL)
    if code == 0:
        code = run(state, &state.search, arguments, NULL, False) if state.search.solver else OVERHAUL_NO_SEARCH
    if code == 0:
        value[0] = outcome.value
        for i in range(state.head.n_variables):
            policy[i] = (<const double*>(outcome + 1))[i]
        code = (OVERHAUL_NOT_CONVERGED if outcome.status == NOT_CONVERGED
                else OVERHAUL_NEVER if outcome.status == NEVER else OVERHAUL_OK)
    return leave(state, code, value, policy)


cdef int evaluate(void* context, const double* arguments, const double* policy, double* value,
                  double* gradient) noexcept nogil:
    if overhaul_head_of(context) == NULL:
        return OVERHAUL_BAD_CONTEXT
    cdef State* state = <State*>context
    cdef const Rate* rate = <const Rate*>state.evaluation.out
    cdef const double* slope = <const double*>(rate + 1)
    cdef int i, code = enter(context, arguments != NULL and policy != NULL and value != NULL)
    if code == 0:
        code = run(state, &state.evaluation, arguments, policy, gradient != NULL)
    if code == 0:
        value[0] = rate.value
        for i in range(state.head.n_variables if gradient != NULL else 0):
            gradient[i] = NAN if state.counts >> i & 1 else slope[0]
            slope += not state.counts >> i & 1
        code = OVERHAUL_OK if rate.error <= ACCURACY and not isnan(rate.value) else OVERHAUL_NOT_CONVERGED
    return leave(state, code, value, gradient)


cdef class Context:
    """What a context's address points to, and all that it owns."""

    cdef State state
    cdef tuple owned

    def __cinit__(self, int n_arguments, list are_counts not None, slots, tuple resources not None,
                  Steps arguments not None, Steps search not None, Kernel searcher, Steps evaluation not None,
                  Kernel evaluator not None):
        cdef Workspace space = Workspace(resources)
        cdef State* state = &self.state
        space.work.store_bytes = STORE_BYTES
        self.owned = space, slots, arguments, search, evaluation
        state.arguments, state.kitchen = arguments.course, Kitchen(doubles(slots, 0), True, 0)
        state.counts = sum([is_count << place for place, is_count in enumerate(are_counts)])
        set_task(&state.search, search, searcher, &space.work)
        set_task(&state.evaluation, evaluation, evaluator, &space.work)
        state.head = overhaul_head(OVERHAUL_MARK, OVERHAUL_API_VERSION, n_arguments, len(are_counts), optimize,
                                   evaluate)

    def __dealloc__(self):
        self.state.head.mark = 0
        PyMem_Free(self.state.search.row)
        PyMem_Free(self.state.evaluation.row)

    @property
    def address(self):
        return <size_t>&self.state

    def close(self):
        """Refuse all later calls, and free what they would need. False if a call is still running."""
        self.state.head.mark = 0
        if seize(&self.state.latch):
            self.owned = None
        return self.owned is None

    def last_error(self):
        """None, or the last call's error: in words, or as the slot that was out of its range."""
        cdef int code = self.state.last_code
        if code in (OVERHAUL_BAD_ARGUMENT, OVERHAUL_BAD_POLICY):
            return self.state.kitchen.fault
        if code == OVERHAUL_REFUSED:
            return in_words(self.state.evaluation.work.refusal)
        return overhaul_describe(code).decode() if code < 0 else None


cdef int set_task(Task* task, Steps steps, Kernel kernel, Work* work) except -1:
    task.course, task.work, task.row = steps.course, work, <double*>zeros(steps.course.width, sizeof(double))
    if kernel is not None:
        kernel.check_width(steps.course.width)
        task.solver, task.shortcut = kernel.solver, kernel.shortcut
    return 0


OPTIMIZE, EVALUATE = <size_t>optimize, <size_t>evaluate
