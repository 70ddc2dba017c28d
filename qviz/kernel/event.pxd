cimport cython

from qviz.kernel.job cimport Job


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Event:
    cdef public double time, slack
    cdef public long long order, index
    cdef public int phase, kind, owner
    cdef public bint pending
    cdef public Job job
