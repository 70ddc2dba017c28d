cimport cython

from qviz.kernel.vector cimport Vector
from qviz.stats.bins cimport Bins


@cython.final
cdef class Tally:
    cdef public double start, slice_end, count, duration, wait, amount
    cdef public Py_ssize_t slice, used
    cdef public Vector block
    cdef public Bins bins
    cdef public object histogram

    cpdef record(self, double now, double since, double amount)
    cpdef _change_slice(self, double now)
