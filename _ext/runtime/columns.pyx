"""The columns of a fleet, and calls on them that need neither broadcasting nor threads."""

from overhaul._ext.runtime.domains cimport is_plain_array

from numpy import broadcast_shapes

from overhaul._ext.runtime.arrays import blank

cdef enum:
    SPARE_WORKSPACES = 8


cdef object agreed_shape(list columns):
    """The shape of every array among the columns: () if there is none, and None if they differ or need copying."""
    cdef Py_buffer view
    shape = ()
    for column in columns:
        if type(column) is float or isinstance(column, float):
            continue
        if not is_plain_array(column, &view):
            return None
        if shape and column.shape != shape:
            return None
        shape = column.shape
    return shape


cdef class Columns:
    """A subclass supplies `_spread(kernel, more, workers, prepare)`, for the calls that this class cannot run."""

    def __cinit__(self):
        self.columns, self.shapes, self.resources, self.idle = [], {}, (), []

    def add(self, name, *columns):
        """Append the columns of one argument."""
        for column in columns:
            self.append(name, column)

    cdef int append(self, name, column) except -1:
        self.columns.append(column)
        if type(column) is not float and not isinstance(column, float):
            known = self.shapes.setdefault(name, column.shape)
            if known != column.shape:
                self.shapes[name] = broadcast_shapes(known, column.shape)
        return 0

    def add_resource(self, resource):
        """Return the number by which rows refer to the resource."""
        self.resources += (resource,)
        return len(self.resources) - 1.0

    def share_workspaces(self, list idle not None):
        """Use one list of idle workspaces with other fleets, and so their stores. None of them may have resources."""
        self.idle = idle

    def run(self, Kernel kernel not None, *more, workers=1):
        """Run the kernel on each asset's row, followed by the named columns, and return its outputs."""
        return self.solve(kernel, list(more), workers, None)

    cdef list solve(self, Kernel kernel, list more, workers, prepare):
        if type(workers) is not int or workers != 1:
            return self._spread(kernel, more, workers, prepare)
        cdef list outputs, added = [(<tuple?>pair)[1] for pair in more]
        shape = agreed_shape(self.columns + added if self.shapes else added)
        if shape is None:
            return self._spread(kernel, more, workers, prepare)
        cdef Workspace space = self.borrow()
        if shape:
            outputs = [blank(shape) for _ in range(kernel.outputs)]
            space.solve_range(kernel, self.columns + added, outputs, 0, outputs[0].size)
            if prepare is not None:
                outputs.append(prepare(shape))
        else:
            outputs = space.solve_one(kernel, self.columns, added)
        self.keep(space)
        return outputs

    def take(self):
        """A workspace is taken for the length of a call, so threads never share one. One that raised is dropped."""
        return self.borrow()

    def give_back(self, Workspace workspace not None):
        self.keep(workspace)

    cdef Workspace borrow(self):
        if self.idle:
            try:
                return self.idle.pop()
            except IndexError:  # where Python has no GIL, another thread may have taken the last
                pass
        return Workspace(self.resources)

    cdef int keep(self, Workspace workspace) except -1:
        if len(self.idle) < SPARE_WORKSPACES:
            self.idle.append(workspace)
        return 0
