cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job


@cython.final
cdef class PatienceTimers:
    cdef list events, vacant

    cpdef put(self, Job job, Event event)
    cpdef Event pop(self, Job job)
