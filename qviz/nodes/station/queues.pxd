from qviz.kernel.job cimport Job
from qviz.kernel.streams cimport Stream
from qviz.nodes.station.job_list cimport JobList


cdef class FifoQueue:
    cdef public JobList jobs

    cpdef push(self, Job job, double rank)
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class LifoQueue(FifoQueue):
    cpdef Job pop(self)


cdef class RandomQueue(FifoQueue):
    cdef public Stream rng
    cdef public list urn
    cdef public dict places

    cpdef push(self, Job job, double rank)
    cpdef Job pop(self)
    cpdef remove(self, Job job)


cdef class ClassQueues(FifoQueue):
    cdef public dict lanes

    cpdef push(self, Job job, double rank)
    cpdef remove(self, Job job)


cdef class PriorityQueue(ClassQueues):
    cdef public list heap
    cdef public dict entries

    cpdef push(self, Job job, double rank)
    cpdef Job pop(self)
    cpdef remove(self, Job job)
