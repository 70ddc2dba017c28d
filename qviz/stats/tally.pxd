cimport cython

from qviz.kernel.vector cimport Vector


@cython.final
cdef class Tally:
    cdef public double start, slice_end, count, duration, wait, amount
    cdef public Py_ssize_t slice, used
    cdef public Vector block
    cdef public object bins, histogram

    cpdef record(self, double now, double since, double amount)
