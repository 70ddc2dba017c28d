cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel
from qviz.kernel.node cimport Node
from qviz.kernel.streams cimport Stream
from qviz.nodes.station.facility cimport Facility
from qviz.nodes.station.queues cimport FifoQueue
from qviz.nodes.station.patience_timers cimport PatienceTimers

cdef int ABANDONMENT, DEPARTURE, OTHER, QUEUED, RENEGED, SERVED_AT_ONCE
cdef object heappop, heappush


cdef class Station(Facility):
    cdef public FifoQueue line
    cdef public long long turns
    cdef public double bits
    cdef public dict held
    cdef public PatienceTimers timers
    cdef public list free, serving
    cdef public Stream patience
    cdef public bint may_hold

    cpdef double rank(self, Job job) except? -1
    cpdef bint has_room(self, Job job) except -1
    cpdef enter(self, Job job)
    cpdef join(self, Job job)
    cpdef dispatch(self)
    cpdef call(self, Job job)

    @cython.locals(server=Py_ssize_t)
    cpdef serve(self, Job job)

    cpdef Py_ssize_t take_server(self) except -1

    @cython.locals(intact=bint)
    cpdef fire(self, Event event)

    cpdef vacate(self, Job job, bint intact)
    cdef _give_up(self, Job job)
