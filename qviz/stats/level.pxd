cimport cython

from qviz.kernel.vector cimport Vector
from qviz.stats.bins cimport Bins
from qviz.stats.periods cimport PeriodLevel

cdef Py_ssize_t _LAST_STATE


@cython.final
cdef class Level:
    cdef public double start, since, slice_end, busy, present_area, busy_area, empty_time
    cdef public Py_ssize_t present, highest, lowest, slice
    cdef public double[6] marks
    cdef public Vector states
    cdef public list steps
    cdef public Bins bins
    cdef public PeriodLevel periods

    @cython.locals(before=Py_ssize_t, state=Py_ssize_t)
    cpdef record(self, double now, Py_ssize_t present, double busy, int mark)

    @cython.locals(width=double, first=Py_ssize_t)
    cdef _change_slice(self, double now)

    @cython.locals(at=Py_ssize_t, present=Py_ssize_t, span=double)
    cdef _fill_quiet_slices(self, Py_ssize_t first, double width)

    @cython.locals(mark=Py_ssize_t, rest=double)
    cpdef _close_slice(self, double end)
