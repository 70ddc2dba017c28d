cimport cython

from qviz.kernel.job cimport Job


@cython.final
cdef class Event:
    cdef public double time, slack
    cdef public long long order, index
    cdef public int phase, kind
    cdef public bint pending
    cdef public object node
    cdef public Job job

    cdef bint precedes(self, Event other) noexcept
