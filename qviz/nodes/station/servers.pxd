cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel
from qviz.kernel.node cimport Node

cdef int DEPARTURE, SLICE
cdef double _OVERRUN
cdef object heappop, heappush


cdef class Servers:
    cdef public Node node
    cdef public double count
    cdef public Py_ssize_t busy
    cdef public list idle, serving
    cdef public dict held

    cpdef bint has_free(self) except -1
    cpdef acquire(self, Job job)
    cpdef release(self, Job job)

    @cython.locals(delay=double, kind=int)
    cpdef run(self, Job job, double limit)

    cpdef double work_until(self, Event event) except? -1

    @cython.locals(event=Event)
    cpdef interrupt(self, Job job)
