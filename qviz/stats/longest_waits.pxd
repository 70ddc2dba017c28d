cimport cython

cdef Py_ssize_t _MOST_CANDIDATES


@cython.final
cdef class LongestWaits:
    cdef public double least
    cdef public list candidates

    cpdef add(self, double now, double wait, long long job, long long event)
