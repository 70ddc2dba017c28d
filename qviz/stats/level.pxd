cimport cython

from qviz.kernel.journal cimport Journal

cdef Py_ssize_t _JOURNAL_ROWS


@cython.final
cdef class Level:
    cdef public Journal journal
    cdef public object bins, state_times

    cpdef record(self, double now, double present, double busy, int mark)
