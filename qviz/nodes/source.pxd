cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel
from qviz.kernel.streams cimport Stream
from qviz.nodes.base cimport ModelNode
from qviz.nodes.routing cimport Route

cdef int ARRIVAL, BURST
cdef double inf


@cython.final
cdef class SourceCopy:
    cdef public long long made, row
    cdef public double burst_left, gap_left
    cdef public bint on, stopped
    cdef public Event next


cdef class Source(ModelNode):
    cdef public list copies
    cdef public Stream batches, gaps, sizes
    cdef public Route route
    cdef public str job_class
    cdef public long long priority
    cdef public double limit, stop
    cdef public object listed, spec

    @cython.locals(copy=SourceCopy, count=cython.longlong, gap=double, kind=int, following=Event)
    cpdef fire(self, Event event)
