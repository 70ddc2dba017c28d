cimport cython

from qviz.kernel.vector cimport Vector


@cython.final
cdef class Bins:
    cdef public double start, end, width
    cdef Vector summed, peaked

    cpdef add(self, Py_ssize_t column, Py_ssize_t at, double amount)
    cpdef update_peak(self, Py_ssize_t column, Py_ssize_t at, double height)
    cpdef cover(self, double time)

    @cython.locals(clone=Bins)
    cpdef Bins copy(self)
