cimport cython

from qviz.kernel.job cimport Job


@cython.final
cdef class JobList:
    cdef public list slots
    cdef public Py_ssize_t front, length

    cpdef append(self, Job job)
    cpdef Job take_first(self)
    cpdef Job take_last(self)
    cpdef remove(self, Job job)
    cdef _close_gaps(self)
