cimport cython

from qviz.kernel.event cimport Event
from qviz.kernel.job cimport Job
from qviz.kernel.kernel cimport Kernel
from qviz.kernel.node cimport Node
from qviz.kernel.streams cimport Stream
from qviz.nodes.station.facility cimport Facility
from qviz.nodes.station.patience_timers cimport PatienceTimers
from qviz.nodes.station.preemption cimport Preemption
from qviz.nodes.station.queues cimport FifoQueue

cdef int ABANDONMENT, OTHER, QUEUED, SERVED_AT_ONCE, SLICE


cdef class Station(Facility):
    cdef public FifoQueue line
    cdef public Preemption preemption
    cdef public long long turns
    cdef public double bits, most_servers
    cdef public PatienceTimers timers
    cdef public Stream patience
    cdef public bint may_hold
    cdef public object target

    cpdef double buffer_needed(self, Job job) except? -1
    cpdef enter(self, Job job)
    cpdef join(self, Job job)

    @cython.locals(job=Job)
    cpdef dispatch(self)

    cpdef left_line(self, Job job)

    @cython.locals(first=bint)
    cpdef begin(self, Job job)

    cpdef preempt(self, Job job)
    cpdef take_off(self, Job job, str why)
    cpdef fire(self, Event event)
    cpdef vacate(self, Job job, bint intact)
    cdef _abandon(self, Job job)
