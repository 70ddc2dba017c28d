from qviz.kernel.job cimport Job
from qviz.nodes.station.queues cimport FifoQueue
from qviz.nodes.station.servers cimport Servers

cdef double inf


cdef class Preemption:
    cdef public Servers servers
    cdef public bint work_conserving
    cdef public object station

    cpdef bint claim_server(self, Job job) except -1
    cpdef Job take_next(self, FifoQueue line)
    cpdef run(self, Job job)
    cpdef after_join(self)
    cpdef after_event(self)
