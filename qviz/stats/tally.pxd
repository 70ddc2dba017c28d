cimport cython

from qviz.kernel.journal cimport Journal

cdef Py_ssize_t _JOURNAL_ROWS


@cython.final
cdef class Tally:
    cdef public Journal journal
    cdef public object bins, histogram

    cpdef record(self, double now, double since, double amount)
