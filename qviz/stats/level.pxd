cimport cython

from qviz.kernel.vector cimport Vector

cdef Py_ssize_t _LAST_STATE


@cython.final
cdef class Level:
    cdef public double start, since, slice_end, busy, present_area, busy_area, empty_time
    cdef public Py_ssize_t present, highest, lowest, slice
    cdef public Vector marks, states
    cdef public list steps
    cdef public object bins

    @cython.locals(before=Py_ssize_t, state=Py_ssize_t)
    cpdef record(self, double now, Py_ssize_t present, double busy, int mark)

    @cython.locals(width=double)
    cdef _change_slice(self, double now)
